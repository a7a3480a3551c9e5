package tiled

import (
	"cmp"
	"slices"
)

// doubt is the values that some jump passes over without carrying its full flow downhill.
//
// At any other value t, the flow proves that the pixels above t are those of the minimiser.
// So no pixel is off by more than the widest unbroken range of doubt.
type doubt struct {
	ranges [][2]float64
	// Ranges shorter than least, which rounding makes in plenty, are only summed.
	least, dust float64
}

// note takes in an edge between two values, whose flow runs from the first to the second.
func (d *doubt) note(from, to, flow, capacity float64) {
	low, high := min(from, to), max(from, to)
	switch n := len(d.ranges); {
	case from > to && flow == capacity, from < to && flow == -capacity:
	case high-low < d.least:
		d.dust += high - low
	case n == 0 || d.ranges[n-1] != [2]float64{low, high}:
		d.ranges = append(d.ranges, [2]float64{low, high})
	}
}

// widest returns that bound.
func (d *doubt) widest() (most float64) {
	slices.SortFunc(d.ranges, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	joined := d.ranges[:0]
	for _, r := range d.ranges {
		if last := len(joined) - 1; last >= 0 && r[0] <= joined[last][1]+d.dust {
			joined[last][1] = max(joined[last][1], r[1])
		} else {
			joined = append(joined, r)
		}
		most = max(most, joined[len(joined)-1][1]-joined[len(joined)-1][0])
	}
	d.ranges = joined
	return most + d.dust
}
