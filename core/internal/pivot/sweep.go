package pivot

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/dense"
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

// leastPivot is the smallest relative pivot that the sweep operator takes.
const leastPivot = 1e-6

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
	for i := j + 1; i < s.order; i++ {
		u[i] = s.row(i)[j]
	}
}

// subtract takes uuᵀ/pivot from the tableau.
func (s *sweep) subtract(u []float64, pivot float64) {
	for i, ui := range u {
		if ui != 0 {
			dense.Axpy(-ui/pivot, u[:i+1], s.row(i))
		}
	}
}

// apply returns the tableau times [rx; rb], valid until the next call.
func (s *sweep) apply(rx, rb []float64) []float64 {
	in, out := s.in[:s.order], s.out[:s.order]
	clear(in)
	copy(in, rx)
	copy(in[s.n:], rb)
	for i, v := range in {
		row := s.row(i)
		if rb == nil {
			row = row[:min(i+1, s.n)]
		}
		out[i] = dense.Dot(row, in)
		if v != 0 {
			dense.Axpy(v, row[:i], out)
		}
	}
	return out
}

func (s *sweep) solve(dx, dy, rx, rb []float64) {
	out := s.apply(rx, rb)
	copy(dx, out)
	copy(dy, out[s.n:])
	if rb == nil && (s.order == 2*s.n || largest(dx) <= 1e-13*s.size*largest(rx)) {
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
