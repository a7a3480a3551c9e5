package refine

import (
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/parallel"
)

// sumPatches replaces each sample by the sum over the patch that starts there, or with
// way −1, that ends there. Each pass doubles the length that is summed.
func (w *window) sumPatches(image []float32, way int) {
	w.eachSlice(func(z int) {
		slice := w.slice(image, z)
		for axis, unit := range w.stride[:engine.Z] {
			for step := unit; step < w.patch[axis]*unit; step *= 2 {
				addPairs(slice[:len(slice)-step], slice[step:], way)
			}
		}
	})
	parts := engine.Span{To: w.stride[engine.Z]}.Cut(1024) // which stay in the cache through the passes
	for step := 1; step < w.patch[engine.Z]; step *= 2 {
		parallel.For(w.Threads, len(parts), func(_, n int) {
			part, last := parts[n], w.size[engine.Z]-1-step
			for z := range last + 1 {
				if way < 0 {
					z = last - z
				}
				addPairs(w.slice(image, z)[part.From:part.To], w.slice(image, z+step)[part.From:part.To], way)
			}
		})
	}
}

// addPairs adds far to near, or with way −1 near to far. They may overlap.
func addPairs(near, far []float32, way int) {
	far = far[:len(near)]
	if way > 0 {
		for i, v := range far {
			near[i] += v
		}
		return
	}
	for i := len(near) - 1; i >= 0; i-- {
		far[i] += near[i]
	}
}

// smooth takes the mean over a box of that radius, twice.
func (w *window) smooth(image []float32, radius engine.Point) {
	for axis, n := range w.size {
		if radius[axis] == 0 {
			continue
		}
		outer, inner := engine.Z, engine.Y-axis
		if axis == engine.Z {
			outer, inner = engine.Y, engine.X
		}
		parallel.For(w.Threads, w.size[outer], func(_, k int) {
			sums, step := make([]float64, n+1), w.stride[axis]
			for line := range 2 * w.size[inner] {
				first := w.at(engine.Point{}) + k*w.stride[outer] + line/2*w.stride[inner]
				for i := range n {
					sums[i+1] = sums[i] + float64(image[first+i*step])
				}
				for i := range n {
					from, to := max(0, i-radius[axis]), min(n, i+radius[axis]+1)
					image[first+i*step] = float32((sums[to] - sums[from]) / float64(to-from))
				}
			}
		})
	}
}
