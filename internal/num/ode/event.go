package ode

import "math"

// locator finds the first event of a step. It narrows one bracket for all the
// event functions at once, so their number does not add to the calls.
type locator struct {
	sys   System
	floor []float64 // the level at which each function fires
	// The functions, less their floors, at the two ends of the bracket and between.
	near, far, trial []float64
	y                []float64
}

func (l *locator) start(sys System, t float64, y []float64) {
	l.sys, l.y = sys, resize(l.y, len(y))
	n := sys.Events
	l.floor, l.near, l.far, l.trial = resize(l.floor, n), resize(l.near, n), resize(l.far, n), resize(l.trial, n)
	if n == 0 {
		return
	}
	sys.Event(t, y, l.near)
	for i, g := range l.near {
		l.floor[i], l.near[i] = min(g, 0), max(g, 0)
	}
}

// fallen evaluates the functions at t into g and reports whether any has fired.
func (l *locator) fallen(s *Step, t float64, g []float64) (fired bool) {
	s.At(t, l.y)
	l.sys.Event(t, l.y, g)
	for i := range g {
		g[i] -= l.floor[i]
		fired = fired || g[i] < 0
	}
	return fired
}

// first returns the time and index of the step's first event, or its end and -1.
func (l *locator) first(s *Step, probes int) (float64, int) {
	if l.sys.Events == 0 {
		return s.end, -1
	}
	near := s.From
	for left := max(probes, 0); left >= 0; left-- {
		far := s.end - (s.end-s.From)*float64(left)/float64(max(probes, 0)+1)
		if l.fallen(s, far, l.far) {
			return l.narrow(s, near, far)
		}
		near, l.near, l.far = far, l.far, l.near
	}
	return s.end, -1
}

// narrow shrinks the bracket by the Illinois rule: false position, giving less
// weight to an end that stays put.
func (l *locator) narrow(s *Step, near, far float64) (float64, int) {
	tol := max(1e-13*math.Abs(s.end-s.From), 8*epsilon*math.Abs(far))
	weight, run := 1.0, 0 // run counts moves of the far end in a row, or minus those of the near
	for math.Abs(far-near) > tol {
		share, _ := l.secant(weight)
		if run > 4 || run < -4 || math.IsNaN(share) {
			share = 0.5
		}
		margin := 0.5 * tol / math.Abs(far-near)
		t := near + (far-near)*min(max(share, margin), 1-margin)
		if l.fallen(s, t, l.trial) {
			far, l.far, l.trial = t, l.trial, l.far
			run = max(run, 0) + 1
		} else {
			near, l.near, l.trial = t, l.trial, l.near
			run = min(run, 0) - 1
		}
		switch {
		case run > 1:
			weight /= 2
		case run < -1:
			weight *= 2
		default:
			weight = 1
		}
	}
	_, index := l.secant(1)
	return far, index
}

// secant returns the function whose chord crosses zero first, and where, as a
// share of the bracket. The near values count weight times.
func (l *locator) secant(weight float64) (share float64, index int) {
	index = -1
	for i, g := range l.far {
		if g < 0 {
			if at := weight * l.near[i] / (weight*l.near[i] - g); index < 0 || at < share {
				share, index = at, i
			}
		}
	}
	return share, index
}
