package homotopy

import (
	"math"

	"example.com/exactpath/core/internal/pivot"
)

// ratioTest returns the row whose gap closes first as ρ falls, the side that it
// then goes to, and how far ρ falls until then: +Inf if none closes.
//
// A gap counts only if it would be clearly negative at ρ = 0. That leaves out the
// columns in the span of the active ones, whose multipliers shrink with ρ. Of the
// gaps already closed it takes the first, which is Murty's rule and cannot cycle.
func (t *Tracker) ratioTest() (row int, to pivot.Side, length float64) {
	row, length = -1, math.Inf(1)
	rho := t.rho
	for i, level := range t.level {
		rate, side := t.rate[i], t.side[i]
		// Nearly every multiplier stays well within its limits as far as the nearest event so far.
		// Telling that first spares the choice of a side, which the processor cannot predict.
		then, margin := level+length*rate, t.multiplierNoise[i]+noise*rho
		if side == pivot.On && then < (rho-length)*t.high[i] && then > (rho-length)*t.low[i] &&
			rho*t.high[i]-level > margin && level-rho*t.low[i] > margin {
			continue
		}
		last := level + rho*rate // the level at ρ = 0
		var slack, speed, tolerance float64
		next := pivot.On
		switch s := float64(side); {
		case side != pivot.On:
			if tolerance = t.valueNoise[i]; s*last >= -tolerance {
				continue
			}
			slack, speed = s*level, -s*rate
		case last > 0:
			tolerance, next = margin, pivot.Above
			slack, speed = rho*t.high[i]-level, t.high[i]+rate
		default:
			tolerance, next = margin, pivot.Below
			slack, speed = level-rho*t.low[i], -t.low[i]-rate
		}
		if !(slack < length*speed || slack <= tolerance) || !(speed > 0) || t.barred[i] == t.pivots ||
			side == pivot.On && math.Abs(last) <= tolerance {
			continue
		}
		if slack <= tolerance {
			return i, next, 0
		}
		row, to, length = i, next, slack/speed
	}
	return row, to, length
}
