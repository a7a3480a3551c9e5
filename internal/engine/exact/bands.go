package exact

import (
	"context"

	"example.com/exactpath/internal/sys/parallel"
)

// Most excess finds a deficit nearby. So in a wide region, threads first search bands of rows, or of slices, each
// within its own. One search then takes what is left. The bands depend on the shape alone, and so does the result.

const (
	bandCount = 16
	// leastBanded is the number of unbalanced pixels from which bands pay, and leastBandHeight keeps their borders few.
	leastBanded, leastBandHeight = 2048, 16
)

// fence keeps a search within a band. Its zero value keeps it nowhere.
type fence struct {
	// Pixels before first lose the link back, and those from last on the link onward.
	first, last  int32
	back, onward links
}

// linksOf returns the directions in which a search may leave pixel i.
func (w *worker) linksOf(i int32) links {
	set := w.link[i] & linked
	if i < w.fence.first {
		set &^= w.fence.back
	}
	if i >= w.fence.last {
		set &^= w.fence.onward
	}
	return set
}

// searchBands moves what it can of the unbalanced pixels' excess within each band, and adds the pixels that it met to the region.
func (w *worker) searchBands(ctx context.Context, balance float64) {
	axis := w.axes[len(w.axes)-1]
	layer := w.toNeighbour[axis]
	size := layer * max(leastBandHeight, (len(w.u)/layer+bandCount-1)/bandCount)
	if w.testBands {
		size = 3 * layer
	} else if len(w.unbalanced) < leastBanded {
		return
	}
	bands := make([]worker, (len(w.u)+size-1)/size)
	for _, i := range w.unbalanced {
		bands[int(i)/size].unbalanced = append(bands[int(i)/size].unbalanced, i)
	}
	parallel.For(w.threads, len(bands), func(_, k int) {
		b := &bands[k]
		b.network, b.passive, b.effort, b.extent = w.network, w.passive, w.effort/len(bands), w.extent/len(bands)
		b.fence = fence{int32(k*size + layer), int32(min((k+1)*size, len(w.u)) - layer), 1 << opposite(axis), 1 << axis}
		b.growTrees(ctx, balance)
	})
	for k := range bands {
		w.region = append(w.region, bands[k].region...)
	}
	for _, i := range w.region {
		w.mark[i] = spanned
	}
}
