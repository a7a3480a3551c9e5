package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/refine"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/tvpath"
)

// RemarkOnOptions tells of those that do not do what their names promise.
func RemarkOnOptions(f *picture.File) {
	if size := f.Pages[0].Bounds().Size(); f.Refine && !refine.Fits(engine.Point{size.X, size.Y, 1}) {
		f.Note("the image is too small for groups of patches, so -refine leaves it as solved")
	} else if f.Refine {
		f.Note("the result is refined; the status, objective, gap and other figures of the fit are those of its guide")
	}
	if f.Tol != 0 && f.Penalty != tvpath.Isotropic && f.Kernel == nil {
		f.Note("-tol has no effect: without -penalty isotropic or -blur, the model is solved exactly")
	}
}

// waysToSmooth names the flags that would, given those that are there.
func waysToSmooth(f *picture.File) string {
	if f.Sigma != 0 || f.Noise == tvpath.Poisson || f.Noise == tvpath.Speckle {
		return "-rho"
	}
	return "-sigma or -rho"
}

// anyNoise reports whether that of some stack channel passes the test.
func (t *Tally) anyNoise(test func(tvpath.NoiseLevel) bool) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(t.channels)), func(c channelFit) bool { return test(c.noise) })
}

// remarkOnNoise tells what shaped the suggested ρ, and where the model does not suit the image.
func (t *Tally) remarkOnNoise() {
	f := t.file
	suggests := slices.ContainsFunc(f.Selected(), (*picture.Channel).WantsRho) || f.Snapshots != ""
	switch {
	case f.Mask != "" && !t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.Contrast > 0 }):
		f.Warnf("all that -mask leaves has one value, so nothing changes; %s", otherMask(f))
	case !suggests, t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.Doubt == suggest.Decibels }):
	case !t.anyNoise(func(n tvpath.NoiseLevel) bool { return !n.Clean }) && f.Kernel == nil:
		f.Note("the image looks clean, so the suggested ρ leaves it nearly unchanged; " + waysToSmooth(f) + " smooths more")
	case t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.Correlated }):
		f.Note("neighbours share their noise, as after JPEG or demosaicing; the suggested ρ allows for it")
	}
	const muchLight, largePart = 0.02, 0.1
	if suggests && t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.Harmed > largePart }) {
		f.Warnf("the noisiest parts set the suggested ρ, which leaves a large, quieter part worse than it was; " +
			"leave the noisy parts out with -mask, or give a smaller -rho")
	}
	t.remarkOnPadding()
	t.remarkOnHotPixels()
	for _, index := range slices.Sorted(maps.Keys(t.channels)) {
		RemarkOnLaw(f, t.channels[index].noise)
	}
	if t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.NotCounts }) {
		f.Warnf("the data do not look like photon counts: their noise does not rise with brightness; leave out -noise poisson")
	} else if t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.Shift != 0 }) && f.Pages[0].Settings().EstimateReadNoise {
		f.Note("the zero of the counts was moved to suit their noise and range; giving both -offset and -read-noise sets it")
	}
	if lost := t.Draft.LightLost; lost != nil && *lost >= muchLight {
		f.Note(fmt.Sprintf("the Poisson model took away %.0f%% of the light; measure brightness on the original", 100**lost))
	}
	if t.BlurTooWide {
		f.Warnf("the image is sharper than -blur allows, so the suggested ρ is a soft one and edges may have halos; try a narrower kernel")
	}
	t.remarkOnFlattening()
}

// otherMask tells how to give a mask of the opposite sense.
func otherMask(f *picture.File) string {
	if f.InvertMask {
		return "if the mask is not 0 on the pixels to leave alone, leave out -invert-mask"
	}
	return "if the mask is not 0 on the pixels to denoise, add -invert-mask"
}

