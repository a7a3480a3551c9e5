package core

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/pivot"
	"example.com/exactpath/internal/num/dense"
	"example.com/exactpath/qrupdate"
)

// This file has the equations of a path with Norms. Their state is each free θ,
// then v and t for each group off zero, with θ and t over their units. A group
// of one cannot turn, so its v is left out, and so is the equation of its length.

// slopeAt returns the objective's gradient in θ.
func (s *norms) slopeAt(theta []float64) []float64 {
	return s.basis.Gradient(s.gradient(s.basis.Point(theta)))
}

// slopeChange returns the Hessian in θ times a step in θ.
func (s *norms) slopeChange(h hessian, theta []float64) []float64 {
	step, product := make([]float64, s.n), make([]float64, s.n)
	s.basis.Add(step, theta)
	h.addProduct(product, step)
	return s.basis.Gradient(product)
}

// curvature returns the block of the Hessian in these θ, valid until the next call.
func (s *norms) curvature(h hessian, which []int) *mat.Dense {
	s.block.Reset()
	s.block.ReuseAs(len(which), len(which))
	if s.basis.Variable == nil {
		for a, k := range which {
			theta := make([]float64, s.n)
			theta[k] = 1
			addEntries(s.block.RawRowView(a), pivot.Row{Value: s.slopeChange(h, theta)}, which)
		}
		return &s.block
	}
	variables, units := make([]int, len(which)), make([]float64, len(which))
	for a, k := range which {
		variables[a], units[a] = s.basis.Variable[k], s.basis.Unit[k]
	}
	h.addBlock(&s.block, variables, &s.work)
	for a, unit := range units {
		row := s.block.RawRowView(a)
		for b := range row {
			row[b] *= unit * units[b]
		}
	}
	return &s.block
}

func (s *norms) hessian() hessian { return s.hessianAt(s.basis.Point(s.theta)) }

// measure takes units and sizes from the objective where θ is zero.
func (s *norms) measure() {
	h, g, roots := s.hessian(), s.slopeAt(s.theta), make([]float64, s.n)
	var fall float64 // √(2 × the most that one θ alone can lower the objective)
	for k := range roots {
		if roots[k] = math.Sqrt(s.curvature(h, []int{k}).At(0, 0)); roots[k] > 0 {
			fall = max(fall, math.Abs(g[k])/roots[k])
		}
	}
	if s.fit {
		fall = max(fall, floats.Norm(s.squares.Y, 2))
	}
	if fall == 0 {
		fall = 1
	}
	s.unit, s.slope = make([]float64, s.n), make([]float64, s.n)
	for k, root := range roots {
		s.unit[k], s.slope[k] = 1, max(math.Abs(g[k]), math.SmallestNonzeroFloat64)
		if root > 0 {
			s.unit[k], s.slope[k] = fall/root, fall*root
		}
	}
	for _, gr := range s.groups {
		s.unit[gr.first] = slices.Min(gr.of(s.unit))
	}
	s.chooseFree(h)
}

// chooseFree takes the unpenalised θ whose curvature is independent. The others stay zero.
func (s *norms) chooseFree(h hessian) {
	var unpenalised []int
	for k := len(s.A); k < s.n; k++ {
		unpenalised = append(unpenalised, k)
	}
	if unpenalised == nil {
		return
	}
	var factor qrupdate.R
	block := s.curvature(h, unpenalised)
	for a, k := range unpenalised {
		var products []float64
		for _, other := range s.free {
			products = append(products, block.At(a, other-len(s.A)))
		}
		if factor.Append(products, block.At(a, a)) == nil {
			s.free = append(s.free, k)
		}
	}
}

// turning returns the part of v that is in the state.
func (g *group) turning() []float64 {
	if g.size == 1 {
		return nil
	}
	return g.v
}

func (s *norms) pack() (state []float64) {
	for _, k := range s.free {
		state = append(state, s.theta[k]/s.unit[k])
	}
	for _, g := range s.groups {
		if g.v != nil {
			state = append(append(state, g.turning()...), g.t/s.unit[g.first])
		}
	}
	return state
}

func (s *norms) unpack(state []float64) {
	for place, k := range s.free {
		s.theta[k] = state[place] * s.unit[k]
	}
	for g, place := range s.open() {
		place += copy(g.turning(), state[place:])
		g.t = state[place] * s.unit[g.first]
		floats.ScaleTo(g.of(s.theta), g.t, g.v)
	}
}

