package exact

import "math"

// budget decides when max-flow should give a region up. The warm start's length
// is set before the regions are known, and is too short where noise on an even
// background, such as the sky, merges into one. Max-flow is then slow and on one
// thread; yet a wide region without noise costs it nothing, so it gets to try.
type budget struct {
	warmed    int // iterations of the warm start
	volume    bool
	unlimited bool
	// mayEase says that a tolerance allows it, and easing that it has begun.
	mayEase, easing bool
}

// isLast reports whether, after so many tries, no region may be given up. Easing
// goes on until a warm start has crossed the sum of the sides a few times.
func (p budget) isLast(tries, sides int) bool {
	const mostEasing = 9
	if p.easing {
		return tries >= mostEasing || p.warmed > 3*sides
	}
	return tries >= 3-int(bit(p.volume))
}

// leastHard is the size from which a region may be given up.
const leastHard = 1 << 16

// pixelIterationsPerStep is what a step of max-flow costs.
const pixelIterationsPerStep = 150

// iterationsFor returns the warm start to try next for a region of this size.
func (p budget) iterationsFor(size int) int {
	if p.easing {
		return 3 * p.warmed / 2 // which is mostly near enough
	}
	if p.volume { // where a region that has just merged is so ragged that its size says little
		return max(int(9*math.Cbrt(float64(size))), 5*p.warmed/2)
	}
	// A region that spans a large image is mostly many, which a few more iterations part.
	return min(int(4*math.Sqrt(float64(size))), 4*p.warmed)
}

// steps returns the max-flow steps that a region may take: about half of what
// the longer warm start would cost on all the pixels.
func (p budget) steps(size, pixels int) int {
	if p.mayEase && !p.easing && !p.unlimited && size >= leastHard { // since easing is far cheaper
		return 2 * size
	}
	if p.unlimited || size < leastHard || p.iterationsFor(size) < 3*p.warmed/2 {
		return math.MaxInt
	}
	return int(min(float64(pixels)*float64(p.iterationsFor(size))/(2*pixelIterationsPerStep), math.MaxInt/2))
}

// foresee returns a longer warm start if that would clearly cost less than max-flow, and else 0.
// A region's steps for each pixel are about twice its strain, and two cores are counted on.
func (p budget) foresee(pieces []piece, sizes []int32, pixels int) (wanted int) {
	const hard, mostStrain = 16, 60
	var all, most float64
	for a, root := range pieces {
		if root.strain > hard {
			steps := float64(sizes[a]) * 2 * float64(min(root.strain, mostStrain))
			all, most, wanted = all+steps, max(most, steps), max(wanted, p.iterationsFor(int(sizes[a])), 3*p.warmed/2)
		}
	}
	if max(most, all/2)*pixelIterationsPerStep < 1.5*float64(pixels)*float64(wanted) {
		return 0
	}
	return wanted
}
