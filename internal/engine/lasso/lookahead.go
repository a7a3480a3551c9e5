package lasso

import (
	"slices"

	"example.com/exactpath/internal/num/dense"
	"example.com/exactpath/qrupdate"
)

// candidates is the number of edges that are kept ready to join.
const candidates = 4 * dense.Lanes

// system keeps R, where RᵀR = G is the Gram matrix of the active columns, and
// the solution of Gd = s.
//
// A large R is read at the speed of memory, and a join would read it twice. But
// a pass serves eight right-hand sides as cheaply as one, and the edges that
// will join soon can be seen coming. So their columns are solved for in
// batches, and then follow each kink in O(T), as d does. A join that was
// foreseen reads R not at all.
type system struct {
	r         qrupdate.R
	gram      gram
	batchFrom int // the size of R from which looking ahead pays

	direction solution
	slots     [candidates]candidate
	between   [candidates][candidates]float64 // the products among the candidates

	variables []int
	scratch   []float64
}

// solution holds half = R⁻ᵀb and full = G⁻¹b for some b on the active set.
type solution struct{ half, full []float64 }

// candidate is an inactive edge, with b its products with the active columns.
type candidate struct {
	solution
	edge int
	used bool
}

// newSystem starts with the level alone, whose column has length 1 and sign 0.
func newSystem(g gram, batchFrom, threads int) *system {
	s := &system{r: qrupdate.R{Threads: threads}, gram: g, batchFrom: batchFrom}
	_ = s.r.Append(nil, 1) // a first column of length 1 is never refused
	s.direction = solution{[]float64{0}, []float64{0}}
	return s
}

func (s *system) slotOf(edge int) int {
	return slices.IndexFunc(s.slots[:], func(c candidate) bool { return c.used && c.edge == edge })
}

// join appends the column of an edge that is not yet in p's active set.
func (s *system) join(p *point, edge int, sign float64) error {
	if s.slotOf(edge) < 0 {
		s.foresee(p, edge)
	}
	slot := s.slotOf(edge)
	joining := &s.slots[slot]
	joining.used = false
	if err := s.r.AppendSolved(joining.half, s.between[slot][slot]); err != nil {
		return err
	}
	diagonal := s.r.At(s.r.Len()-1, s.r.Len()-1)
	extend := func(y *solution, b float64) {
		half := (b - dense.Dot(joining.half, y.half)) / diagonal
		dense.Axpy(-half/diagonal, joining.full, y.full)
		y.half, y.full = append(y.half, half), append(y.full, half/diagonal)
	}
	extend(&s.direction, sign)
	for i := range s.slots {
		if s.slots[i].used {
			extend(&s.slots[i].solution, s.between[slot][i])
		}
	}
	return nil
}

// leave deletes a column. It undoes a join, with the solution that the column
// would have as a candidate.
func (s *system) leave(place int) {
	n := s.r.Len()
	s.scratch = resized(s.scratch, n)
	leaving := s.scratch
	for i := range leaving {
		leaving[i] = s.r.At(i, place)
	}
	kept, halves := []*solution{&s.direction}, [][]float64{leaving, s.direction.half}
	for i := range s.slots {
		if c := &s.slots[i]; c.used {
			kept, halves = append(kept, &c.solution), append(halves, c.half)
		}
	}
	s.r.Delete(place, halves...)
	leaving = leaving[:n-1]
	s.r.Solve(leaving)
	for _, y := range kept {
		share := y.full[place]
		y.half, y.full = y.half[:n-1], without(y.full, place)
		dense.Axpy(share, leaving, y.full)
	}
}

// foresee makes candidates of edge and of the next few to reach their bounds.
func (s *system) foresee(p *point, edge int) {
	var soon []kink
	if s.r.Len() >= s.batchFrom {
		soon = p.nearestJoins(make([]kink, 0, candidates-1), p.rho-p.floor())
	}
	for i := range s.slots {
		c := &s.slots[i]
		c.used = c.used && slices.ContainsFunc(soon, func(k kink) bool { return k.edge == c.edge })
	}
	batch := []*candidate{s.admit(p, edge)}
	for _, k := range soon {
		if len(batch) < dense.Lanes && s.slotOf(k.edge) < 0 {
			batch = append(batch, s.admit(p, k.edge))
		}
	}
	s.solve(batch)
}

// expect makes candidates of a few edges, when there are no others.
func (s *system) expect(p *point, edges []int) {
	var batch []*candidate
	for _, edge := range edges {
		batch = append(batch, s.admit(p, edge))
	}
	s.solve(batch)
}

func (s *system) solve(batch []*candidate) {
	vectors := make([][]float64, len(batch))
	for i, c := range batch {
		vectors[i] = c.half
	}
	s.r.SolveTrans(vectors...)
	for i, c := range batch {
		c.full = append(c.full[:0], c.half...)
		vectors[i] = c.full
	}
	s.r.Solve(vectors...)
}

// admit gives edge a free slot, with its products in half, not yet solved.
func (s *system) admit(p *point, edge int) *candidate {
	slot := slices.IndexFunc(s.slots[:], func(c candidate) bool { return !c.used })
	c := &s.slots[slot]
	c.edge, c.used = edge, true
	s.variables = append(s.variables[:0], p.active...)
	for _, other := range s.slots {
		s.variables = append(s.variables, other.edge)
	}
	c.half = resized(c.half, len(s.variables))
	s.gram.products(c.half, edge, s.variables)
	for i, product := range c.half[len(p.active):] {
		s.between[slot][i], s.between[i][slot] = product, product
	}
	c.half = c.half[:len(p.active)]
	return c
}

// refine corrects the direction for residual = s − Gd, which it overwrites.
func (s *system) refine(residual []float64) {
	s.r.SolveTrans(residual)
	dense.Axpy(1, residual, s.direction.half)
	s.r.Solve(residual)
	dense.Axpy(1, residual, s.direction.full)
}