// remarkOnPadding names the -nodata that would keep a border as it is.
func (t *Tally) remarkOnPadding() {
	for _, c := range t.file.Selected() {
		stored := c.Pages[0].Stored
		fit := t.channels[stored.StackChannel]
		text := strconv.FormatFloat(fit.noise.Padding*stored.Scale(), 'g', 9, 64)
		value, _ := strconv.ParseFloat(text, 64)
		marked, err := stored.WithNoData(value)
		marks := func(m imgio.NoData) bool { return math.Abs(m.Value-fit.noise.Padding) <= m.Slack }
		if fit.noise.Padded > 0 && fit.Rho > 0 && t.file.Method != tvpath.Lasso && err == nil && slices.ContainsFunc(marked.NoData(), marks) {
			t.file.Note(fmt.Sprintf("a large part is exactly %s, and smoothing changes it; if that is padding, -nodata %[1]s leaves it alone", text))
		}
	}
}

// remarkOnVolume tells along which axis the pages were joined, unless that is Z, and what the search saw.
func (t *Tally) remarkOnVolume() {
	f := t.file
	if !f.Volume {
		return
	}
	axes := f.Pages[0].Stored.Layout().Axes
	along := f.Pages[0].JoiningAxis()
	switch {
	case along < 0:
		f.Note("the file does not tie its pages together, so they are joined in their order")
	case axes[along].Name != 'Z' && f.Along == "":
		f.Note(fmt.Sprintf("there is no Z axis, so the pages are joined along %c", axes[along].Name))
	case f.Along == "" && slices.ContainsFunc(axes, func(a imgio.Axis) bool { return a.Name == 'T' && a.Length > 1 }):
		f.Note("each time is a volume of its own; -along T joins the times instead")
	}
	if along >= 0 && axes[along].Name == 'T' {
		f.Note("joined along T, brief events shrink and spread to earlier frames as well as later ones; measure their size and onset on the original")
	}
	for _, c := range f.Selected() {
		suggestion := c.Suggestion
		if suggestion == nil {
			continue
		}
		if f.SeeksZWeight() && slices.Contains(suggestion.ZWeights, 0) {
			f.Note("joining the slices gains nothing, so the suggested weight is 0, which is page by page")
		}
		if slices.ContainsFunc(suggestion.Planes, func(n tvpath.PlaneNoise) bool { return n.ZCorrelation > 0 }) {
			f.Note("neighbouring slices share their noise, as after interpolation; the suggestion allows for it")
		}
	}
}

// remarkOnFlattening warns of a -rho or -sigma that left next to no region, as one
// does that was meant in the file's own numbers.
func (t *Tally) remarkOnFlattening() {
	f := t.file
	flag, value := "-sigma", f.Given.Sigma
	if rhos := f.Given.Rho; rhos != nil && !math.IsNaN(slices.Max(rhos)) {
		flag, value = "-rho", slices.Max(rhos)
	}
	const pixelsPerRegion = 1e5
	planes := len(t.Draft.PlaneRhos)
	flat := float64(t.Draft.DF) <= float64(planes)*(float64(len(picture.Volumes(f.Pages)))+float64(t.samples(1))/pixelsPerRegion)
	if value == 0 || !flat || f.Shard.Count > 0 || !t.anyNoise(func(n tvpath.NoiseLevel) bool { return n.Contrast > 0 }) {
		return
	}
	var advice string
	if scale := f.Pages[0].RhoScale(); scale > 1 && f.Given.Units != option.FileUnits {
		advice = fmt.Sprintf("; it is on the scale where %.10g is 1, so add -units file if you meant the file's own numbers", scale)
	}
	f.Warnf("%s %g flattens the image%s; without %[1]s, the strength is chosen for you", flag, value, advice)
}

// samples returns the number in the result, if each pixel has that many.
func (t *Tally) samples(perPixel int) (n int64) {
	for _, p := range t.file.Pages {
		n += int64(p.Pixels()) * int64(perPixel)
	}
	return n
}

