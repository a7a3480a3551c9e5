package exact

import (
	"cmp"
	"context"
	"slices"
)

// findings are what a worker has noted of the cut edges.
type findings struct {
	misordered []edge
	ties       []edge  // the two sides had one value when they were checked
	redone     []int32 // the pixels joined in this round
	joining    bool
}

// maxRounds bounds the joining. Each round lowers the dual objective, so only
// rounding could make it circle.
const maxRounds = 200

// joinMisordered joins and redoes the regions whose values came out against the
// flow between them, until none do.
func (s *Solver) joinMisordered(ctx context.Context) error {
	for k := range s.workers {
		f := &s.workers[k].findings
		*f = findings{f.misordered[:0], f.ties[:0], f.redone[:0], true}
		defer func() { s.workers[k].joining = false }()
	}
	s.forBlocks(func(w *worker, _, top, bottom int) {
		for row := top; row < bottom; row++ {
			for _, d := range s.axes {
				w.checkRow(row, d)
			}
		}
	})
	for round := 1; ; round++ {
		edges := s.takeMisordered()
		if len(edges) == 0 || round > 2*maxRounds || ctx.Err() != nil { // the certificate judges what is left
			return ctx.Err()
		}
		var seeds []int32
		if s.slack > 0 {
			seeds = s.gatherUnlabelled(s.absorbMisordered(ctx, edges))
		} else {
			if round == maxRounds { // with no edge cut beforehand, splitting alone is exact
				edges = s.allEdges()
			}
			seeds = s.linkEdges(edges)
			s.forEach(len(seeds), func(w *worker, k int) { w.gather(seeds[k]) })
			s.forEach(len(s.workers), func(w *worker, k int) { w.linkWithin(s.workers[k].redone) })
		}
		s.forEach(len(seeds), func(w *worker, k int) {
			if ctx.Err() == nil {
				w.finish(ctx, seeds[k])
			}
		})
		s.forEach(len(s.workers), func(w *worker, k int) { w.checkAround(s.workers[k].redone) })
	}
}

// takeMisordered collects the workers' findings, in an order that does not
// depend on who found what.
func (s *Solver) takeMisordered() []edge {
	var edges []edge
	for k := range s.workers {
		w := &s.workers[k]
		edges = append(edges, w.misordered...)
		w.misordered, w.redone = w.misordered[:0], w.redone[:0]
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Or(int(a.i-b.i), int(a.d)-int(b.d)) })
	return edges
}

func (s *Solver) allEdges() []edge {
	var edges []edge
	for i := range int32(len(s.u)) {
		for _, d := range s.axes {
			if *s.flowOf(i, d) != 0 {
				edges = append(edges, edge{i, d})
			}
		}
	}
	return edges
}

// linkEdges links the edges, and returns one pixel of each region that results.
func (s *Solver) linkEdges(edges []edge) []int32 {
	for _, e := range edges {
		s.label.union(e.i, s.relink(e))
	}
	seeds := make([]int32, len(edges))
	for k, e := range edges {
		seeds[k] = s.label.find(e.i)
	}
	slices.Sort(seeds)
	return slices.Compact(seeds)
}

// relink links an edge, and returns its far end.
func (n *network) relink(e edge) int32 {
	j := n.neighbour(e.i, e.d)
	n.link[e.i] |= 1 << e.d
	n.link[j] |= 1 << opposite(e.d)
	return j
}

// gatherUnlabelled does the work of linkEdges, gather and linkWithin where no label tells the regions apart.
func (s *Solver) gatherUnlabelled(edges []edge) (seeds []int32) {
	w := &s.workers[0]
	for _, e := range edges {
		s.relink(e)
	}
	first := len(w.redone)
	for _, e := range edges {
		if s.label[e.i] >= 0 {
			w.gather(e.i)
			seeds = append(seeds, e.i)
		}
	}
	w.linkWithin(w.redone[first:])
	return seeds
}

// gather unmarks the region around seed, and labels it with a value no other
// region has.
func (w *worker) gather(seed int32) {
	head := len(w.redone)
	w.redone = append(w.redone, seed)
	for w.label[seed] = ^seed; head < len(w.redone); head++ {
		i := w.redone[head]
		w.mark[i] = 0
		for set := w.link[i] & linked; set != 0; set &= set - 1 {
			if j := w.neighbour(i, lowest(set)); w.label[j] != ^seed {
				w.label[j] = ^seed
				w.redone = append(w.redone, j)
			}
		}
	}
}

// linkWithin links the cut edges that have one gathered region on both sides.
func (w *worker) linkWithin(pixels []int32) {
	for _, i := range pixels {
		for cut := ^w.link[i] & w.around; cut != 0; cut &= cut - 1 {
			d := lowest(cut)
			if *w.flowOf(i, d) != 0 && w.label[w.neighbour(i, d)] == w.label[i] {
				w.link[i] |= 1 << d
			}
		}
	}
}
