package job

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/tvpath"
)

// anyNoise reports whether that of some stack channel passes the test.
func (t *tally) anyNoise(test func(tvpath.NoiseLevel) bool) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(t.levels)), test)
}

// remarkOnNoise tells what shaped the suggested ρ, and where the model does not suit the image.
func (r *run) remarkOnNoise() {
	t, report := &r.tally, r.report
	switch {
	case !slices.ContainsFunc(r.pages, (*Page).WantsRho) && r.Snapshots == "":
	case !t.anyNoise(func(n tvpath.NoiseLevel) bool { return !n.Clean }):
		report.note("the image looks clean, so the suggested ρ leaves it nearly unchanged; -sigma or -rho smooths more")
	case t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.Correlated }):
		report.note("neighbours share their noise, as after JPEG or demosaicing; the suggested ρ allows for it")
	}
	const severalHot, muchLight = 3, 0.02
	if !r.HotPixels && t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.HotPixels >= severalHot }) {
		report.note("there are hot or dead pixels, which smoothing leaves; -hot-pixels fills them")
	}
	if t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.NotCounts }) {
		report.warnf("the data do not look like photon counts: their noise does not rise with brightness; leave out -noise poisson")
	} else if t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.Shift != 0 }) && r.pages[0].Settings().EstimateReadNoise {
		report.note("the zero of the counts was moved to suit their noise and range; giving both -offset and -read-noise sets it")
	}
	if lost := report.LightLost; lost != nil && *lost >= muchLight {
		report.note(fmt.Sprintf("the Poisson model took away %.0f%% of the light; measure brightness on the original", 100**lost))
	}
	if t.blurTooWide {
		report.warnf("the image is sharper than -blur allows, so the suggested ρ is a soft one and edges may have halos; try a narrower kernel")
	}
	r.remarkOnFlattening()
}

// remarkOnVolume tells along which axis the pages were joined, unless that is Z, and what the search saw.
func (r *run) remarkOnVolume() {
	if !r.Volume {
		return
	}
	axes := r.pages[0].Stored.Layout().Axes
	if along := joiningAxis(axes); along < 0 {
		r.report.note("the file does not tie its pages together, so they are joined in their order")
	} else if axes[along].Name != 'Z' {
		r.report.note(fmt.Sprintf("there is no Z axis, so the pages are joined along %c", axes[along].Name))
	}
	for _, pages := range r.channels() {
		suggestion := r.suggestions[pages[0].Stored.StackChannel]
		if suggestion == nil {
			continue
		}
		if r.seeksZWeight() && slices.Contains(suggestion.ZWeights, 0) {
			r.report.note("joining the slices gains nothing, so the suggested weight is 0, which is page by page")
		}
		if slices.ContainsFunc(suggestion.Planes, func(n tvpath.PlaneNoise) bool { return n.ZCorrelation > 0 }) {
			r.report.note("neighbouring slices share their noise, as after interpolation; the suggestion allows for it")
		}
	}
}

// remarkOnFlattening warns of a -rho or -sigma that left next to no region, as one
// does that was meant in the file's own numbers.
func (r *run) remarkOnFlattening() {
	flag, value := "-sigma", r.Settings.Sigma
	if r.Rho != nil {
		flag, value = "-rho", *r.Rho
	} else if r.Rhos != nil && !math.IsNaN(slices.Max(r.Rhos)) {
		flag, value = "-rho", slices.Max(r.Rhos)
	}
	const pixelsPerRegion = 1e5
	planes := len(r.report.PlaneRhos)
	flat := float64(r.report.DF) <= float64(planes)*(float64(len(Volumes(r.pages)))+float64(r.samples(1))/pixelsPerRegion)
	if value == 0 || !flat || r.Shard.Count > 0 || !r.tally.anyNoise(func(n tvpath.NoiseLevel) bool { return n.Contrast > 0 }) {
		return
	}
	var advice string
	if scale := r.pages[0].Stored.Scale(); scale != 1 && r.report.StoredRho != nil {
		advice = fmt.Sprintf("; it is on the scale where %.0f is 1, so for %g stored values give %s %.3g", scale, value, flag, value/scale)
	}
	r.report.warnf("%s %g flattens the image%s; without it, the strength is chosen for you", flag, value, advice)
}

// samples returns the number in the result, if each pixel has that many.
func (r *run) samples(perPixel int) (n int64) {
	for _, p := range r.pages {
		n += int64(p.Pixels()) * int64(perPixel)
	}
	return n
}