// equations lays out, as the state is, the entries of ∇f + ρv, and for each group
// that can turn the one that length gives.
func (s *norms) equations(slope []float64, rho float64, length func(*group) float64) (out []float64) {
	for _, k := range s.free {
		out = append(out, slope[k])
	}
	for g := range s.open() {
		for k, v := range g.v {
			out = append(out, slope[g.first+k]+rho*v)
		}
		if g.size > 1 {
			out = append(out, length(g))
		}
	}
	return out
}

// linearised returns the derivative of the equations in the state, valid until the
// next call. It takes only the Hessian's block in the θ that move. Bend is 0 or leastBend.
// At ρ = 0 it stands in for ρ, and otherwise it damps the Hessian.
func (s *norms) linearised(h hessian, rho, bend float64, order int) *mat.Dense {
	moving, open := slices.Clone(s.free), []*group{}
	for g := range s.open() {
		open = append(open, g)
		for k := range g.v {
			moving = append(moving, g.first+k)
		}
	}
	block := s.curvature(h, moving)
	for a := 0; rho > 0 && bend > 0 && a < len(moving); a++ {
		block.Set(a, a, (1+bend)*block.At(a, a))
	}
	s.jacobian.Reset()
	s.jacobian.ReuseAs(order, order)
	for a := range s.free {
		s.chain(s.jacobian.RawRowView(a), block.RawRowView(a), open)
	}
	place, a := len(s.free), len(s.free) // in the state, and in the block
	for _, g := range open {
		for k := range g.v {
			s.chain(s.jacobian.RawRowView(place+k), block.RawRowView(a+k), open)
		}
		across := max(rho, bend*g.t*leastDiagonal(block, a, g.size)) // alike in every direction, as ρ is
		for k, v := range g.turning() {
			s.jacobian.RawRowView(place + k)[place+k] += across
			s.jacobian.Set(place+g.size, place+k, v)
		}
		place, a = place+len(g.turning())+1, a+g.size
	}
	return &s.jacobian
}

// leastDiagonal returns the least positive one of count diagonal entries, or zero.
func leastDiagonal(a *mat.Dense, first, count int) (least float64) {
	for k := first; k < first+count; k++ {
		if d := a.At(k, k); d > 0 && (least == 0 || d < least) {
			least = d
		}
	}
	return least
}

// chain turns a derivative in the θ that move into one in the state.
func (s *norms) chain(inState, inTheta []float64, open []*group) {
	for place, k := range s.free {
		inState[place] = inTheta[place] * s.unit[k]
	}
	place, a := len(s.free), len(s.free)
	for _, g := range open {
		var along float64
		for k, v := range g.v {
			along += v * inTheta[a+k]
		}
		for k := range g.turning() {
			inState[place] = g.t * inTheta[a+k]
			place++
		}
		inState[place] = along * s.unit[g.first]
		place, a = place+1, a+g.size
	}
}

// newtonStep writes the step in the state that changes the equations by −rhs.
func (s *norms) newtonStep(step []float64, rho float64, rhs []float64) error {
	if len(rhs) == 0 {
		return nil
	}
	h := s.hessian()
	err := s.lu.factorise(s.linearised(h, rho, 0, len(rhs)))
	if rho == 0 && (err != nil || s.lu.singular()) {
		return s.singularStep(h, step, rhs)
	}
	weak := err != nil || s.lu.leastPivot() < weakPivot
	if rho > 0 && (err != nil || s.damped && s.lu.leastPivot() < flatPivot) {
		err = s.lu.factorise(s.linearised(h, rho, leastBend, len(rhs)))
	}
	if err == nil {
		s.solve(h, rho, step, rhs, weak)
	}
	return err
}

// singularStep is newtonStep at ρ = 0, where a group of dependent columns leaves v free.
// It takes the shortest step, which is the limit of those at ρ > 0.
func (s *norms) singularStep(h hessian, step, rhs []float64) error {
	if err := s.lu.factorise(s.linearised(h, 0, leastBend, len(rhs))); err != nil {
		return err
	}
	s.solve(h, 0, step, rhs, true)
	// The part of rhs that no step can meet was magnified, so solve again without it.
	met := s.equationChange(s.unformed(h), 0, step)
	floats.Scale(-1, met)
	s.solve(h, 0, step, met, true)
	return nil
}

