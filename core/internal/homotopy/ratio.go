package homotopy

import (
	"math"

	"example.com/exactpath/core/internal/pivot"
)

// gap is what keeps a row on its side: a value's distance from zero, or a
// multiplier's from one of its limits.
type gap struct {
	limit        pivot.Side // the side that the row is off to, or would go off to
	slack, speed float64    // speed is how fast it closes as ρ falls
	overrun      float64    // how far below zero it would be at ρ = 0
	noise        float64    // a slack up to this is closed
}

// closing returns row i's gap, and whether it would be clearly negative at ρ = 0. That
// leaves out the columns in the span of the active ones, whose multipliers shrink with ρ.
func (t *Tracker) closing(i int) (g gap, closes bool) {
	level, rate := t.level[i], t.rate[i]
	last := level + t.rho*rate // the level at ρ = 0
	switch s := float64(t.side[i]); {
	case t.side[i] != pivot.On:
		g = gap{t.side[i], s * level, -s * rate, -s * last, t.valueNoise[i]}
	case last > 0:
		g = gap{pivot.Above, t.rho*t.high[i] - level, t.high[i] + rate, last, t.margin(i)}
	default:
		g = gap{pivot.Below, level - t.rho*t.low[i], -t.low[i] - rate, -last, t.margin(i)}
	}
	return g, g.overrun > g.noise && t.barred[i] != t.pivots
}

// margin is the rounding in the slack of row i's multiplier.
func (t *Tracker) margin(i int) float64 { return t.multiplierNoise[i] + noise*t.rho }

// ratioTest returns the row whose gap closes first as ρ falls, and how far ρ falls
// until then: +Inf if none closes. Gaps that are closed already join the kink instead.
func (t *Tracker) ratioTest() (row int, limit pivot.Side, length float64) {
	row, length = -1, math.Inf(1)
	rho := t.rho
	for i, level := range t.level {
		rate, side := t.rate[i], t.side[i]
		// Nearly every gap stays well open as far as the nearest event so far. Telling
		// that first spares the choice of a side, which the processor cannot predict.
		then := level + length*rate
		if side != pivot.On {
			if s := float64(side); s*then > 0 && s*level > t.valueNoise[i] {
				continue
			}
		} else if margin := t.margin(i); then < (rho-length)*t.high[i] && then > (rho-length)*t.low[i] &&
			rho*t.high[i]-level > margin && level-rho*t.low[i] > margin {
			continue
		}
		switch g, closes := t.closing(i); {
		case !closes:
		case g.slack <= g.noise || rho-g.slack/g.speed == rho:
			t.kink.join(i, g.limit)
		case g.slack < length*g.speed:
			row, limit, length = i, g.limit, g.slack/g.speed
		}
	}
	return row, limit, length
}