func (r *run) remarkOnSamples() {
	if blank := r.tally.blankPages; blank > 0 {
		r.report.note(Count(blank, "page") + " without a valid pixel passed through")
	}
	if n := r.report.Missing; n > 0 {
		r.report.note(Count(n, "missing sample") + " (not finite, no-data, transparent or masked) left out of the fit")
	}
	if _, _, channels := r.pages[0].Size(); r.Mask != "" && int64(r.report.Missing) > r.samples(channels)/2 {
		r.report.warnf("most samples are missing: -mask marks those to leave alone, by any value but 0")
	}
	if n := r.report.Clamped; n > 0 {
		r.report.warnf("%s below -offset clamped to zero counts", Count(n, "sample"))
	}
}

// fewLevels is too few for a picture.
const fewLevels = 8

// remarkOnOutput tells what the output's type took away. Clipping matters where
// -depth retyped the samples, or where sharpening gathered light beyond their range.
// Otherwise it trims an overshoot, and brings the result nearer to the truth.
func (r *run) remarkOnOutput() {
	floats := "-depth 32f"
	page := r.pages[0].Output().WithSample(imgio.Float32)
	if _, err := imgio.Check(r.outputFormat(), []imgio.Page{page}); r.Out != "" && err != nil {
		floats += " with a .tif for -out"
	}
	const manyClipped = 1e-3
	clipping := Count(int(r.report.Clipped), "sample") + " clipped to the output's range, which " + floats + " avoids"
	switch {
	case r.report.Clipped > 0 && r.Depth != 0:
		r.report.warnf("%s", clipping)
	case r.Settings.Blur != nil && float64(r.report.Clipped) > manyClipped*float64(r.samples(len(r.report.PlaneRhos))):
		r.report.note(clipping)
	}
	// Noise of several levels is removed whatever the rounding does.
	faint := r.tally.anyNoise(func(n tvpath.NoiseLevel) bool { return !n.Clean && n.Sigma < 2*r.pages[0].Output().Step() })
	switch stored := r.pages[0].Stored; {
	case !r.tally.rounding.matters() || r.Out == "" && r.Snapshots == "":
	case r.Depth != 0 && stored.Step() > 0 && r.pages[0].Output().Step() > max(stored.Step(), r.tally.levels[stored.StackChannel].Contrast/fewLevels):
		r.report.warnf("-depth keeps the scale on which %.0f is white, so next to nothing is left of the picture; "+
			"leave out -depth, with a .tif for -out", stored.Scale())
	case faint:
		r.report.warnf("rounding to whole numbers takes much of the result away; %s keeps it", floats)
	}
}

// rounding compares what that takes from a sample of the result with how much it varies, both in levels.
type rounding struct{ count, mean, spread, lost float64 }

func (r *rounding) add(out imgio.Page, planes [][]float64) {
	step := out.Step()
	for _, plane := range planes {
		stride := 13 + 26*(len(plane)>>21)
		for i := 0; step > 0 && i < len(plane); i += stride {
			if v := plane[i] / step; engine.Finite(v) {
				r.count++
				off := v - r.mean
				r.mean += off / r.count
				r.spread, r.lost = r.spread+off*(v-r.mean), r.lost+(v-math.Round(v))*(v-math.Round(v))
			}
		}
	}
}

func (r rounding) matters() bool { return r.lost > 0.1*r.spread }

// stopReasons explains each status that is not optimal.
var stopReasons = map[tvpath.Status]string{
	tvpath.IterationLimit: "the iteration limit came before the gap reached -tol",
	tvpath.KinkLimit:      "the path reached -max-kinks",
	tvpath.MemoryLimit:    "the path reached -max-memory",
	tvpath.ZeroPixel:      "the path ends where a pixel would reach zero counts; -method tv goes on",
	tvpath.Stalled:        "rounding prevented further progress",
}

func (r *run) remarkOnStatus() {
	report := r.report
	if report.Tiling != nil && report.Status == tvpath.MemoryLimit {
		report.warnf("within -max-memory, the tiles are proved right only to a bound of %.3g, not to %.3g", report.Bound, report.Tolerance)
	} else if r.Settings.Jump && report.Status == tvpath.IterationLimit {
		report.warnf("stopped early (%s): a jump did not meet the optimality conditions", report.Status)
	} else if reason, early := stopReasons[report.Status]; early {
		report.warnf("stopped early (%s): %s", report.Status, reason)
	}
}
