package core

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/pivot"
	"example.com/exactpath/internal/num/dense"
	"example.com/exactpath/qrupdate"
)

// This file has the equations of a path with Norms. Their state is each free θ,
// then v and t for each group off zero, with θ and t over their units.

// slopeAt returns the objective's gradient in θ.
func (s *norms) slopeAt(theta []float64) []float64 {
	return s.basis.Gradient(s.gradient(s.basis.Point(theta)))
}

// curvature returns these rows of the objective's Hessian in θ.
func (s *norms) curvature(rows []int) [][]float64 {
	h := s.H
	if s.smooth != nil {
		full := mat.NewDense(s.n, s.n, nil)
		s.addHessian(full, s.basis.Point(s.theta), nil)
		h = rowsOf(full, s.n, s.n)
	}
	out := make([][]float64, len(rows))
	for place, k := range rows {
		theta, step, product := make([]float64, s.n), make([]float64, s.n), make([]float64, s.n)
		theta[k] = 1
		s.basis.Add(step, theta)
		for j, v := range step {
			h[j].AddTo(product, v)
		}
		out[place] = s.basis.Gradient(product)
	}
	return out
}

// measure takes units and sizes from the objective where θ is zero, and chooses
// free θ whose curvature is independent. The others stay zero.
func (s *norms) measure() {
	all := make([]int, s.n)
	for k := range all {
		all[k] = k
	}
	h, g := s.curvature(all), s.slopeAt(s.theta)
	var fall float64 // √(2 × the most that one θ alone can lower the objective)
	for k := range h {
		if h[k][k] > 0 {
			fall = max(fall, math.Abs(g[k])/math.Sqrt(h[k][k]))
		}
	}
	if s.fit {
		fall = max(fall, floats.Norm(s.squares.Y, 2))
	}
	if fall == 0 {
		fall = 1
	}
	s.unit, s.slope = make([]float64, s.n), make([]float64, s.n)
	for k := range h {
		s.unit[k], s.slope[k] = 1, max(math.Abs(g[k]), math.SmallestNonzeroFloat64)
		if root := math.Sqrt(h[k][k]); root > 0 {
			s.unit[k], s.slope[k] = fall/root, fall*root
		}
	}
	for _, gr := range s.groups {
		s.unit[gr.first] = slices.Min(gr.of(s.unit))
	}
	var factor qrupdate.R
	for k := len(s.A); k < s.n; k++ {
		var products []float64
		for _, other := range s.free {
			products = append(products, h[k][other])
		}
		if factor.Append(products, h[k][k]) == nil {
			s.free = append(s.free, k)
		}
	}
}

func (s *norms) pack() (state []float64) {
	for _, k := range s.free {
		state = append(state, s.theta[k]/s.unit[k])
	}
	for _, g := range s.groups {
		if g.v != nil {
			state = append(append(state, g.v...), g.t/s.unit[g.first])
		}
	}
	return state
}

func (s *norms) unpack(state []float64) {
	for place, k := range s.free {
		s.theta[k] = state[place] * s.unit[k]
	}
	state = state[len(s.free):]
	for i := range s.groups {
		if g := &s.groups[i]; g.v != nil {
			copy(g.v, state)
			g.t, state = state[g.size]*s.unit[g.first], state[g.size+1:]
			floats.ScaleTo(g.of(s.theta), g.t, g.v)
		}
	}
}

// equations lays out, as the state is, the entries of ∇f + ρv, and for each group
// off zero the one that length gives.
func (s *norms) equations(slope []float64, rho float64, length func(*group) float64) (out []float64) {
	for _, k := range s.free {
		out = append(out, slope[k])
	}
	for i := range s.groups {
		if g := &s.groups[i]; g.v != nil {
			for k, v := range g.v {
				out = append(out, slope[g.first+k]+rho*v)
			}
			out = append(out, length(g))
		}
	}
	return out
}

// sensitivity returns, for each entry of the state, how the gradient changes with it.
func (s *norms) sensitivity() (columns [][]float64) {
	moving := slices.Clone(s.free)
	for _, g := range s.groups {
		for k := range g.v {
			moving = append(moving, g.first+k)
		}
	}
	h := s.curvature(moving)
	for place, k := range s.free {
		floats.Scale(s.unit[k], h[place])
	}
	columns, h = slices.Clone(h[:len(s.free)]), h[len(s.free):]
	for _, g := range s.groups {
		if g.v != nil {
			along := make([]float64, s.n)
			for k, v := range g.v {
				dense.Axpy(v*s.unit[g.first], h[k], along)
				floats.Scale(g.t, h[k])
			}
			columns, h = append(append(columns, h[:g.size]...), along), h[g.size:]
		}
	}
	return columns
}

// newtonStep writes the step in the state that changes the equations by −rhs.
func (s *norms) newtonStep(step []float64, rho float64, columns [][]float64, rhs []float64) error {
	if len(rhs) == 0 {
		return nil
	}
	jacobian := mat.NewDense(len(rhs), len(rhs), nil)
	for place, column := range columns {
		jacobian.SetCol(place, s.equations(column, 0, zeroLength))
	}
	place := len(s.free)
	for _, g := range s.groups {
		if g.v != nil {
			for k, v := range g.v {
				jacobian.Set(place+k, place+k, jacobian.At(place+k, place+k)+rho)
				jacobian.Set(place+g.size, place+k, v)
			}
			place += g.size + 1
		}
	}
	floats.ScaleTo(step, -1, rhs)
	return solveEquilibrated(jacobian, step, make([]int, len(rhs)))
}

func zeroLength(*group) float64 { return 0 }

func (s *norms) derivative(rho float64, state, rate []float64) error {
	s.unpack(state)
	return s.newtonStep(rate, rho, s.sensitivity(), s.equations(make([]float64, s.n), 1, zeroLength))
}

// gapRates returns how fast each gap grows with ρ.
func (s *norms) gapRates() ([]float64, error) {
	columns := s.sensitivity()
	rate, dSlope := make([]float64, len(columns)), make([]float64, s.n)
	if err := s.newtonStep(rate, s.Rho, columns, s.equations(dSlope, 1, zeroLength)); err != nil {
		return nil, err
	}
	for place, column := range columns {
		dense.Axpy(rate[place], column, dSlope)
	}
	speeds, slope, place := make([]float64, s.m), s.slopeAt(s.theta), len(s.free)
	for i, g := range s.groups {
		if g.v != nil {
			speeds[i], place = rate[place+g.size], place+g.size+1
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

// attained reports whether Newton's method has converged. Towards an infimum that is
// not attained the gradient vanishes too, but the steps do not.
func (s *norms) attained() bool {
	state := s.pack()
	step := make([]float64, len(state))
	return s.newtonStep(step, s.Rho, s.sensitivity(), s.errors()) == nil && size(step) <= fullStep*max(size(state), 1)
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
		if err := s.newtonStep(step, s.Rho, s.sensitivity(), rhs); err != nil {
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
