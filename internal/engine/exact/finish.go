package exact

import (
	"context"
	"math"
)

// A worker finishes one region at a time, with buffers of its own.
type worker struct {
	*network
	region     []int32 // the region's pixels, each after its parent in the spanning tree
	tight      []int32 // pixels with links that the spanning tree avoids
	unbalanced []int32 // pixels whose excess the tree could not carry
	parts      []part
	axisLinks  []links
	size       int // of the region before any cut
	extent     int // the most pixels that a search can meet
	effort     int // the max-flow steps that the region may still take
	wanted     int // the most iterations that a region given up would need
	// These serve eased regions. passive is the side that a search does not grow, and loose has the pixels that were cut off.
	passive         uint8
	suspects, loose []int32
	row             []float64
	fence           fence
	patchwork
	findings
	search
	_ [64]byte // keeps workers off each other's cache lines
}

// A part is what a cut left of a region: the pixels linked to seed, whose
// values lie in [low, high].
type part struct {
	seed      int32
	low, high float64
}

// finishRegions solves each region exactly, given the flow on the edges around
// it. If it gave any up, it returns the iterations of warm start that it wants.
func (s *Solver) finishRegions(ctx context.Context) (wanted int, err error) {
	if s.kept = sized(s.kept, s.blocks()); s.sweeps() {
		wanted = s.sweepRegions(ctx)
	} else {
		wanted = s.searchRegions(ctx)
	}
	for k := range s.workers {
		wanted, s.workers[k].wanted = max(wanted, s.workers[k].wanted), 0
	}
	s.budget = budget{unlimited: true}
	return wanted, ctx.Err()
}

func whole(seed int32) part { return part{seed, math.Inf(-1), math.Inf(1)} }

func (s *Solver) sweepRegions(ctx context.Context) (wanted int) {
	s.labelPieces()
	if s.levelPieces(); !s.budget.unlimited {
		if wanted = s.budget.foresee(s.pieces, s.sizes, len(s.u)); wanted > 0 && !s.startEasing() {
			return wanted
		}
	}
	s.levelRegions()
	regions := s.overloadedRegions()
	if s.slack > 0 {
		if wanted = s.markEased(regions); wanted > 0 {
			return wanted
		}
	}
	s.forEach(len(regions), func(w *worker, k int) {
		if ctx.Err() == nil {
			w.relieve(ctx, regions[k])
		}
	})
	return 0
}

func (s *Solver) searchRegions(ctx context.Context) (wanted int) {
	s.labelRegions()
	if wanted = s.easeGround(ctx); wanted > 0 {
		return wanted
	}
	s.forEach(len(s.kept), func(w *worker, k int) {
		if ctx.Err() == nil {
			for _, seed := range s.kept[k].seeds {
				w.finish(ctx, seed)
			}
		}
	})
	return 0
}

// finish levels the unmarked region around seed, splitting it wherever its
// edges cannot carry the flow that this takes.
func (w *worker) finish(ctx context.Context, seed int32) {
	if w.isFinished(seed) {
		return
	}
	w.span(seed)
	if w.begin(len(w.region)); w.finishSpanned(ctx, whole(seed)) {
		w.finishParts(ctx)
	}
}

// begin starts on a region of this size.
func (w *worker) begin(size int) {
	w.parts, w.loose, w.size, w.effort = w.parts[:0], w.loose[:0], size, w.budget.steps(size, len(w.u))
	w.extent = size
}

// finishParts finishes what cuts have left of the region.
func (w *worker) finishParts(ctx context.Context) {
	for len(w.parts)+len(w.loose) > 0 {
		var p part
		if last := len(w.parts) - 1; last >= 0 {
			p, w.parts = w.parts[last], w.parts[:last]
		} else {
			p, w.loose = whole(w.loose[len(w.loose)-1]), w.loose[:len(w.loose)-1]
		}
		if w.isFinished(p.seed) {
			continue
		}
		w.span(p.seed)
		if !w.finishSpanned(ctx, p) {
			return
		}
	}
}

// isFinished reports whether a pixel was finished through another seed.
func (w *worker) isFinished(i int32) bool { return w.mark[i] != 0 || w.link[i]&eased != 0 }

func (w *worker) finishSpanned(ctx context.Context, p part) bool {
	w.extent = len(w.region)
	value, balance := w.level(p)
	if w.eases(len(w.region)) {
		return w.ease(ctx, value)
	}
	return w.settle(ctx, p, value, balance, math.IsInf(value, 1) || w.route(balance))
}

// settle gives a part its value if its flow balances or can be made to, and splits it
// otherwise. It reports false if it gave the region up.
func (w *worker) settle(ctx context.Context, p part, value, balance float64, balanced bool) bool {
	if !balanced {
		closed := w.maxFlow(ctx, balance)
		if w.gaveUp(ctx) {
			return false
		}
		if closed != 0 {
			w.split(p, value, closed)
			return true
		}
	}
	for _, i := range w.region {
		w.u[i], w.label[i] = value, p.seed
	}
	return true
}

// gaveUp reports whether max-flow has stopped short, and then asks for a longer warm start.
func (w *worker) gaveUp(ctx context.Context) bool {
	if w.effort < 0 {
		w.wanted = max(w.wanted, w.budget.iterationsFor(w.size))
	}
	return w.effort < 0 || ctx.Err() != nil
}

func (w *worker) cut(i int32, d direction) {
	w.link[i] &^= (1 | 1<<roomy) << d
	w.link[w.neighbour(i, d)] &^= (1 | 1<<roomy) << opposite(d)
}

// split cuts the region between the closed side of a minimum cut and the rest.
// The sources' side lies above value, and the other at or below it.
func (w *worker) split(p part, value float64, closed uint8) {
	inside, outside := part{low: value, high: p.high}, part{low: p.low, high: value}
	if closed == sink {
		inside, outside = outside, inside
	}
	for _, i := range w.region {
		if w.mark[i]&closed == 0 {
			continue
		}
		for set := w.link[i] & linked; set != 0; set &= set - 1 {
			d := lowest(set)
			if j := w.neighbour(i, d); w.mark[j]&closed == 0 {
				w.cut(i, d)
				inside.seed, outside.seed = i, j
				w.parts = append(w.parts, inside, outside)
			}
		}
	}
	for _, i := range w.region {
		w.mark[i] = 0
	}
}
