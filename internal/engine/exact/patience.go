package exact

import "math"

// patience decides when max-flow should give a region up. The warm start's length
// is set before the regions are known, and is too short where noise on an even
// background, such as the sky, merges into one. Max-flow is then slow and on one
// thread; yet a wide region without noise costs it nothing, so it gets to try.
type patience struct {
	warmed    int // iterations of the warm start
	volume    bool
	unlimited bool
}

// retries returns how many times a region may be given up.
func (p patience) retries() int { return 1 + int(bit(p.volume)) }

// iterationsFor returns the warm start that settles a region of this size.
func (p patience) iterationsFor(size int) int {
	if p.volume { // where a region that has just merged is so ragged that its size says little
		return max(int(9*math.Cbrt(float64(size))), 5*p.warmed/2)
	}
	return int(3 * math.Sqrt(float64(size)))
}

// steps returns the max-flow steps that a region may take: about half of what
// the longer warm start would cost on all the pixels.
func (p patience) steps(size, pixels int) int {
	const leastSize, pixelIterationsPerStep = 1 << 16, 100
	if p.unlimited || size < leastSize || p.iterationsFor(size) < 3*p.warmed/2 {
		return math.MaxInt
	}
	return int(min(float64(pixels)*float64(p.iterationsFor(size))/(2*pixelIterationsPerStep), math.MaxInt/2))
}
