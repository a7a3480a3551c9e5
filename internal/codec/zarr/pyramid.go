package zarr

import (
	"math"

	"example.com/exactpath/internal/codec"
)

// pyramid makes the smaller levels of one channel from its rows. A sample of the level k is
// the mean of the stored samples, other than missing ones, in a square of 2ᵏ pixels a side.
type pyramid []totals

// totals is the row of a level that is under way.
type totals struct {
	rows         int
	sums, counts []float64
}

// extremes are those of the samples that are not missing.
type extremes struct {
	low, high float64
	any       bool
}

func newPyramid(levels []level) (pyr pyramid) {
	for _, l := range levels {
		pyr = append(pyr, totals{l.rows, make([]float64, l.cols), make([]float64, l.cols)})
	}
	return pyr
}

// noData returns the stored number that stands for no data, or NaN.
func noData(p *codec.Page, index int) float64 {
	if index >= len(p.NoData) {
		return math.NaN()
	}
	c := p.Coding(false)
	return c.Stored(p.NoData[index].Value)
}

// take makes a stored row, whose values were these, that of the first level. It widens seen by it.
func (pyr pyramid) take(p *codec.Page, row []byte, values []float64, seen *extremes) {
	sums, counts, numbers := pyr[0].sums, pyr[0].counts, codec.Numbers(p.Sample, false)
	numbers.Decode(sums, row, p.Sample.Size())
	for k := range p.NoData {
		mark := noData(p, k)
		for x, v := range sums {
			if v == mark {
				sums[x] = math.NaN()
			}
		}
	}
	for x, v := range sums {
		if math.IsNaN(v - v + values[x]) { // either is missing
			sums[x], counts[x] = 0, 0
			continue
		}
		if counts[x] = 1; v < seen.low || v > seen.high || !seen.any {
			seen.widen(v)
		}
	}
}

func (e *extremes) widen(v float64) {
	if !e.any {
		*e = extremes{v, v, true}
	}
	e.low, e.high = min(e.low, v), max(e.high, v)
}

// descend hands on the row y that was taken, and the rows of the smaller levels that it completes, in its memory.
func (pyr pyramid) descend(p *codec.Page, y int, row []byte, put func(level, y int, row []byte) error) error {
	numbers, size, missing := codec.Numbers(p.Sample, false), p.Sample.Size(), noData(p, 0)
	for k, from := range pyr {
		if k+1 < len(pyr) {
			pyr[k+1].add(from, y%2 == 0)
		}
		if k > 0 {
			for x, n := range from.counts {
				if from.sums[x] /= n; n == 0 {
					from.sums[x] = missing
				}
			}
			row = row[:len(from.sums)*size]
			numbers.Encode(row, size, from.sums, new(codec.Losses))
		}
		if err := put(k, y, row); err != nil || y%2 == 0 && y < from.rows-1 {
			return err
		}
		y /= 2
	}
	return nil
}

// add takes a row of the level above, which may be the first of its pair.
func (t totals) add(from totals, first bool) {
	if first {
		clear(t.sums)
		clear(t.counts)
	}
	for x, sum := range from.sums {
		t.sums[x>>1] += sum
		t.counts[x>>1] += from.counts[x]
	}
}
