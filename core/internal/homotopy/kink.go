package homotopy

import (
	"math"

	"example.com/exactpath/core/internal/pivot"
)

// maxHolds is how often a row goes back on its bound at one kink before rounding is suspected.
const maxHolds = 2

// kink has the rows that are tied at the present ρ: the value of each is zero and its
// multiplier is at a limit, so it may go on along either side. A periodic series ties
// a share of all its rows at once.
//
// The next segment heads for the least-squares fit, at ρ = 0, in which no tied value is
// on the wrong side. That is non-negative least squares, which the method of Lawson and
// Hanson (1974) solves. Each of its rounds lowers the loss, where a rule that goes by
// the rows' order takes exponentially many pivots.
//
// Slacks play no part in that problem, and a row stays tied until ρ moves. Otherwise a
// slack near the size of rounding would change the problem while it is being solved.
type kink struct {
	rows  []int
	limit []pivot.Side // by row: the limit at which it is tied, or On if it is not
	// opening is, by row, the size of a tied value in the best such fit so far.
	opening []float64
	// holds counts, by row, the pivots that put it back on its bound. Where the data fit
	// to a dozen digits, rounding outweighs what a round gains, and rows come back for ever.
	// So each return beyond maxHolds asks for twice the overrun, until one is real.
	holds []int
	// released is the row that the last pivot let off, or −1.
	released int
}

func (k *kink) join(i int, limit pivot.Side) {
	if k.limit[i] == pivot.On {
		k.rows = append(k.rows, i)
	}
	k.limit[i] = limit
}

func (k *kink) clear() {
	for _, i := range k.rows {
		k.limit[i], k.opening[i], k.holds[i] = pivot.On, 0, 0
	}
	k.rows, k.released = k.rows[:0], -1
}

// untie returns the next pivot among the tied rows: row −1 if their sides suit them all.
func (t *Tracker) untie() (row int, to pivot.Side) {
	k := &t.kink
	hold, share := -1, 1.0      // the value that first turns wrong on the way to the sides' fit, and where
	release, overrun := -1, 0.0 // the multiplier that would pass its limit farthest
	for _, i := range k.rows {
		switch g, closes := t.closing(i); {
		case !closes || g.limit != k.limit[i]:
		case t.side[i] != pivot.On:
			if g.overrun <= math.Ldexp(g.noise, max(0, k.holds[i]-maxHolds)) {
				continue
			}
			if s := k.opening[i] / (k.opening[i] + g.overrun); hold < 0 || s < share {
				hold, share = i, s
			}
		case g.overrun > overrun:
			release, overrun = i, g.overrun
		}
	}
	for _, i := range k.rows {
		last := float64(t.side[i]) * (t.level[i] + t.rho*t.rate[i])
		k.opening[i] = max(0, k.opening[i]+share*(last-k.opening[i]))
	}
	if hold >= 0 || release < 0 {
		return hold, pivot.On
	}
	return release, k.limit[release]
}

// undoes notes a pivot, and reports whether it holds the row that the one before let
// off. Only rounding turns such a row straight back, and it then stays on its bound.
func (k *kink) undoes(i int, to pivot.Side) bool {
	last := k.released
	if k.opening[i], k.released = 0, -1; to != pivot.On {
		k.released = i
	} else {
		k.holds[i]++
	}
	return i == last
}
