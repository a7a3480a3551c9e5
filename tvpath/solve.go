package tvpath

import "context"

// Solve returns the minimiser at rho. Given a frame's ρ and the same settings,
// it returns that frame again.
func Solve(ctx context.Context, img Image, rho float64, s Settings) (*Result, error) {
	if err := checkAmount("Rho", rho); err != nil {
		return nil, err
	}
	r, err := newRun(ctx, img, s)
	if err != nil {
		return nil, err
	}
	if r.Color == Opponent { // the chroma planes' ρ come from the suggestion
		if err := r.suggest(ctx); err != nil {
			return nil, err
		}
	}
	return r.solveOnce(ctx, rho)
}

// Denoise returns the minimiser at the suggested ρ. Under [Lasso] it follows the
// path until the risk has clearly passed its minimum; if the path ends before
// that, it returns the best image so far, with the reason as its status.
func Denoise(ctx context.Context, img Image, s Settings) (*Result, error) {
	r, err := newRun(ctx, img, s)
	if err != nil {
		return nil, err
	}
	if err := r.suggest(ctx); err != nil {
		return nil, err
	}
	if !r.suggested {
		return r.denoiseByWalking(ctx)
	}
	return r.solveOnce(ctx, r.suggestion.Rho)
}

// Path describes the frames that [Trace] delivered.
type Path struct {
	Frames []Fit
	// Suggested indexes the frame at the suggested ρ, or the nearest to it.
	Suggested  int
	Suggestion *Suggestion
	// Status is Optimal, or else why a frame fell short or the path ended early.
	Status Status
}

// Trace solves at each ρ of the ladder, largest first, and hands each frame to
// emit, which may keep it. An error from emit ends the path and is returned.
//
// A [Lasso] path that ends early has fewer frames, the last at the ρ it reached.
// Unless the ladder fixes its last frame, a Lasso path runs until the risk has
// clearly passed its minimum, and only then are its frames emitted.
func Trace(ctx context.Context, img Image, ladder Ladder, s Settings, emit func(index int, frame *Result) error) (*Path, error) {
	if err := ladder.Validate(); err != nil {
		return nil, err
	}
	r, err := newRun(ctx, img, s)
	if err != nil {
		return nil, err
	}
	if err := r.suggest(ctx); err != nil {
		return nil, err
	}
	r.keepSolvers()
	path := &Path{Suggestion: r.suggestion, Status: Optimal}
	deliver := func(frame *Result) error {
		path.Frames = append(path.Frames, frame.Fit)
		path.Status = worse(path.Status, frame.Status)
		if emit == nil {
			return nil
		}
		return emit(len(path.Frames)-1, frame)
	}
	if r.suggested || len(ladder.Rhos) > 0 || ladder.Min > 0 {
		err = r.descend(ctx, ladder, deliver)
	} else {
		err = r.traceByWalking(ctx, ladder, path, deliver)
	}
	if err != nil {
		return nil, err
	}
	r.markSuggested(path)
	return path, nil
}

// descend delivers the frames of a ladder whose ρ are known beforehand.
func (r *run) descend(ctx context.Context, ladder Ladder, deliver func(*Result) error) error {
	at := landmarks{suggested: r.suggestion.Rho, depth: octavesBelow, samples: len(r.planes) * r.input.Rows * r.input.Cols}
	if r.Method == Lasso {
		at.depth = lassoOctavesBelow
	}
	if len(ladder.Rhos) == 0 && ladder.Max == 0 {
		var err error
		if at.flat, err = r.flatRho(ctx); err != nil {
			return err
		}
	}
	rhos := ladder.rhos(at)
	r.progress.solves = len(rhos) * len(r.planes)
	for _, rho := range rhos {
		frame, err := r.solve(ctx, rho)
		if err != nil {
			return err
		}
		ended := r.endsPath(frame)
		if err := deliver(frame); err != nil || ended {
			return err
		}
	}
	return nil
}

// markSuggested finds the suggested frame. Where no search was made, it is the one of least risk.
func (r *run) markSuggested(path *Path) {
	rhos := make([]float64, len(path.Frames))
	for i, frame := range path.Frames {
		rhos[i] = frame.Rho
		if frame.Risk < path.Frames[path.Suggested].Risk {
			path.Suggested = i
		}
	}
	if r.suggested {
		path.Suggested = nearest(rhos, r.suggestion.Rho)
	} else {
		r.suggestion.Rho = rhos[path.Suggested]
	}
}
