package iterative

import "math"

// edges holds a value for each edge that leaves one row. In an image z is empty.
type edges[T float] struct{ x, y, z []T }

// penalty returns its value on one row's differences, and the part of it that the
// flow accounts for. The two are equal only if every jump carries its full flow downhill.
type penalty[T float] func(d, flow edges[T]) (value, carried float64)

func isotropic[T float](d, flow edges[T]) (value, carried float64) {
	dy, right, down := d.y[:len(d.x)], flow.x[:len(d.x)], flow.y[:len(d.x)]
	for j, x := range d.x {
		y := dy[j]
		squares, along := x*x+y*y, x*right[j]+y*down[j]
		if j < len(d.z) {
			squares, along = squares+d.z[j]*d.z[j], along+d.z[j]*flow.z[j]
		}
		value += math.Sqrt(float64(squares))
		carried += float64(along)
	}
	return value, carried
}

func anisotropic[T float](d, flow edges[T]) (value, carried float64) {
	dy, right, down := d.y[:len(d.x)], flow.x[:len(d.x)], flow.y[:len(d.x)]
	for j, x := range d.x {
		y := dy[j]
		value += float64(max(x, -x) + max(y, -y))
		carried += float64(x*right[j] + y*down[j])
	}
	for j, z := range d.z {
		value += math.Abs(float64(z))
		carried += float64(z * flow.z[j])
	}
	return value, carried
}

// flow returns the flow out of row i.
func (s *state[T]) flow(i int) edges[T] {
	flow := edges[T]{x: line(s.checkedProblem, s.right, i), y: line(s.checkedProblem, s.down, i)}
	if s.IsVolume() {
		flow.z = line(s.checkedProblem, s.deep, i)
	}
	return flow
}

// differences sets d to Du on the edges that leave row i.
func (s *state[T]) differences(i int, d edges[T]) {
	u := line(s.checkedProblem, s.u, i)
	dx, dy, below := d.x[:len(u)], d.y[:len(u)], line(s.checkedProblem, s.u, s.below(i))[:len(u)]
	beside := u[len(u)-1]
	for j := len(u) - 1; j >= 0; j-- {
		x := u[j]
		dx[j], dy[j], beside = x-beside, x-below[j], x
	}
	behind, beta := line(s.checkedProblem, s.u, s.behind(i)), T(s.ZWeight)
	for j := range d.z {
		d.z[j] = beta * (u[j] - behind[j])
	}
	if s.cutsEdges {
		dropUnweighted(dx, line(s.checkedProblem, s.rightWeight, i))
		dropUnweighted(dy, line(s.checkedProblem, s.downWeight, i))
		dropUnweighted(d.z, line(s.checkedProblem, s.deepWeight, i))
	}
}

func dropUnweighted[T float](values []T, weights []float32) {
	for j, weight := range weights[:len(values)] {
		if weight == 0 {
			values[j] = 0
		}
	}
}

// inflow sets dst to −ρ·Dᵀz on row i: what the flow brings each pixel.
func (s *state[T]) inflow(i int, rho T, dst []T) {
	out, above := s.flow(i), dst
	if i > 0 {
		above = s.flow(i - 1).y // which is zero in the last row of a slice
	} else {
		clear(above)
	}
	dst, above = dst[:len(out.x)], above[:len(out.x)]
	down := out.y[:len(out.x)]
	var left T
	for j, right := range out.x {
		dst[j], left = rho*((left-right)+(above[j]-down[j])), right
	}
	// No flow leaves the last slice either, so it can stand before the first.
	front, weight := s.flow((i+s.Rows-s.Height())%s.Rows).z, rho*T(s.ZWeight)
	for j, deep := range out.z {
		dst[j] += weight * (front[j] - deep)
	}
}
