package refine

import (
	"context"
	"image"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/refine/group"
	"example.com/exactpath/internal/suggest/noise"
	"example.com/exactpath/internal/sys/parallel"
)

const (
	// Each round filters the data under the last one's result, with a reference patch every few pixels.
	rounds, spacing = 4, 5
	// firstKept is the share of the noise that the data keeps before the first round. It falls evenly to 0.
	firstKept = 0.85
	// firstStrength allows for the contrast that the guide has lost.
	firstStrength = 0.5
	border        = group.Reach
)

// window is a tile with its margin. Its images of float32 have a border too.
type window struct {
	Image
	image.Rectangle
	stride  int
	layers  []*layer
	filters []*group.Filter
}

func newWindow(m Image) *window {
	w := &window{Image: m}
	for _, p := range m.Planes {
		w.layers = append(w.layers, &layer{Plane: p, window: w})
	}
	for range parallel.Threads(m.Threads) {
		w.filters = append(w.filters, new(group.Filter))
	}
	return w
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// at returns the index of a pixel in the images that have a border.
func (w *window) at(y, x int) int { return (y+border)*w.stride + x + border }

// refine replaces each layer's guide by the result for r.
func (w *window) refine(ctx context.Context, box engine.Box) error {
	r := box.Rect()
	w.Rectangle, w.stride = r, (r.Dx()+2*border+15)/32*32+16 // an odd number of cache lines
	var noisy, guide [][]float64
	for _, l := range w.layers {
		l.noisy, l.guide = resized(l.noisy, r.Dx()*r.Dy()), resized(l.guide, r.Dx()*r.Dy())
		noisy, guide = append(noisy, l.noisy), append(guide, l.guide)
	}
	if err := w.Read(box, noisy, guide); err != nil || !Fits(box.Size()) {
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

// readPlaces measures the noise in the window, if that of some layer is uneven.
func (w *window) readPlaces(layers []*layer) map[*layer]noise.Reading {
	if !slices.ContainsFunc(layers, func(l *layer) bool { return l.Uneven }) {
		return nil
	}
	var planes [][]noise.Patch
	for _, l := range layers {
		planes = append(planes, l.patch(nil))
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
		likeness, strength, keep := layers[0].data, float32(1), firstKept*(1-float32(round+1)/rounds)
		if round == 0 {
			likeness, strength = layers[0].pilot, firstStrength
		}
		each((*layer).begin)
		w.eachReference(ctx, 2*round, func(f *group.Filter, at int) {
			var g group.Group
			if f.Match(&g, likeness, at) {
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

// references returns where they start along a side: at both ends, and on a grid of the whole image.
func references(from, length int) []int {
	starts := []int{0}
	for i := spacing - from%spacing; i < length-group.Side; i += spacing {
		starts = append(starts, i)
	}
	return slices.Compact(append(starts, length-group.Side))
}

// eachReference calls do with the index of each, on a grid that is shifted so far. Blocks of
// them that run together are too far apart to touch the same sample, so every sum has one order.
func (w *window) eachReference(ctx context.Context, shift int, do func(f *group.Filter, at int)) {
	const block = (2*group.Reach+group.Side)/spacing + 1
	ys, xs := references(w.Min.Y+shift, w.Dy()), references(w.Min.X+shift, w.Dx())
	for phase := range 4 {
		var corners []image.Point
		for y := phase / 2 * block; y < len(ys); y += 2 * block {
			for x := phase % 2 * block; x < len(xs); x += 2 * block {
				corners = append(corners, image.Pt(x, y))
			}
		}
		parallel.For(len(w.filters), len(corners), func(worker, n int) {
			f, corner := w.filters[worker], corners[n]
			f.Stride = w.stride
			for y := corner.Y; y < min(corner.Y+block, len(ys)) && ctx.Err() == nil; y++ {
				for _, x := range xs[corner.X:min(corner.X+block, len(xs))] {
					do(f, w.at(ys[y], x))
				}
			}
		})
	}
}

// eachPixel calls do with its place, and its index in the images that have a border.
func (w *window) eachPixel(do func(y, x, at int)) {
	for y := range w.Dy() {
		for x := range w.Dx() {
			do(y, x, w.at(y, x))
		}
	}
}
