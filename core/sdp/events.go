package sdp

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"example.com/exactpath/core"
)

const (
	// zeroBand is how far past its threshold a level must be for the eigenvalue to count as
	// other than zero. It is above the error of a knot, so that noise makes no events.
	zeroBand = 10 * accuracy
	// flicker is the share of ρ within which an event and its undoing are taken for noise. Where an
	// eigenvalue and its multiplier vanish together, a knot tells them only to the root of its error.
	flicker = 1e-4
	// eventTolerance is the default share of ρ to which events are bracketed.
	eventTolerance = 1e-6
	// widestSpan is the share of ρ that may lie between knots with no event. It lets a plot
	// show the curve, and bounds the span in which an event and its undoing can hide.
	widestSpan = 0.1
	// searchOperations is the default allowance of multiplications for the search for events.
	searchOperations = 1.5e10
)

// sign returns that of the eigenvalue of F(x) at a level.
func sign(level float64) int {
	switch {
	case level > zeroBand:
		return 1
	case level < -1-zeroBand:
		return -1
	}
	return 0
}

// bracketEvents bisects the spans between knots, the worst first. The path's end
// has been checked by now, so running out of steps only leaves the brackets wider.
func (s *solver) bracketEvents() error {
	allowance := math.Inf(1)
	if s.EventTolerance == 0 {
		allowance = float64(s.work) + searchOperations/s.stepOperations()
	}
	failed := map[*knot]bool{}
	for float64(s.work) < allowance {
		i := s.worstSpan(failed)
		if i < 0 {
			break
		}
		a, b := s.knots[i], s.knots[i+1]
		rho := a.rho * math.Sqrt(b.rho/a.rho)
		k, err := s.newton(along(a.point, b.point, rho))
		if k == nil && err == nil {
			k, err = s.minimise(rho)
		}
		switch {
		case errors.Is(err, errStepLimit):
			return nil
		case err != nil:
			return err
		case k == nil:
			failed[a] = true
		default:
			s.insert(i+1, k)
		}
	}
	return nil
}

// worstSpan returns the knot after which bisection gains most, or −1 if none is needed.
func (s *solver) worstSpan(failed map[*knot]bool) int {
	worst, most := -1, 0.0
	for i, a := range s.knots[:len(s.knots)-1] {
		width, changes := span(a, s.knots[i+1])
		tolerance := cmp.Or(s.EventTolerance, eventTolerance)
		needed := width > tolerance && (changes > 0 || width > widestSpan)
		if gain := width * float64(1+changes); needed && !failed[a] && gain > most {
			worst, most = i, gain
		}
	}
	return worst
}

// span returns how far b lies above a, as a share of ρ, and how many eigenvalues change sign between them.
func span(a, b *knot) (width float64, changes int) {
	for j, level := range a.levels {
		if sign(level) != sign(b.levels[j]) {
			changes++
		}
	}
	return b.rho/a.rho - 1, changes
}

// stepOperations estimates the multiplications of a Newton step.
func (m *sortedProgram) stepOperations() float64 {
	const (
		perCube  = 60  // eigenvalues and products, which run slower than the Schur complement's kernels
		overhead = 4e4 // the calls and allocations of any block, in the same coin
	)
	sum := math.Pow(float64(len(m.c)), 3)
	for _, b := range m.blocks {
		n, terms := float64(b.order), float64(len(b.terms))
		sum += terms*terms*n*n/4 + perCube*n*n*n + overhead*n
	}
	return sum
}

// crossing is an event with the side of zero that the eigenvalue comes from or goes to.
type crossing struct {
	core.Event
	side int
}

// events reads the events off the knots. As in core, what is zero at the start is hit there.
func (s *solver) events() (events []core.Event) {
	for j, level := range s.knots[0].levels {
		var kept []crossing
		if sign(level) == 0 {
			kept = append(kept, crossing{Event: core.Event{Rho: s.knots[0].rho, Kind: core.Hit, Constraint: j}})
		}
		for i, b := range s.knots[1:] {
			for _, c := range crossings(s.knots[i], b, j) {
				last := len(kept) - 1
				if last >= 0 && kept[last].side == c.side && c.Rho < kept[last].Rho*(1+flicker) {
					kept = kept[:last]
				} else {
					kept = append(kept, c)
				}
			}
		}
		for _, c := range kept {
			events = append(events, c.Event)
		}
	}
	slices.SortStableFunc(events, func(a, b core.Event) int { return cmp.Compare(a.Rho, b.Rho) })
	return events
}

// crossings returns the events of eigenvalue j between two knots. Each is put
// where the line between its levels meets the threshold.
func crossings(a, b *knot, j int) (list []crossing) {
	from, to := a.levels[j], b.levels[j]
	add := func(kind core.Kind, side int) {
		if side == 0 || sign(from) == sign(to) {
			return
		}
		threshold := float64(min(side, 0))
		rho := a.rho + (b.rho-a.rho)*(threshold-from)/(to-from)
		list = append(list, crossing{core.Event{Rho: min(b.rho, max(a.rho, rho)), Kind: kind, Constraint: j}, side})
	}
	add(core.Hit, sign(from))
	add(core.Exit, sign(to))
	return list
}
