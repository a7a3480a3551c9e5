package picture

import (
	"context"
	"math"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/tvpath"
)

// findRange chooses what the integers of -depth cover of a calibrated file, where its type does not tell.
// All pages share that, since most formats have one scale for a file.
func (f *File) findRange(ctx context.Context) error {
	if f.Depth == 0 || f.Depth.IsFloat() {
		return nil
	}
	low, high := math.Inf(1), math.Inf(-1)
	var open []*Page
	for _, p := range f.Pages {
		if !p.Stored.Calibrated() || codec.Sample(p.Stored.Sample).Kind() == 'u' {
			continue
		}
		open = append(open, p)
		_, err := scan(ctx, []*Page{p}, false, func(channels [][]float64) bool {
			colors, _ := splitAlpha(p.Stored, channels)
			for _, plane := range colors {
				for _, v := range plane {
					if (v < low || v > high) && engine.Finite(v) && !p.isNoData(v) {
						low, high = min(low, v), max(high, v)
					}
				}
			}
			return false
		})
		if err != nil {
			return err
		}
	}
	if low > high {
		return nil
	}
	if f.Noise == tvpath.Rician { // which takes the floor off
		low = min(low, 0)
	}
	// No-data keeps its value where that costs two bits at most, as a scan's padding does. Else it takes an end.
	const widest = 4
	stored, width := open[0].Stored, high-low
	for _, mark := range stored.NoData() {
		if from, to := min(low, mark.Value), max(high, mark.Value); to-from <= widest*width {
			low, high = from, to
		}
	}
	switch least, most := stored.Range(); {
	case !stored.Sample.IsFloat() && low >= least && high <= most:
		return nil
	case !stored.Sample.IsFloat() && codec.Sample(f.Depth).Size() >= codec.Sample(stored.Sample).Size(): // every level keeps one of its own
		low, high = -1-stored.Step(), 1
	case low == high:
		high += max(math.Abs(high), 1)
	case f.Kernel != nil: // sharpening gathers light beyond the input's range
		low, high = low-(high-low)/4, high+2*(high-low)
	case f.Refine: // which overshoots a little
		low, high = low-(high-low)/8, high+(high-low)/8
	}
	for _, p := range open {
		p.low, p.high = low, high
	}
	return nil
}

func (p *Page) isNoData(v float64) bool {
	return slices.ContainsFunc(p.Stored.NoData(), func(mark imgio.NoData) bool { return math.Abs(v-mark.Value) <= mark.Slack })
}