func (t *Tally) remarkOnSamples() {
	f := t.file
	if blank := t.blankPages; blank > 0 {
		f.Note(picture.Count(blank, "page") + " without a valid pixel passed through")
	}
	if n := t.Draft.Missing; n > 0 && f.Noise == tvpath.Speckle {
		f.Note(picture.Count(n, "missing sample") + " (zero, not finite, no-data, transparent or masked) left out of the fit")
	} else if n > 0 {
		f.Note(picture.Count(n, "missing sample") + " (not finite, no-data, transparent or masked) left out of the fit")
	}
	if _, _, channels := f.Pages[0].Size(); f.Mask != "" && !f.InvertMask && int64(t.Draft.Missing) > t.samples(channels)/2 {
		f.Warnf("most samples are missing: -mask marks those to leave alone; %s", otherMask(f))
	}
	if f.NoData != "" && f.NoData != option.None && t.Draft.Missing == 0 && f.Method != tvpath.Lasso {
		f.Warnf("no sample is %s, so -nodata marks nothing; it is in the file's units, after any scale and offset in its header", f.NoData)
	}
	t.remarkOnNegatives()
}

// FewLevels is too few for a picture.
const FewLevels = 8

// remarkOnOutput tells what the output's type took away. Clipping matters where
// -depth retyped the samples, or where sharpening gathered light beyond their range.
// Otherwise it trims an overshoot, and brings the result nearer to the truth.
func (t *Tally) remarkOnOutput() {
	f := t.file
	floats := "-depth 32f"
	page := f.Pages[0].Output().WithSample(imgio.Float32)
	if _, err := imgio.Check(f.OutputFormat(f.Reader.Format()), []imgio.Page{page}); f.Out != "" && err != nil {
		floats += " with a .tif for -out"
	}
	const manyClipped = 1e-3
	clipping := picture.Count(int(t.Draft.Clipped), "sample") + " clipped to the output's range, which " + floats + " avoids"
	switch {
	case t.Draft.Clipped > 0 && f.Depth != 0:
		f.Warnf("%s", clipping)
	case f.Kernel != nil && float64(t.Draft.Clipped) > manyClipped*float64(t.samples(len(t.Draft.PlaneRhos))):
		f.Note(clipping)
	}
	// Noise of several levels is removed whatever the rounding does.
	faint := f.Noise == tvpath.Speckle || // whose σ has no unit
		t.anyNoise(func(n tvpath.NoiseLevel) bool { return !n.Clean && n.Sigma < 2*f.Pages[0].Output().Step() })
	switch stored := f.Pages[0].Stored; {
	case !t.Rounding.matters() || f.Out == "" && f.Snapshots == "":
	case f.Depth != 0 && stored.Step() > 0 && f.Pages[0].Output().Step() > max(stored.Step(), t.channels[stored.StackChannel].noise.Contrast/FewLevels):
		f.Warnf("-depth keeps the scale on which %.0f is white, so next to nothing is left of the picture; "+
			"leave out -depth, with a .tif for -out", stored.Scale())
	case faint:
		f.Warnf("rounding to whole numbers takes much of the result away; %s keeps it", floats)
	}
}

// Rounding compares what that takes from a sample of the result with how much it varies, both in levels.
type Rounding struct{ count, mean, spread, lost float64 }

// Add counts some planes, as they will be stored in out.
func (r *Rounding) Add(out imgio.Page, planes [][]float64) {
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

func (r Rounding) matters() bool { return r.lost > 0.1*r.spread }

// stopReasons explains each status that is not optimal.
var stopReasons = map[tvpath.Status]string{
	tvpath.IterationLimit: "the iteration limit came before the gap reached -tol",
	tvpath.KinkLimit:      "the path reached -max-kinks",
	tvpath.MemoryLimit:    "the path reached -max-memory",
	tvpath.ZeroPixel:      "the path ends where a pixel would reach zero counts; -method tv goes on",
	tvpath.Stalled:        "rounding prevented further progress",
}

func (t *Tally) remarkOnStatus() {
	f := t.file
	if t.Draft.Tiling != nil && t.Draft.Status == tvpath.MemoryLimit {
		f.Warnf("within -max-memory, the tiles are proved right only to a bound of %.3g, not to %.3g", t.Draft.Bound, t.Draft.Tolerance)
	} else if f.Jump && t.Draft.Status == tvpath.IterationLimit {
		f.Warnf("stopped early (%s): a jump did not meet the optimality conditions", t.Draft.Status)
	} else if reason, early := stopReasons[t.Draft.Status]; early {
		f.Warnf("stopped early (%s): %s", t.Draft.Status, reason)
	}
}
