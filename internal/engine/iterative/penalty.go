package iterative

import "math"

// penalty returns its value on one row's differences, and the part of it that the
// flow accounts for. The two are equal only if every jump carries its full flow downhill.
type penalty[T float] func(dx, dy, right, down []T) (value, carried float64)

func isotropic[T float](dx, dy, right, down []T) (value, carried float64) {
	dy, right, down = dy[:len(dx)], right[:len(dx)], down[:len(dx)]
	for j, x := range dx {
		y := dy[j]
		value += math.Sqrt(float64(x*x + y*y))
		carried += float64(x*right[j] + y*down[j])
	}
	return value, carried
}

func anisotropic[T float](dx, dy, right, down []T) (value, carried float64) {
	dy, right, down = dy[:len(dx)], right[:len(dx)], down[:len(dx)]
	for j, x := range dx {
		y := dy[j]
		value += float64(max(x, -x) + max(y, -y))
		carried += float64(x*right[j] + y*down[j])
	}
	return value, carried
}

// differences sets dx and dy to Du on the edges that leave row i rightward and downward.
func (s *state[T]) differences(i int, dx, dy []T) {
	u, below := line(s.checkedProblem, s.u, i), line(s.checkedProblem, s.u, min(i+1, s.Rows-1))
	dx, dy, below = dx[:len(u)], dy[:len(u)], below[:len(u)]
	beside := u[len(u)-1]
	for j := len(u) - 1; j >= 0; j-- {
		x := u[j]
		dx[j], dy[j], beside = x-beside, x-below[j], x
	}
	if s.hasMissing() {
		dropUnweighted(dx, line(s.checkedProblem, s.rightWeight, i))
		dropUnweighted(dy, line(s.checkedProblem, s.downWeight, i))
	}
}

func dropUnweighted[T float](values []T, weights []float32) {
	for j, weight := range weights {
		if weight == 0 {
			values[j] = 0
		}
	}
}

// inflow sets dst to −ρ·Dᵀz on row i: what the flow brings each pixel.
func (s *state[T]) inflow(i int, rho T, dst []T) {
	right, down, above := line(s.checkedProblem, s.right, i), line(s.checkedProblem, s.down, i), dst
	if i > 0 {
		above = line(s.checkedProblem, s.down, i-1)
	} else {
		clear(above)
	}
	dst, down, above = dst[:len(right)], down[:len(right)], above[:len(right)]
	var left T
	for j, out := range right {
		dst[j], left = rho*((left-out)+(above[j]-down[j])), out
	}
}
