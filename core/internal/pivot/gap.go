package pivot

import (
	"math"
	"math/rand/v2"
)

// gap is a distance that must not turn negative: that of an inactive constraint
// from its bound, or that of an active one's multiplier from a limit.
type gap struct {
	id           int
	row, place   int  // place is in the active set, or −1
	side         Side // that the constraint is on, or would exit to
	slack, speed float64
	tolerance    float64
}

// gapID names the gap between row i being On and being on the given side.
func (t *Tracker) gapID(i int, side Side) int { return 2*i + int(side+1)/2 }

// exclude keeps a gap from closing until the next pivot.
func (t *Tracker) exclude(id int) { t.excluded[id] = t.pivots }

func (t *Tracker) watch(g gap, noise float64) {
	if g.id = t.gapID(g.row, g.side); math.Abs(g.speed) > noise {
		t.gaps = append(t.gaps, g)
	}
}

// applyExclusions stops the excluded gaps. That is for segments alone: a jump or a dual step
// goes another way, and may well close them.
func (t *Tracker) applyExclusions() {
	for i := range t.gaps {
		if g := &t.gaps[i]; t.excluded[g.id] == t.pivots {
			g.speed = max(g.speed, 0)
		}
	}
}

// watchValues adds the gaps of the inactive constraints, which move at rate.
func (t *Tracker) watchValues(rate []float64, noise float64) {
	tol := t.Tolerance * t.xSize()
	for i, side := range t.side[:t.m] {
		if s := float64(side); side != On && !t.fixed(i) {
			g := gap{row: i, place: -1, side: side, slack: s * t.value[i], speed: s * rate[i], tolerance: tol}
			t.watch(g, noise)
		}
	}
}

// watchMultipliers adds the gaps of the active constraints.
func (t *Tracker) watchMultipliers(dy []float64, dRho, noise float64) {
	tol := t.Tolerance * t.ySize()
	for place, i := range t.active {
		for _, side := range [...]Side{Below, Above} {
			if t.fixed(i) || t.hard[i] && side == Above {
				continue
			}
			s, limit := float64(side), t.slope(i, side)
			t.watch(gap{
				row: i, place: place, side: side, tolerance: tol,
				slack: s * (limit*t.rho - t.y[place]), speed: s * (limit*dRho - dy[place]),
			}, noise)
		}
	}
}

// ratioTest returns the gap that closes first within limit, and when. As in
// Harris's ratio test, each may overshoot by its tolerance, and of those that
// close by then the steepest is taken, since it makes the safest pivot.
func (t *Tracker) ratioTest(limit float64) (first gap, length float64, found bool) {
	bound := math.Inf(1)
	for i := range t.gaps {
		if g := &t.gaps[i]; g.speed < 0 && max(g.slack, 0)+g.tolerance < -g.speed*bound {
			bound = (max(g.slack, 0) + g.tolerance) / -g.speed
		}
	}
	if bound >= limit {
		return gap{}, 0, false
	}
	var steepest float64
	for i := range t.gaps {
		if g := &t.gaps[i]; g.speed < 0 && g.slack <= -g.speed*bound && -g.speed/g.tolerance >= steepest {
			first, steepest = *g, -g.speed/g.tolerance
		}
	}
	if first.slack <= first.tolerance {
		return t.breakTie(first), 0, true
	}
	t.tied = false
	return first, first.slack / -first.speed, true
}

// breakTie chooses among the gaps that are already closed. As in Wolfe's
// method, it gives each a random virtual slack and steps in that perturbed
// program, which has no ties and so cannot cycle. The real point stays put.
func (t *Tracker) breakTie(first gap) gap {
	if !t.tied {
		if t.random == nil {
			t.random, t.virtual = rand.New(rand.NewPCG(1, 2)), make([]float64, len(t.excluded))
		}
		for id := range t.virtual {
			t.virtual[id] = 1 + t.random.Float64()
		}
		t.tied = true
	}
	// Virtual slacks are counted in tolerances.
	length := math.Inf(1)
	for _, g := range t.gaps {
		when := t.virtual[g.id] * g.tolerance / -g.speed
		if g.speed < 0 && g.slack <= g.tolerance && when < length {
			first, length = g, when
		}
	}
	for _, g := range t.gaps {
		t.virtual[g.id] = max(t.virtual[g.id]+length*g.speed/g.tolerance, leastVirtual*t.random.Float64())
	}
	return first
}
