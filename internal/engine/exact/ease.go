package exact

import (
	"context"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// Noise on an even ground merges into one wide region, and levelling that exactly takes thousands of
// iterations. Under a tolerance such a region is eased instead: it gets its mean, and its pixels
// keep any excess within the slack. The result is then the exact minimiser for an input that differs
// by those excesses. The minimiser rises with its input and follows an added constant, so it is off by no more.

const (
	// eased is set in the links of such a region's pixels. Their marks are 0 between searches.
	eased links = 1 << 6
	// leastEased is the size from which a region is eased. Smaller ones are quickly made exact.
	leastEased = 1 << 12
	// slackShare of the tolerance may stay on a pixel. A search overlooks up to noiseShare of that.
	slackShare, noiseShare = 0.96, 1.0 / 32
)

// SetTolerance lets each sample of a later solution be this far from the minimiser's, if a wide
// region proves hard. Fit.Bound then says how far. It serves the Gaussian loss, and 0 is exact.
func (s *Solver) SetTolerance(tolerance float64) { s.allowed = tolerance }

// mayEase reports whether the problem can have a region that is worth easing, and float32 can come near enough.
func (s *Solver) mayEase() bool {
	const finest = 1e-5 // of ρ
	return !s.input.Poisson && len(s.u) >= leastHard && s.allowed > finest*s.mostFlow
}

// startEasing reports whether the solve has turned to easing, now or before.
func (s *Solver) startEasing() bool {
	if s.mayEase() {
		s.slack, s.budget.easing = slackShare*s.allowed, true
	}
	return s.slack > 0
}

func (n *network) eases(size int) bool { return n.slack > 0 && size >= leastEased }

// unlevelled returns what pixel i would be if it kept its excess.
func (n *network) unlevelled(i int32) float64 {
	within, across := n.outflow(i)
	return (n.in.Pix[i] - n.in.centre) - (within + across)
}

// markEased takes the regions that a sweep has held back, marks the wide ones as eased, and gives
// each its suspects: the pixels whose excess is above the slack. Where those are too many, it returns what foreseeEasing does.
func (s *Solver) markEased(regions []overloaded) (wanted int) {
	bySeed := map[int32]*overloaded{}
	for k := range regions {
		if r := &regions[k]; r.edges == nil && s.eases(int(r.size)) {
			bySeed[r.seed], s.mark[r.seed] = r, spanned
		}
	}
	isEased := func(i int32) bool { return s.mark[s.label[s.label[i]]] != 0 }
	if wanted = s.foreseeEasing(func(i int32) bool { return isEased(i) && math.Abs(s.unlevelled(i)-s.u[i]) > s.slack }); wanted > 0 {
		return wanted
	}
	s.forBlocks(func(w *worker, k, top, bottom int) {
		b := &s.kept[k]
		b.seeds = b.seeds[:0]
		for row := top; row < bottom; row++ {
			for j, v := range w.unlevelledRow(row) {
				if i := int32(row*s.cols + j); isEased(i) {
					if s.link[i] |= eased; math.Abs(v-s.u[i]) > s.slack {
						b.seeds = append(b.seeds, i)
					}
				}
			}
		}
	})
	var r *overloaded
	for _, b := range s.kept {
		for _, i := range b.seeds {
			if seed := s.label[s.label[i]]; r == nil || r.seed != seed {
				r = bySeed[seed]
			}
			r.suspects = append(r.suspects, i)
		}
	}
	for seed := range bySeed {
		s.mark[seed] = 0
	}
	return 0
}

// foreseeEasing returns a longer warm start if so many pixels are suspects that this would cost less than draining them, and else 0.
func (s *Solver) foreseeEasing(isSuspect func(i int32) bool) (wanted int) {
	const samples, mostShare = 4096, 0.1
	suspects := s.input.sample(samples, func(i, _ int) float64 { return float64(bit(isSuspect(int32(i)))) })
	if s.budget.unlimited || engine.Sum(suspects) < mostShare*samples {
		return 0
	}
	return s.budget.iterationsFor(len(s.u))
}

// easeGround, after labelRegions, eases a region that fills much of a large volume. Nothing foretells how
// hard that is but its size, and a search through it would run on one thread. It returns what foreseeEasing does.
func (s *Solver) easeGround(ctx context.Context) (wanted int) {
	const samples, leastShare = 256, 0.25
	votes, root := map[int32]int{}, int32(0)
	for _, label := range s.input.sample(samples*int(bit(s.mayEase())), func(i, _ int) float64 { return float64(s.label.root(int32(i))) }) {
		if votes[int32(label)]++; votes[int32(label)] > votes[root] {
			root = int32(label)
		}
	}
	if share := float64(votes[root]) / samples; share < leastShare || share*float64(len(s.u)) < 4*leastHard || !s.startEasing() {
		return 0
	}
	origin, sums, sizes := s.u[root], make([]float64, s.blocks()), make([]float64, s.blocks())
	s.forBlocks(func(_ *worker, k, top, bottom int) {
		last, isGround, sum, size := int32(-1), false, 0.0, 0.0
		for i := top * s.cols; i < bottom*s.cols; i++ {
			if label := s.label[i]; label != last {
				last, isGround = label, s.label.root(label) == root
			}
			if isGround {
				s.link[i], sum, size = s.link[i]|eased, sum+(s.u[i]-origin), size+1
			}
		}
		sums[k], sizes[k] = sum, size
	})
	value, suspects := origin+engine.Sum(sums)/engine.Sum(sizes), make([][]int32, s.blocks())
	isSuspect := func(i int32) bool { return s.link[i]&eased != 0 && math.Abs(s.u[i]-value) > s.slack }
	if wanted = s.foreseeEasing(isSuspect); wanted > 0 {
		return wanted
	}
	s.forBlocks(func(_ *worker, k, top, bottom int) {
		for i := int32(top * s.cols); i < int32(bottom*s.cols); i++ {
			if isSuspect(i) {
				suspects[k] = append(suspects[k], i)
			}
			if s.link[i]&eased != 0 {
				s.u[i] = value
			}
		}
	})
	w := &s.workers[0]
	if w.begin(int(engine.Sum(sizes))); w.drain(ctx, value, slices.Concat(suspects...)) {
		w.finishParts(ctx)
	}
	return w.wanted
}

func (w *worker) unlevelledRow(row int) []float64 {
	f := w.flowsOf(row)
	w.row = resize(w.row, w.cols)
	subtractOutflow(w.row, w.in.Pix[row*w.cols:], &f, w.in.centre)
	return w.row
}

// ease gives the listed region a value, and drains the excess that is then above the slack.
func (w *worker) ease(ctx context.Context, value float64) bool {
	w.suspects = w.suspects[:0]
	for _, i := range w.region {
		if math.Abs(w.u[i]-value) > w.slack {
			w.suspects = append(w.suspects, i)
		}
		w.u[i], w.mark[i], w.link[i], w.label[i] = value, 0, w.link[i]|eased, i
	}
	return w.drain(ctx, value, w.suspects)
}
