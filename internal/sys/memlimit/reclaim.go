package memlimit

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Reclaim frees what a step on an image of so many pixels left behind, if that is
// large. Left to itself, the collector would first let the heap double.
func Reclaim(pixels int) {
	// A young heap has nothing to give, and a plane that began in its gaps would have to be cleared.
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	if metrics.Read(heap); pixels >= 1<<20 && heap[0].Value.Uint64() >= 4<<20 {
		runtime.GC()
	}
}

// Release is Reclaim for leftovers too scattered to hold a plane. It gives them back to the system.
func Release(pixels int) {
	if pixels >= 1<<22 {
		debug.FreeOSMemory()
	}
}
