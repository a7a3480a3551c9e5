package tvpath

import (
	"cmp"
	"math"
	"slices"

	"example.com/exactpath/internal/suggest"
)

const (
	defaultFrames = 16
	mostFrames    = 10000
)

// Ladder chooses the ρ of each frame of a path. The zero value gives 16 frames, from the flat
// image downward. They include the suggested ρ, and at least half of them lie within a factor of 4
// of it.
type Ladder struct {
	// Frames is the number of frames. Default 16.
	Frames int
	// Max and Min, where not 0, are the ρ of the first and of the last frame.
	// With both, the frames are evenly spaced in log ρ.
	Max, Min float64
	// Rhos lists every frame's ρ, in any order. It excludes Frames, Max and Min. A repeated ρ gives
	// one frame.
	Rhos []float64
	// SuggestedFirst makes [Trace] emit the frame nearest to the suggested ρ first, under its usual
	// index. It has no effect on a path that follows kinks.
	SuggestedFirst bool
}

// Validate returns a [*SettingError] for a ladder that [Trace] would refuse.
func (l Ladder) Validate() error {
	for _, rho := range l.Rhos {
		if err := checkAmount("Rhos", rho); err != nil {
			return err
		}
	}
	switch {
	case l.Frames < 0 || l.Frames > mostFrames:
		return refuse("Frames", "must be between 1 and %d, not %d", mostFrames, l.Frames)
	case len(l.Rhos) > mostFrames:
		return refuse("Rhos", "must list at most %d frames, not %d", mostFrames, len(l.Rhos))
	case len(l.Rhos) > 0 && (l.Frames != 0 || l.Max != 0 || l.Min != 0):
		return refuse("Rhos", "lists every frame, so it excludes a number of frames and a range")
	case l.Max > 0 && l.Min > l.Max:
		return refuse("Min", "must not exceed the largest ρ, but %v > %v", l.Min, l.Max)
	}
	return cmp.Or(checkAmount("Max", l.Max), checkAmount("Min", l.Min))
}

func (l Ladder) frames() int { return cmp.Or(l.Frames, defaultFrames) }

// landmarks are the ρ that a ladder is built around.
type landmarks struct {
	flat, suggested float64
	// contrast is the image's, on ρ's scale.
	contrast float64
	// depth is how many octaves below the suggested ρ the frames may go.
	depth float64
	// samples is the image's size, which limits how far above it they go.
	samples int
	// kinks says that the path passes every larger ρ anyway.
	kinks bool
}

// How many octaves default frames lie from the suggested ρ. Above, the flat
// image apart, solves grow slow and show little; below, they stay within 4×.
// Below it kinks multiply, and their memory grows with their square.
const octavesAbove, octavesBelow, octavesBelowKinks = 4.5, 1.95, 0.25

// top returns the largest ρ after the flat image's. It is well above centre, and
// wipes the picture's detail even if the noise was taken for far less than it is.
// A large image stops lower: once its regions span millions of pixels, one frame
// costs as much as all the others.
func (at landmarks) top(centre float64) float64 {
	const large = 8 << 20
	if at.kinks {
		return max(at.flat, 2*centre)
	}
	if at.samples > large {
		return max(8*centre, at.contrast/20)
	}
	return max(math.Exp2(octavesAbove)*centre, at.contrast/5)
}

// rhos returns the frames' ρ, falling.
func (l Ladder) rhos(at landmarks) []float64 {
	var rhos []float64
	switch n := l.frames(); {
	case len(l.Rhos) > 0:
		rhos = slices.Clone(l.Rhos)
	case l.Max > 0 && l.Min > 0:
		rhos = geometric(l.Max, l.Min, n)
	case n == 1:
		rhos = []float64{cmp.Or(l.Max, l.Min, at.suggested)}
	case l.Max > 0:
		bottom := min(cmp.Or(at.suggested, l.Max/256), l.Max) / math.Exp2(at.depth)
		rhos = through(geometric(l.Max, suggest.ThreeDigits(bottom), n), at.suggested)
	case l.Min > 0:
		rhos = at.downTo(l.Min, n)
	case at.suggested == 0:
		rhos = append(at.downTo(suggest.ThreeDigits(cmp.Or(at.flat, 1)/4096), n-1), 0)
	default:
		rhos = at.around(n)
	}
	slices.Sort(rhos)
	slices.Reverse(rhos)
	return slices.Compact(rhos)
}

