// Package stripes finds the offset that a detector added to each column, or to each row.
//
// An offset shows in the steps from its line to the next two, and is the same all along them. So the
// steps are measured in segments (steps.go). A line that stands out alone in all of them is a bad line
// (lone.go). If the segments also agree on the small steps of the other lines, those are split into
// independent offsets and a scene that is smooth but for its edges (split.go).
package stripes

import (
	"math"
	"slices"
)

// Pattern is the stripes of one plane in one direction. The zero value has none.
type Pattern struct {
	// Offsets has one for each line, or is nil.
	Offsets []float32
	// Lone lists the lines that stand out alone. Those that are also Erratic are wrong by
	// no one offset, as dead ones are, and are to be filled from their neighbours.
	Lone, Erratic []int
}

// Fit returns the stripes that the steps show.
func (s *Steps) Fit() (p Pattern) {
	if s.lines < leastLines {
		return p
	}
	steps := s.pooled(0, segments, true)
	offsets := make([]float64, s.lines)
	for _, l := range s.lone(steps) {
		before, after := &steps[l.line-1], &steps[l.line]
		if p.Lone = append(p.Lone, l.line); l.erratic {
			p.Erratic, *before, *after = append(p.Erratic, l.line), unknown, unknown
		} else {
			offsets[l.line], before.size, after.size = l.height, before.size-l.height, after.size+l.height
		}
	}
	var dense []float64
	switch first, second := s.pooled(0, segments/2, false), s.pooled(segments/2, segments, false); {
	case agreement(first, second, step.sizeOf) <= beyondChance:
	case s.drawn || s.noise() == 0, agreement(first, second, step.varianceOf) > beyondChance:
		// Offsets leave the scatter alone. Lines that differ in it too hold a pattern, as those of print do.
		dense = s.beyondDoubt(steps)
	default:
		dense = split(steps)
	}
	for j, offset := range dense {
		offsets[j] += offset
	}
	if slices.ContainsFunc(offsets, func(offset float64) bool { return offset != 0 }) {
		p.Offsets = make([]float32, s.lines)
		for j, offset := range offsets {
			p.Offsets[j] = float32(max(-math.MaxFloat32, min(offset, math.MaxFloat32)))
		}
	}
	return p
}

// Add returns the sum of two patterns.
func (p Pattern) Add(q Pattern) Pattern {
	if p.Offsets == nil {
		p.Offsets = q.Offsets
	} else if q.Offsets != nil {
		p.Offsets = slices.Clone(p.Offsets)
		for j, offset := range q.Offsets {
			p.Offsets[j] += offset
		}
	}
	p.Lone, p.Erratic = union(p.Lone, q.Lone), union(p.Erratic, q.Erratic)
	return p
}

func union(a, b []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

const (
	// leastLines is the fewest among which an offset can be told.
	leastLines = 8
	// beyondChance is in standard deviations. Chance passes it about once in a thousand times.
	beyondChance = 3
)

// agreement returns by how many standard deviations two parts of the lines bend the same way
// more often than chance would have them. Each line has one vote, so no edge or fibre carries it.
func agreement(a, b []step, of func(step) float64) float64 {
	const dependence = 1.45 // the variance of a vote, given that neighbouring bends share their noise
	var votes, voters float64
	for j := 1; j < len(a); j++ {
		switch product := (of(a[j]) - of(a[j-1])) * (of(b[j]) - of(b[j-1])); {
		case product > 0:
			votes, voters = votes+1, voters+1
		case product < 0:
			votes, voters = votes-1, voters+1
		case product == 0:
			voters++
		}
	}
	return votes / math.Sqrt(dependence*max(voters, 1))
}

// Evidence is what the steps show clearly enough to tell someone who did not ask.
type Evidence struct {
	// Dense says that all lines have offsets that matter beside the noise.
	Dense bool
	// Lone counts the lines that stand out alone, and far beyond the noise.
	Lone int
}

// Evidence is stricter than Fit, and finds none in a drawing.
func (s *Steps) Evidence() (e Evidence) {
	const matters = 0.25 // of the noise: about what a solve leaves of it
	noise := s.noise()
	if s.lines < leastLines || s.drawn || noise == 0 {
		return e
	}
	steps := s.pooled(0, segments, true)
	for _, l := range s.lone(steps) {
		if l.glaring {
			e.Lone++
		}
	}
	e.Dense = spread(s.beyondDoubt(steps)) > matters*noise
	return e
}

// beyondDoubt returns the offsets only if the two ends of the lines agree clearly, and if the offsets
// are irregular, which those of a fence, a mosaic or the blocks of a JPEG are not.
func (s *Steps) beyondDoubt(steps []step) []float64 {
	const clearly = 5 // standard deviations
	if agreement(s.pooled(0, segments/4, false), s.pooled(segments-segments/4, segments, false), step.sizeOf) > clearly {
		if offsets := split(steps); irregular(offsets) {
			return offsets
		}
	}
	return nil
}

// irregular reports whether no short period foretells the signs of the offsets.
func irregular(offsets []float64) bool {
	const longestPeriod, alike = 16, 0.4
	for lag := 1; lag <= min(longestPeriod, len(offsets)/4); lag++ {
		var votes float64
		for j, offset := range offsets[lag:] {
			votes += math.Copysign(1, offset*offsets[j])
		}
		if math.Abs(votes) > alike*float64(len(offsets)-lag) {
			return false
		}
	}
	return true
}

// median reorders the values. It is 0 for none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// spread returns the standard deviation of values that are normal about 0, but for outliers and NaNs.
func spread(values []float64) float64 {
	const medianOfNormal = 0.6745
	sizes := make([]float64, 0, len(values))
	for _, v := range values {
		if !math.IsNaN(v) {
			sizes = append(sizes, math.Abs(v))
		}
	}
	return median(sizes) / medianOfNormal
}
