package pivot

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
)

// sweep is the inverse of [H Uᵀ; U 0] for a definite H. A constraint joins U by
// a sweep on a new border and leaves by the reverse sweep, each O(n²). It is
// fast, but squares U's condition, so it declines any doubtful pivot.
type sweep struct {
	n, order int
	packed   []float64 // the lower triangle, row after row
	size     float64   // the largest entry of H⁻¹
	in, out  []float64
}

// invert sweeps every variable of h. It returns nil if h is ill-conditioned.
func invert(ctx context.Context, h []Row, diagonal []float64) *sweep {
	n := len(h)
	if slices.Min(diagonal) <= 0 {
		return nil
	}
	s := &sweep{n: n, order: n, packed: make([]float64, n*(n+1)/2)}
	for i, r := range h {
		row := s.row(i)
		for j, a := range r.entries() {
			if j <= i {
				row[j] = a
			}
		}
	}
	u := make([]float64, n)
	for p := range n {
		s.column(u, p)
		pivot := u[p]
		if pivot <= leastPivot*diagonal[p] || ctx.Err() != nil {
			return nil
		}
		s.subtract(u, pivot)
		for i, ui := range u {
			s.row(max(i, p))[min(i, p)] = ui / pivot
		}
		s.row(p)[p] = -1 / pivot
	}
	floats.Scale(-1, s.packed)
	for j, d := range diagonal {
		if s.row(j)[j]*d*leastPivot > 1 {
			return nil
		}
		s.size = max(s.size, s.row(j)[j])
	}
	return s
}

func (s *sweep) clone() *sweep {
	c := *s
	c.packed = append(make([]float64, 0, 5*len(s.packed)/2), s.packed...)
	c.in, c.out = make([]float64, 2*s.n+1), make([]float64, 2*s.n+1)
	return &c
}

func (s *sweep) row(i int) []float64 { return s.packed[i*(i+1)/2:][:i+1] }

func (s *sweep) column(u []float64, j int) {
	copy(u, s.row(j))
	for i, at := j+1, (j+1)*(j+2)/2+j; i < s.order; i, at = i+1, at+i+1 {
		u[i] = s.packed[at]
	}
}

// subtract takes uuᵀ/pivot from the tableau.
func (s *sweep) subtract(u []float64, pivot float64) {
	rest, scale := s.packed, -1/pivot
	for i, ui := range u {
		if ui != 0 {
			dense.Axpy(ui*scale, u[:i+1], rest)
		}
		rest = rest[i+1:]
	}
}

// apply returns the tableau times [rx; rb], valid until the next call.
func (s *sweep) apply(rx, rb []float64) []float64 {
	in, out := s.in[:s.order], s.out[:s.order]
	clear(in)
	copy(in, rx)
	copy(in[s.n:], rb)
	width := s.order // of the part of in that is not all zero
	if rb == nil {
		width = s.n
	}
	clear(out)
	for i := 0; i < s.order; i += 4 {
		// Four rows at a time, as far as they all reach, then the corner they leave.
		shared := 0
		if i+4 <= s.order {
			shared = min(i, width)
			r0, r1, r2, r3 := s.row(i), s.row(i+1), s.row(i+2), s.row(i+3)
			out[i], out[i+1], out[i+2], out[i+3] = dense.Dot4(r0, r1, r2, r3, in[:shared])
			if i < width {
				dense.Axpy4(in[i], in[i+1], in[i+2], in[i+3], r0, r1, r2, r3, out[:shared])
			}
		}
		for k := i; k < min(i+4, s.order) && shared < width; k++ {
			row := s.row(k)
			for j := shared; j < min(k, width); j++ {
				out[k] += row[j] * in[j]
				out[j] += row[j] * in[k]
			}
			out[k] += row[k] * in[k]
		}
	}
	return out
}

func (s *sweep) solve(dx, dy, rx, rb []float64) {
	out := s.apply(rx, rb)
	copy(dx, out)
	copy(dy, out[s.n:])
	if rb == nil && (s.order == 2*s.n || largest(dx) <= Rounding*s.size*largest(rx)) {
		clear(dx)
	}
}

func (s *sweep) add(a Row) bool {
	var u []float64
	if len(a.Index) == 1 {
		u = s.out[:s.order]
		s.column(u, a.Index[0])
		floats.Scale(a.Value[0], u)
	} else {
		v := s.out[:s.n]
		clear(v)
		a.AddTo(v, 1)
		u = s.apply(v, nil)
	}
	pivot := a.Dot(u)
	if s.order == 2*s.n || pivot <= leastPivot*s.size {
		return false
	}
	s.subtract(u, pivot)
	floats.Scale(1/pivot, u)
	s.packed = append(append(s.packed, u...), -1/pivot)
	s.order++
	return true
}

func (s *sweep) release(place int, _ []float64) bool {
	p, u := s.n+place, s.out[:s.order]
	s.column(u, p)
	s.subtract(u, u[p])
	end := p * (p + 1) / 2
	for i := p + 1; i < s.order; i++ {
		end += copy(s.packed[end:], s.row(i)[:p])
		end += copy(s.packed[end:], s.row(i)[p+1:])
	}
	s.packed = s.packed[:end]
	s.order--
	return true
}
