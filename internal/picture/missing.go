package picture

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/tvpath"
)

// The solvers know one kind of missing sample: one that is not finite. So those that
// are no-data, transparent or masked become NaN as they are read, and get their
// values back as they are written.

// savedSamples remembers the samples of a plane that were marked as missing, in order.
type savedSamples struct {
	runs   []savedRun
	values []float64 // one for a run that is even, and else one for each sample
}

type savedRun struct {
	from, to int
	even     bool
}

func (v *savedSamples) add(i int, value float64) {
	if n := len(v.runs); n > 0 && v.runs[n-1].to == i {
		last := &v.runs[n-1]
		if last.even && value == v.values[len(v.values)-1] {
			last.to++
			return
		}
		if !last.even || last.to-last.from == 1 {
			last.to, last.even, v.values = i+1, false, append(v.values, value)
			return
		}
	}
	v.runs, v.values = append(v.runs, savedRun{i, i + 1, true}), append(v.values, value)
}

func (v *savedSamples) restore(plane []float64) {
	values := v.values
	for _, run := range v.runs {
		if !run.even {
			values = values[copy(plane[run.from:run.to], values):]
			continue
		}
		for i := run.from; i < run.to; i++ {
			plane[i] = values[0]
		}
		values = values[1:]
	}
}

// HasMarks reports whether the page can have missing samples that are finite.
func (p *Page) HasMarks() bool {
	return len(p.marks) > 0 || p.Mask != nil || !p.opaque && slices.ContainsFunc(p.Stored.Channels, passesThrough)
}

// markMissing turns the missing samples of the stored rectangle r into NaN. It returns the saved samples of each channel of the result.
func (p *Page) markMissing(ctx context.Context, r image.Rectangle, colors, alphas [][]float64) ([]savedSamples, error) {
	if !p.HasMarks() {
		return nil, nil
	}
	covered, err := p.covered(ctx, r, alphas)
	if err != nil {
		return nil, err
	}
	saved, marks := make([]savedSamples, len(colors)), p.marks
	low, high := span(marks)
	for c, plane := range colors {
		for i, v := range plane {
			missing := covered != nil && covered[i]
			if !missing && (v < low || v > high) {
				continue
			}
			for _, mark := range marks {
				if math.Abs(v-mark.Value) <= mark.Slack {
					missing, v = true, mark.Value
				}
			}
			if missing {
				saved[c].add(i, v)
				plane[i] = math.NaN()
			}
		}
	}
	ofResult := saved
	if p.File.Color == tvpath.Gray && len(colors) > 1 {
		ofResult = []savedSamples{p.savedGray(colors, saved)}
	}
	for c := range saved {
		if p.File.Method == tvpath.Lasso && saved[c].runs != nil {
			saved[c].restore(colors[c])
			p.File.Note("the lasso cannot leave out no-data, transparent or masked samples, so they keep their values " +
				"but take part in the fit; -method tv leaves them out")
		}
	}
	return ofResult, nil
}

// span returns a range outside which no sample is marked.
func span(marks []imgio.NoData) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, mark := range marks {
		low, high = min(low, mark.Value-2*mark.Slack), max(high, mark.Value+2*mark.Slack)
	}
	return low, high
}

// covered tells which pixels of r are transparent or masked. It is nil if none can be.
func (p *Page) covered(ctx context.Context, r image.Rectangle, alphas [][]float64) (covered []bool, err error) {
	if p.opaque {
		alphas = nil
	}
	if len(alphas) > 0 || p.Mask != nil {
		covered = make([]bool, r.Dx()*r.Dy())
	}
	for _, alpha := range alphas {
		for i, v := range alpha {
			covered[i] = covered[i] || v == 0
		}
	}
	if p.Mask != nil {
		err = p.Mask.cover(ctx, r.Sub(p.maskCorner), covered, p.File.InvertMask)
	}
	return covered, err
}

// savedGray returns that of the grey which the colours make. A pixel is no-data there if any of them is.
func (p *Page) savedGray(colors [][]float64, saved []savedSamples) (gray savedSamples) {
	whole := make([][]float64, len(colors))
	for c := range colors {
		whole[c] = slices.Clone(colors[c])
		saved[c].restore(whole[c])
	}
	light := whole
	if p.inks() {
		light = codec.InksToRGB(clonePlanes(whole))
	}
	mixed, marks := planes.Gray(light), p.marks
	for i, v := range mixed {
		hidden := false
		for c := range colors {
			hidden = hidden || math.IsNaN(colors[c][i]) && !math.IsNaN(whole[c][i])
			if isMarked(whole[c][i], marks) {
				v = whole[c][i]
			}
		}
		if hidden {
			gray.add(i, v)
		}
	}
	return gray
}

func isMarked(v float64, marks []imgio.NoData) bool {
	for _, mark := range marks {
		if v == mark.Value {
			return true
		}
	}
	return false
}

// restoreMissing gives the missing samples of a result their values, and takes any other off a no-data value.
func (p *Page) restoreMissing(colors [][]float64, saved []savedSamples) {
	for c := range saved {
		for _, mark := range p.marks {
			for i, v := range colors[c] {
				if v == mark.Value {
					colors[c][i] = math.Nextafter(v, math.Inf(1)) // the writer takes it further
				}
			}
		}
		saved[c].restore(colors[c])
	}
}

// openMask gives each page its part of the file that -mask names.
func (f *File) openMask(ctx context.Context) error {
	if f.Mask == "" {
		return nil
	}
	masks, err := f.openBeside(ctx, f.Mask)
	if err != nil {
		return fmt.Errorf("-mask %w", err)
	}
	for _, p := range f.All {
		if !p.Area.In(p.Stored.Bounds()) {
			continue
		}
		if p.Mask, err = masks.counterpart(p); err != nil {
			return fmt.Errorf("-mask %s: %w; %s has the shape %s", f.Mask, err, f.Name, p.Stored.Layout().Shape())
		}
		p.maskCorner = p.Area.Min.Sub(p.Mask.Area.Min)
	}
	return nil
}

// cover marks the pixels of the stored rectangle r in which any colour of this mask is not 0, or if it is inverted the others.
func (p *Page) cover(ctx context.Context, r image.Rectangle, covered []bool, inverted bool) error {
	return codec.EachBand(r.Dy(), r.Dx(), len(p.Stored.Channels), func(band image.Rectangle, channels [][]float64) error {
		if err := p.File.Reader.ReadRect(ctx, p.Index, band.Add(r.Min), channels); err != nil {
			return fmt.Errorf("-mask %w", err)
		}
		colors, _ := splitAlpha(p.Stored, channels)
		for i := range colors[0] {
			if slices.ContainsFunc(colors, func(plane []float64) bool { return plane[i] != 0 }) != inverted {
				covered[band.Min.Y*r.Dx()+i] = true
			}
		}
		return nil
	})
}
