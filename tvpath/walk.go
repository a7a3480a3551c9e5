package tvpath

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"
)

// lassoOctavesBelow keeps default Lasso frames near the suggested ρ: below it
// the kinks multiply, and memory grows with their square.
const lassoOctavesBelow = 0.5

// walk is a Lasso path followed in small steps to just past its least risk.
type walk struct {
	frames []*Result // whose Elapsed counts from the start of the path
	best   int
}

// walk starts at top, or at the flat image if that is 0. It keeps at least
// want frames if the path is long enough; with want = 0, only the best one.
func (r *run) walk(ctx context.Context, top float64, want int) (*walk, error) {
	flat, err := r.flatRho(ctx)
	if err != nil {
		return nil, err
	}
	if flat == 0 { // a constant image: every ρ gives the same
		flat = 1
	}
	if top == 0 {
		top = threeDigits(1.01 * flat)
	}
	perOctave := max(8, float64(want)/2)
	w := &walk{}
	for step, rho := 1.0, top; ; step++ {
		frame, err := r.solve(ctx, rho)
		if err != nil {
			return nil, err
		}
		w.add(frame, want > 0)
		if r.endsPath(frame) || rho == 0 || len(w.frames) >= want && w.pastBest(r.suggestion) {
			break
		}
		if rho = min(top, flat) * math.Exp2(-step/perOctave); perOctave <= 32 {
			rho = threeDigits(rho)
		}
		if rho < 1e-6*min(top, flat) {
			rho = 0
		}
	}
	r.suggestion.Rho, r.suggested = w.frames[w.best].Rho, true
	for _, frame := range w.frames {
		frame.Suggestion = r.suggestion
	}
	return w, nil
}

func (w *walk) add(frame *Result, keepAll bool) {
	if len(w.frames) > 0 {
		last := w.last()
		if frame.Rho >= last.Rho { // the path ended where it stood
			last.Status = frame.Status
			return
		}
		frame.Elapsed += last.Elapsed
		if frame.Risk < w.frames[w.best].Risk {
			w.best = len(w.frames)
		}
	}
	w.frames = append(w.frames, frame)
	if !keepAll {
		w.frames, w.best = []*Result{w.frames[w.best], frame}, 0
	}
}

func (w *walk) last() *Result { return w.frames[len(w.frames)-1] }

// pastBest reports whether the risk has risen above its least by more than
// chance would. Each new degree of freedom moves the estimate by about σ².
func (w *walk) pastBest(sug *Suggestion) bool {
	var sigma float64
	for _, p := range sug.Planes {
		sigma = max(sigma, p.Sigma)
	}
	best, last := w.frames[w.best], w.last()
	return sigma > 0 && (last.Risk-best.Risk)/sigma/sigma > 3*math.Sqrt(max(last.DF-best.DF, 0)+10)
}

// choose returns n of the frames: the first, the best and the last, then each
// time the one farthest from those chosen, on a scale that is finer near the
// best. Until half are within 4× of the best, it looks only there.
func (w *walk) choose(n int) []*Result {
	centre := cmp.Or(w.frames[w.best].Rho, w.frames[max(w.best-1, 0)].Rho)
	octaves := func(i int) float64 { return max(math.Log2(w.frames[i].Rho/centre), -64) }
	isNear := func(i int) bool { return math.Abs(octaves(i)) <= 2 }
	var chosen []int
	near := 0
	take := func(i int) {
		if len(chosen) < n && !slices.Contains(chosen, i) {
			chosen = append(chosen, i)
			if isNear(i) {
				near++
			}
		}
	}
	take(w.best)
	take(0)
	take(len(w.frames) - 1)
	for len(chosen) < min(n, len(w.frames)) {
		next, widest := 0, 0.0
		for i := range w.frames {
			gap := math.Inf(1)
			for _, j := range chosen {
				gap = min(gap, math.Abs(math.Asinh(octaves(i))-math.Asinh(octaves(j))))
			}
			if gap > 0 && 2*near < n && isNear(i) {
				gap += 100
			}
			if gap > widest {
				next, widest = i, gap
			}
		}
		if widest == 0 {
			break
		}
		take(next)
	}
	slices.Sort(chosen)
	frames := make([]*Result, len(chosen))
	for i, j := range chosen {
		frames[i] = w.frames[j]
	}
	return frames
}

func (r *run) denoiseByWalking(ctx context.Context) (*Result, error) {
	if r.suggestion.Sigma == 0 {
		r.suggested = true
		return r.solveOnce(ctx, 0)
	}
	w, err := r.walk(ctx, 0, 0)
	if err != nil {
		return nil, err
	}
	best := w.frames[w.best]
	best.Status, best.Elapsed = w.last().Status, w.last().Elapsed
	return best, nil
}

func (r *run) traceByWalking(ctx context.Context, ladder Ladder, path *Path, deliver func(*Result) error) error {
	w, err := r.walk(ctx, ladder.Max, ladder.frames())
	if err != nil {
		return err
	}
	path.Status = w.last().Status
	var before time.Duration
	for _, frame := range w.choose(ladder.frames()) {
		frame.Elapsed, before = frame.Elapsed-before, frame.Elapsed
		if err := deliver(frame); err != nil {
			return err
		}
	}
	return nil
}

// endsPath reports whether no smaller ρ can be reached after this frame.
func (m model) endsPath(frame *Result) bool { return m.Method == Lasso && frame.Status != Optimal }
