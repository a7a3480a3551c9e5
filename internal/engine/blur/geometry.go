package blur

import (
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/parallel"
)

// geometry is what every method knows of the volume and the kernel.
type geometry struct {
	deep, down, across  axis
	stride, sliceStride int
	team
}

func newGeometry(kernel *engine.Kernel, size engine.Point, stride, sliceStride, threads int) geometry {
	const pixelsPerThread = 1 << 15 // fewer do not repay waking a thread
	taps := Size(kernel)
	return geometry{
		deep:   axis{size[engine.Z], taps[engine.Z]},
		down:   axis{size[engine.Y], taps[engine.Y]},
		across: axis{size[engine.X], taps[engine.X]},
		stride: stride, sliceStride: sliceStride,
		team: team{threads: min(parallel.Threads(threads), 1+size.Product()/pixelsPerThread)},
	}
}

// offset returns where a row of a slice starts.
func (g geometry) offset(z, y int) int { return z*g.sliceStride + y*g.stride }

// team is the workers from first on.
type team struct{ first, threads int }

// teams returns how many slices eachSlice has in hand at once.
func (g geometry) teams() int { return min(g.threads, g.deep.n) }

// eachSlice gives each slice to one worker, in whose cache it then stays, and a lone slice to all.
func (g geometry) eachSlice(do func(t team, z int)) {
	if g.deep.n == 1 {
		do(g.team, 0)
		return
	}
	parallel.For(g.teams(), g.deep.n, func(worker, z int) { do(team{worker, 1}, z) })
}

// eachLine calls do for every i below n, giving each worker runs of neighbours.
func (t team) eachLine(n int, do func(worker, i int)) {
	const run = 64
	parallel.For(t.threads, (n+run-1)/run, func(worker, k int) {
		for i := k * run; i < min(n, (k+1)*run); i++ {
			do(t.first+worker, i)
		}
	})
}
