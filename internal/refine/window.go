package refine

import (
	"context"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/refine/group"
	"example.com/exactpath/internal/suggest/noise"
	"example.com/exactpath/internal/sys/parallel"
)

const (
	// Each round filters the data under the last one's result.
	rounds = 4
	// firstStrength allows for the contrast that the guide has lost.
	firstStrength = 0.5
)

// window is a tile with its margin. Its images of float32 have a border too.
type window struct {
	Image
	plan
	patch        engine.Point // of this round
	box          engine.Box
	size, stride engine.Point
	layers       []*layer
	filters      []*group.Filter
}

func newWindow(m Image) *window {
	w := &window{Image: m, plan: m.plan()}
	for _, p := range m.Planes {
		w.layers = append(w.layers, &layer{Plane: p, window: w})
	}
	for range parallel.Threads(m.Threads) {
		w.filters = append(w.filters, &group.Filter{Apart: m.zCorrelation() > 0})
	}
	return w
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// at returns the index of a place in the images that have a border, and index that in the others.
func (w *window) at(p engine.Point) int {
	return p[engine.Z]*w.stride[engine.Z] + (p[engine.Y]+w.search[engine.Y]/2)*w.stride[engine.Y] + p[engine.X] + w.search[engine.X]/2
}

func (w *window) index(p engine.Point) int {
	return (p[engine.Z]*w.size[engine.Y]+p[engine.Y])*w.size[engine.X] + p[engine.X]
}

// slice returns one of an image that has a border.
func (w *window) slice(image []float32, z int) []float32 {
	return image[z*w.stride[engine.Z]:][:w.stride[engine.Z]]
}

// refine replaces each layer's guide by the result for a box.
func (w *window) refine(ctx context.Context, box engine.Box) error {
	w.box, w.size, w.stride = box, box.Size(), w.strides(box.Size())
	var noisy, guide [][]float64
	for _, l := range w.layers {
		l.noisy, l.guide = resized(l.noisy, box.Len()), resized(l.guide, box.Len())
		noisy, guide = append(noisy, l.noisy), append(guide, l.guide)
	}
	if err := w.Read(box, noisy, guide); err != nil || !Fits(w.size) {
		return err
	}
	together := 1
	if w.Colour {
		together = len(w.layers)
	}
	for layers := range slices.Chunk(w.layers, together) {
		if err := w.filter(ctx, layers); err != nil {
			return err
		}
	}
	return nil
}

// crop returns each layer's result for a part of the window. It spoils the rest.
func (w *window) crop(part engine.Box) (planes [][]float64) {
	for _, l := range w.layers {
		plane := l.guide[:0]
		for at := range part.Rows() {
			plane = append(plane, l.guide[w.box.Index(at):][:part[engine.X].Len()]...)
		}
		planes = append(planes, plane)
	}
	return planes
}

// readPlaces measures the noise in the window, if that of some layer is uneven.
func (w *window) readPlaces(layers []*layer) map[*layer]noise.Reading {
	if !slices.ContainsFunc(layers, func(l *layer) bool { return l.Uneven }) {
		return nil
	}
	var planes [][]noise.Patch
	for _, l := range layers {
		planes = append(planes, l.slices(nil))
	}
	here := map[*layer]noise.Reading{}
	for k, r := range noise.Estimate(planes, w.Colour, w.Threads) {
		here[layers[k]] = r
	}
	return here
}

// filter takes the layers through the rounds, in the groups of the first.
func (w *window) filter(ctx context.Context, layers []*layer) error {
	brightness, here := layers[0].guide, w.readPlaces(layers)
	layers = slices.DeleteFunc(slices.Clone(layers), func(l *layer) bool { return !(l.Sigma*l.Strength > 0) })
	if len(layers) == 0 {
		return nil
	}
	each := func(do func(*layer)) { parallel.For(w.Threads, len(layers), func(_, k int) { do(layers[k]) }) }
	each(func(l *layer) { l.load(brightness, here[l]) })
	for round := range rounds {
		w.patch = w.patches[round%2]
		layout := group.Shape{Patch: w.patch, Search: w.search}.In(w.stride)
		for _, f := range w.filters {
			f.Layout = layout
		}
		likeness, strength, keep := layers[0].data, w.strength, w.firstKept*(1-float32(round+1)/rounds)
		if round == 0 {
			likeness, strength = layers[0].pilot, firstStrength*strength
		}
		each((*layer).begin)
		w.eachReference(ctx, round, func(f *group.Filter, at, before int) {
			var g group.Group
			if f.Match(&g, likeness, at, before) {
				for _, l := range layers {
					l.add(f, &g, strength, keep)
				}
			}
		})
		if err := ctx.Err(); err != nil {
			return err
		}
		each((*layer).average)
	}
	each((*layer).store)
	return nil
}

// references returns where they start along an axis: at both ends, and on a grid of the whole image
// that moves with the round. They come in blocks that are longer than all that one group can touch.
func (w *window) references(axis, round int) (blocks [][]int) {
	starts, last, spacing := []int{0}, w.size[axis]-w.patch[axis], min(w.spacing, w.patch[axis])
	shift := round * max(1, (spacing-1)/2)
	for i := spacing - (w.box[axis].From+shift)%spacing; i < last; i += spacing {
		starts = append(starts, i)
	}
	span := w.search[axis] + w.patch[axis]
	if axis == engine.Z { // where the search turns inwards at the ends
		span += w.search[axis] / 2
	}
	return slices.Collect(slices.Chunk(slices.Compact(append(starts, last)), span/spacing+1))
}

// eachReference calls do with the index of each, and the slices to search before it. Blocks of
// them that run together are too far apart to touch the same sample, so every sum has one order.
func (w *window) eachReference(ctx context.Context, round int, do func(f *group.Filter, at, before int)) {
	xs, ys, zs := w.references(engine.X, round), w.references(engine.Y, round), w.references(engine.Z, round)
	depth, places := w.search[engine.Z], w.size[engine.Z]-w.patch[engine.Z]+1
	for phase := range 8 {
		var blocks [][3][]int
		for z := phase >> 2; z < len(zs); z += 2 {
			for y := phase >> 1 & 1; y < len(ys); y += 2 {
				for x := phase & 1; x < len(xs); x += 2 {
					blocks = append(blocks, [3][]int{xs[x], ys[y], zs[z]})
				}
			}
		}
		parallel.For(len(w.filters), len(blocks), func(worker, n int) {
			for _, z := range blocks[n][engine.Z] {
				before := z - max(0, min(z-depth/2, places-depth))
				for _, y := range blocks[n][engine.Y] {
					if ctx.Err() != nil {
						return
					}
					for _, x := range blocks[n][engine.X] {
						do(w.filters[worker], w.at(engine.Point{x, y, z}), before)
					}
				}
			}
		})
	}
}

func (w *window) eachSlice(do func(z int)) {
	parallel.For(w.Threads, w.size[engine.Z], func(_, z int) { do(z) })
}

// eachRow calls do, in parallel, with the place of each row's first sample, and its index in the images that have a border.
func (w *window) eachRow(do func(first engine.Point, at int)) {
	w.eachSlice(func(z int) {
		for y := range w.size[engine.Y] {
			do(engine.Point{0, y, z}, w.at(engine.Point{0, y, z}))
		}
	})
}

// eachSample calls do, in parallel, with its index in the images without a border, and in those with one.
func (w *window) eachSample(do func(i, at int)) {
	w.eachRow(func(first engine.Point, at int) {
		for x, i := 0, w.index(first); x < w.size[engine.X]; x++ {
			do(i+x, at+x)
		}
	})
}
