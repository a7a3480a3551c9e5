package report

import (
	"context"
	"slices"

	"example.com/exactpath/internal/suggest/hot"
	"example.com/exactpath/tvpath"
)

var hotWarnings = map[hot.Doubt]string{
	hot.TooSharp: "the picture's own detail is too sharp to tell from hot pixels, so -hot-pixels fills only what stands well above it; compare with a run without it",
	hot.Lines:    "-hot-pixels took thin lines for the tracks of cosmic rays, and they may be real; compare with a run without it",
	hot.Dots:     "lone samples may be photons, point targets or drawn dots here, and -hot-pixels cannot tell them from defects; compare with a run without it",
}

// remarkOnHotPixels advises the flag where a survey finds it safe, and under the flag tells the survey's doubts.
func (t *Tally) remarkOnHotPixels() {
	f := t.file
	if f.FirstRules || f.SecondRules { // shards that an earlier release filled by its own rule
		return
	}
	for _, c := range f.Selected() {
		p := c.Pages[0]
		// The noise's sample spares most pictures the survey, but knows no mosaic. Lone bright samples belong to the other laws.
		suspect := t.channels[p.Stored.StackChannel].noise.HotPixels > 0 || p.Mosaic != ""
		if !f.HotPixels && (!suspect || t.Draft.Noise != tvpath.Gaussian && t.Draft.Noise != tvpath.Poisson) {
			continue
		}
		switch found, err := p.SurveyHot(context.Background()); {
		case err != nil: // the result is written, and needs no advice
		case !f.HotPixels && found.Evident:
			f.Note("there are hot or dead pixels, which smoothing leaves; -hot-pixels fills them")
		case f.HotPixels && found.Doubt != hot.Sure && !slices.Contains(f.Warnings, hotWarnings[found.Doubt]):
			f.Warnf("%s", hotWarnings[found.Doubt])
		}
	}
}
