package core

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
)

// exchange lets in a group whose gap has crept below zero, too slowly for settle to see.
// Such a group is so nearly a copy of the open ones that no equation can tell them
// apart, and it takes the place of one within a change of ρ below rounding. So x jumps,
// as in a step of the simplex method.
func (s *norms) exchange() (err error) {
	gaps := make([]float64, s.m)
	s.gaps(s.Rho, gaps)
	var speeds []float64
	for i, gap := range gaps {
		g := &s.groups[i]
		if g.v != nil || gap >= -normError {
			continue
		}
		if s.steps--; s.steps <= 0 {
			s.steps = 0
			return halt(StepLimit)
		}
		if speeds == nil {
			if speeds, err = s.gapRates(); err != nil {
				return err
			}
		}
		if math.Abs(speeds[i]*s.Rho) <= closingSpeed {
			if s.jumped, err = s.replaceWith(g, -gap*s.gapScale(*g)); s.jumped || err != nil {
				return err
			}
		}
	}
	return nil
}

// replaceWith grows a group, whose gradient exceeds ρ by excess, until another is zero.
// It does nothing unless the objective falls all the way.
func (s *norms) replaceWith(entering *group, excess float64) (bool, error) {
	s.aim(entering)
	v, direction := entering.v, make([]float64, s.n)
	copy(entering.of(direction), v)
	s.shut(entering)

	h, state := s.unformed(s.hessian()), s.pack()
	response := make([]float64, len(state))
	if err := s.newtonStep(response, s.Rho, s.equations(s.slopeChange(h, direction), 0, zeroLength)); err != nil {
		return false, err
	}
	var leaving *group
	length := math.Inf(1)
	for g, place := range s.open() {
		place += len(g.turning())
		// One that barely responds is no part of the copy, and its leaving would not make room.
		if -response[place]*s.unit[entering.first] > weakPivot && state[place] < -length*response[place] {
			leaving, length = g, -state[place]/response[place]
		}
	}
	floats.Add(direction, s.thetaChange(response))
	if curvature := dense.Dot(v, entering.of(s.slopeChange(h, direction))); leaving == nil || curvature*length > excess {
		return false, nil
	}
	floats.AddScaled(state, length, response)
	s.unpack(state)
	s.shut(leaving)
	entering.t, entering.v = length, v
	floats.ScaleTo(entering.of(s.theta), length, v)
	return true, s.correct()
}