// around returns the default ladder. Its steps widen away from the suggested ρ.
func (at landmarks) around(n int) []float64 {
	below := (n - 1) / 2
	if at.kinks {
		below = (n + 5) / 8
	}
	above := n - 2 - below
	first, top := at.start(at.suggested)
	up, down := min(math.Log2(top/at.suggested), 2*float64(above)), min(at.depth, float64(below))
	widening := max(1, min(1.5*octavesAbove/up, 1.5)) // a long way up needs even steps, to leave no gap
	rhos := []float64{first, at.suggested}
	for i := 1; i <= above; i++ {
		rhos = append(rhos, at.suggested*math.Exp2(up*math.Pow(float64(i)/float64(above), widening)))
	}
	for i := 1; i <= below; i++ {
		rhos = append(rhos, at.suggested/math.Exp2(down*math.Pow(float64(i)/float64(below), 1.2)))
	}
	return shortened(rhos, at.suggested)
}

// downTo returns the flat image's ρ, then even steps in log ρ that end at bottom.
func (at landmarks) downTo(bottom float64, n int) []float64 {
	first, top := at.start(max(bottom, at.suggested))
	if at.suggested == 0 {
		top = first / 2
	}
	rhos := geometric(bottom, suggest.ThreeDigits(top), n-1)
	slices.Reverse(rhos)
	return through(append([]float64{first}, rhos...), at.suggested)
}

// start returns the ρ of the flat frame and the largest after it, both well above centre.
func (at landmarks) start(centre float64) (first, top float64) {
	first = suggest.ThreeDigits(1.01 * max(at.flat, 4*centre)) // so that rounding keeps it flat
	return first, min(first/2, at.top(centre))
}

// geometric returns n numbers from first to last in equal ratios.
func geometric(first, last float64, n int) []float64 {
	rhos := make([]float64, n)
	for i := range rhos {
		t := float64(i) / float64(max(n-1, 1))
		rhos[i] = math.Pow(first, 1-t) * math.Pow(last, t)
	}
	if first == last {
		return slices.Repeat([]float64{first}, min(n, 1))
	}
	return shortened(rhos, first, last)
}

// shortened rounds the ρ, but for those to keep, unless they lie too close together for that.
func shortened(rhos []float64, keep ...float64) []float64 {
	sorted := slices.Sorted(slices.Values(rhos))
	for i := 1; i < len(sorted); i++ {
		if sorted[i] < 1.05*sorted[i-1] {
			return rhos
		}
	}
	for i, rho := range rhos {
		if !slices.Contains(keep, rho) {
			rhos[i] = suggest.ThreeDigits(rho)
		}
	}
	return rhos
}

// through moves the nearest of the inner frames to rho, if that lies between the outer ones.
func through(rhos []float64, rho float64) []float64 {
	if n := len(rhos); n > 2 && rhos[n-1] < rho && rho < rhos[0] {
		rhos[1+nearest(rhos[1:n-1], rho)] = rho
	}
	return rhos
}

// nearest returns the index of the falling ρ closest in ratio to rho.
func nearest(rhos []float64, rho float64) int {
	i := slices.IndexFunc(rhos, func(r float64) bool { return r <= rho })
	switch {
	case i < 0:
		return len(rhos) - 1
	case i > 0 && rhos[i-1]/rho < rho/rhos[i]:
		return i - 1
	}
	return i
}
