package exact

import (
	"context"
	"math"
)

// absorbMisordered mends each edge that has an eased region on one side, by giving the other region, or
// the smaller of two, that one's value. It returns the other edges. One worker does it all, in their order.
func (s *Solver) absorbMisordered(ctx context.Context, edges []edge) (rest []edge) {
	w := &s.workers[0]
	for _, e := range edges {
		i, j := e.i, s.neighbour(e.i, e.d)
		if (s.link[i]|s.link[j])&eased == 0 || !w.isMisordered(e) || ctx.Err() != nil {
			continue
		}
		// Turn i to the side that gives way, and list it.
		for limit := leastEased; s.link[i]&eased != 0; i, j, limit = j, i, 2*limit {
			if s.link[j]&eased != 0 && w.collect(i, limit) {
				break
			}
		}
		if s.link[i]&eased == 0 {
			w.collect(i, math.MaxInt)
		}
		w.absorb(ctx, s.u[j])
	}
	for _, e := range edges {
		if (s.link[e.i]|s.link[s.neighbour(e.i, e.d)])&eased == 0 && w.isMisordered(e) {
			rest = append(rest, e)
		}
	}
	return rest
}

// collect lists the region around seed, and reports whether it has at most limit pixels.
func (w *worker) collect(seed int32, limit int) bool {
	w.region, w.mark[seed] = append(w.region[:0], seed), w.mark[seed]|collected
	for head := 0; head < len(w.region) && len(w.region) <= limit; head++ {
		i := w.region[head]
		for set := w.link[i] & linked; set != 0; set &= set - 1 {
			if j := w.neighbour(i, lowest(set)); w.mark[j]&collected == 0 {
				w.region, w.mark[j] = append(w.region, j), w.mark[j]|collected
			}
		}
	}
	for _, i := range w.region {
		w.mark[i] &^= collected
	}
	return len(w.region) <= limit
}

// absorb joins the listed region to the eased neighbours that have this value.
func (w *worker) absorb(ctx context.Context, value float64) {
	for _, i := range w.region {
		w.u[i] = w.unlevelled(i)
		for cut := ^w.link[i] & w.around; cut != 0; cut &= cut - 1 {
			d := lowest(cut)
			if j := w.neighbour(i, d); *w.flowOf(i, d) != 0 && w.link[j]&eased != 0 && w.u[j] == value {
				w.relink(edge{i, d})
			}
		}
	}
	w.redone = append(w.redone, w.region...)
	w.begin(len(w.u)) // since it may drain all over its neighbour
	if w.ease(ctx, value) {
		w.finishParts(ctx)
	}
}
