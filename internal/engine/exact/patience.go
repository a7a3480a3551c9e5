package exact

import "math"

// patience decides when max-flow should give a region up. The warm start's length
// is set before the regions are known, and is too short where noise on an even
// background, such as the sky, merges into one. Max-flow is then slow and on one
// thread; yet a wide region without noise costs it nothing, so it gets to try.
type patience struct {
	warmed    int // iterations of the warm start
	unlimited bool
}

// iterationsFor returns the warm start that settles a region of this size.
func iterationsFor(size int) int { return int(3 * math.Sqrt(float64(size))) }

// steps returns the max-flow steps that a region may take: about half of what
// the longer warm start would cost on all the pixels.
func (p patience) steps(size, pixels int) int {
	const leastSize, pixelIterationsPerStep = 1 << 16, 100
	if p.unlimited || size < leastSize || iterationsFor(size) < 3*p.warmed/2 {
		return math.MaxInt
	}
	return int(min(float64(pixels)*float64(iterationsFor(size))/(2*pixelIterationsPerStep), math.MaxInt/2))
}
