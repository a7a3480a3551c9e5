package exact

import (
	"context"
	"slices"
)

// An overloaded region is level, but has edges whose flow is above their capacity. It has none if it was held back.
type overloaded struct {
	seed, size int32
	edges      []edge
	suspects   []int32 // if it is eased
}

// overloadedRegions sorts the overloaded edges into their regions, the largest first so that threads end together.
func (s *Solver) overloadedRegions() (regions []overloaded) {
	for a, p := range s.pieces {
		if p.held && s.across.sets[a] == int32(a) {
			regions = append(regions, overloaded{seed: p.first, size: s.sizes[a]})
		}
	}
	for k := range s.kept {
		for _, e := range s.kept[k].overloads {
			seed := s.label[s.label[e.i]]
			if size := s.stamp[seed]; size > 0 {
				regions, s.stamp[seed] = append(regions, overloaded{seed: seed, size: size}), ^int32(len(regions))
			}
			r := &regions[^s.stamp[seed]]
			r.edges = append(r.edges, e)
		}
	}
	slices.SortFunc(regions, func(a, b overloaded) int { return int(b.size - a.size) })
	return regions
}

// relieve finishes an overloaded region. Max-flow mostly finds a short way around each
// edge, and the rest of the region is then not looked at.
func (w *worker) relieve(ctx context.Context, r overloaded) {
	var goesOn bool
	if w.begin(int(r.size)); w.link[r.seed]&eased != 0 {
		goesOn = w.drain(ctx, w.u[r.seed], r.suspects)
	} else if r.edges == nil {
		w.span(r.seed)
		for _, i := range w.region {
			w.u[i] = w.unlevelled(i)
		}
		goesOn = w.finishSpanned(ctx, whole(r.seed))
	} else {
		value := w.u[r.seed]
		w.region, w.unbalanced = w.region[:0], w.unbalanced[:0]
		for _, e := range r.edges {
			w.unload(e)
		}
		if goesOn = w.settle(ctx, whole(r.seed), value, value, false); len(w.parts) == 0 {
			for _, i := range w.unbalanced { // some were off by rounding alone, and so not searched
				w.u[i] = value
			}
		}
	}
	if goesOn {
		w.finishParts(ctx)
	}
}
