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

// drain sends the suspects' excess above the slack to the nearest pixels that have room for it,
// and then fills their deficits alike. What cannot be drained is cut off, and left for finishParts.
// The rest of the region is not looked at. It reports false if it gave up.
func (w *worker) drain(ctx context.Context, value float64, suspects []int32) bool {
	for side, sign := range away {
		limit := value + sign*w.slack
		w.region, w.unbalanced = w.region[:0], w.unbalanced[:0]
		for _, i := range suspects {
			if v := w.unlevelled(i); w.link[i]&eased != 0 && sign*(v-limit) > noiseShare*w.slack {
				w.u[i], w.unbalanced = v, append(w.unbalanced, i)
			}
		}
		w.passive = sink >> side
		closed := w.maxFlow(ctx, limit)
		if w.passive = 0; w.gaveUp(ctx) {
			return false
		}
		for _, i := range w.region {
			if w.u[i] = value; w.mark[i]&closed != 0 {
				w.cutOff(i, closed)
			}
		}
		for _, i := range w.region {
			w.mark[i] = 0
		}
	}
	return true
}

// cutOff takes a pixel on the closed side of a minimum cut out of its eased region.
func (w *worker) cutOff(i int32, closed uint8) {
	for set := w.link[i] & linked; set != 0; set &= set - 1 {
		if d := lowest(set); w.mark[w.neighbour(i, d)]&closed == 0 {
			w.cut(i, d)
		}
	}
	w.u[i], w.link[i], w.loose = w.unlevelled(i), w.link[i]&^eased, append(w.loose, i)
	if w.joining {
		w.redone = append(w.redone, i)
	}
}

// plantRoom makes a free pixel a root of the passive side, if it can take some of what the other side sends.
func (w *worker) plantRoom(i int32) bool {
	v, side := w.unlevelled(i), sideIndex(w.passive)
	if away[side]*(v-w.balance) <= w.noise {
		return false
	}
	w.u[i] = v
	w.enter(i, w.passive|terminal, 0, 0)
	return true
}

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

// mostExcess returns the largest that any pixel has kept, with its rounding.
func (s *Solver) mostExcess() (most float64) {
	parts := make([]float64, s.blocks())
	s.forBlocks(func(w *worker, k, top, bottom int) {
		var own float64
		for row := top; row < bottom; row++ {
			u, input := s.u[row*s.cols:][:s.cols], s.input.Pix[row*s.cols:][:s.cols]
			for j, v := range w.unlevelledRow(row) {
				if engine.Finite(input[j]) { // and then NaN anywhere else makes the bound NaN
					own = max(own, math.Abs(v-u[j])+s.tolerance(math.Abs(v)+math.Abs(s.input.centre)))
				}
			}
		}
		parts[k] = own
	})
	for _, own := range parts {
		most = max(most, own)
	}
	return most
}
