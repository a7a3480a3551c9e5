package memlimit

import "runtime"

// Reclaim frees what a step on an image of so many pixels left behind, if that is
// large. Left to itself, the collector would first let the heap double.
func Reclaim(pixels int) {
	if pixels >= 1<<20 {
		runtime.GC()
	}
}