// solve applies the factors. If they are weak, it refines the step by residuals taken from
// the columns themselves: between near copies, the block's rounding would drown the integration.
func (s *norms) solve(h hessian, rho float64, step, rhs []float64, weak bool) {
	floats.ScaleTo(step, -1, rhs)
	s.lu.solve(step)
	for last := size(step); weak && last > normError/10*size(step); {
		residual := s.equationChange(s.unformed(h), rho, step)
		floats.Add(residual, rhs)
		if s.lu.solve(residual); !(size(residual) < last/2) {
			return
		}
		floats.Sub(step, residual)
		last = size(residual)
	}
}

// equationChange returns the change in the equations that a small step in the state makes.
func (s *norms) equationChange(h hessian, rho float64, step []float64) []float64 {
	change := s.equations(s.slopeChange(h, s.thetaChange(step)), 0, zeroLength)
	for g, place := range s.open() {
		if g.size > 1 {
			dense.Axpy(rho, step[place:][:g.size], change[place:])
			change[place+g.size] += dense.Dot(g.v, step[place:])
		}
	}
	return change
}

// open yields each group off zero, and the place at which it begins in the state.
func (s *norms) open() iter.Seq2[*group, int] {
	return func(yield func(*group, int) bool) {
		place := len(s.free)
		for i := range s.groups {
			if g := &s.groups[i]; g.v != nil {
				if !yield(g, place) {
					return
				}
				place += len(g.turning()) + 1
			}
		}
	}
}

// thetaChange returns the change in θ that a small step in the state makes.
func (s *norms) thetaChange(step []float64) []float64 {
	change := make([]float64, s.n)
	for place, k := range s.free {
		change[k] = step[place] * s.unit[k]
	}
	for g, place := range s.open() {
		turns := len(g.turning())
		dense.Axpy(g.t, step[place:][:turns], g.of(change))
		dense.Axpy(step[place+turns]*s.unit[g.first], g.v, g.of(change))
	}
	return change
}

func zeroLength(*group) float64 { return 0 }

func (s *norms) derivative(rho float64, state, rate []float64) error {
	s.unpack(state)
	return s.newtonStep(rate, rho, s.equations(make([]float64, s.n), 1, zeroLength))
}

// gapRates returns how fast each gap grows with ρ.
func (s *norms) gapRates() ([]float64, error) {
	state := s.pack()
	rate := make([]float64, len(state))
	if err := s.derivative(s.Rho, state, rate); err != nil {
		return nil, err
	}
	speeds, place := make([]float64, s.m), len(s.free)
	slope, dSlope := s.slopeAt(s.theta), s.slopeChange(s.hessian(), s.thetaChange(rate))
	for i, g := range s.groups {
		if g.v != nil {
			place += len(g.turning())
			speeds[i], place = rate[place], place+1
		} else if length := floats.Norm(g.of(slope), 2); length > 0 {
			speeds[i] = (1 - dense.Dot(g.of(slope), g.of(dSlope))/length) / s.gapScale(g)
		}
	}
	return speeds, nil
}

// errors returns what is left of the equations.
func (s *norms) errors() []float64 {
	return s.equations(s.slopeAt(s.theta), s.Rho, func(g *group) float64 { return (dense.Dot(g.v, g.v) - 1) / 2 })
}

// within reports whether Newton's step is at most this share of the state.
func (s *norms) within(share float64) bool {
	state := s.pack()
	step := make([]float64, len(state))
	return s.newtonStep(step, s.Rho, s.errors()) == nil && size(step) <= share*max(size(state), 1)
}

// correct returns to the path by Newton's method, halving a step that does not
// shrink the equations' errors. The check at the end judges what is left of them.
func (s *norms) correct() error {
	sizes := s.equations(s.slope, 0, func(*group) float64 { return 1 })
	errorsAt := func(state []float64) ([]float64, float64) {
		s.unpack(state)
		e := s.errors()
		return e, floats.Norm(floats.DivTo(make([]float64, len(e)), e, sizes), 2)
	}
	state := s.pack()
	step, trial := make([]float64, len(state)), make([]float64, len(state))
	rhs, before := errorsAt(state)
	for count := 0; count < maxNewtonSteps && before > pivot.Rounding/100; count++ {
		if err := s.newtonStep(step, s.Rho, rhs); err != nil {
			return err
		}
		after := before
		for length := 1.0; !(after < before); length /= 2 {
			if length < shortestStep || length < 1 && before < pivot.Rounding {
				s.unpack(state)
				return nil
			}
			rhs, after = errorsAt(floats.AddScaledTo(trial, state, length, step))
		}
		state, trial, before = trial, state, after
	}
	return nil
}
