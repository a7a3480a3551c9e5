package tvpath

import (
	"context"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/memlimit"
)

// Solve returns the minimiser at rho. Given a frame's ρ and the same settings,
// it returns that frame again.
func Solve(ctx context.Context, img Image, rho float64, s Settings) (*Result, error) {
	if err := checkAmount("Rho", rho); err != nil {
		return nil, err
	}
	p, err := newPlan(ctx, img, s, once)
	if err != nil {
		return nil, err
	}
	p.lone = true
	return p.Solve(ctx, rho, nil)
}

// Denoise returns the minimiser at the suggested ρ. If ρ must be found by following a [Lasso] path
// (see [Suggest]), it follows the path until the risk has clearly passed its minimum. If the path
// ends sooner, it returns the best image so far, and the status gives the reason.
func Denoise(ctx context.Context, img Image, s Settings) (*Result, error) {
	p, err := newPlan(ctx, img, s, once)
	if err != nil {
		return nil, err
	}
	best, err := p.suggest(ctx)
	if best != nil || err != nil {
		return best, err
	}
	p.lone = true
	return p.Solve(ctx, p.suggestion.Rho, nil)
}

// Path describes the frames that [Trace] delivered.
type Path struct {
	Frames []Fit
	// Suggested indexes the frame at the suggested ρ, or the nearest to it.
	Suggested  int
	Suggestion *Suggestion
	// Status is Optimal, or says why a frame fell short or the path ended early.
	Status Status
}

// Trace solves at each ρ of the ladder and passes each frame to emit, which may keep it. The
// largest ρ comes first, unless [Ladder.SuggestedFirst] is set. An error from emit ends the path
// and is returned.
//
// A [Lasso] path that ends early has fewer frames, and the last is at the ρ that it reached. If ρ
// must be found by following the path (see [Suggest]) and the ladder does not fix its last frame,
// Trace runs until the risk has clearly passed its minimum. Only then does it emit the frames.
func Trace(ctx context.Context, img Image, ladder Ladder, s Settings, emit func(index int, frame *Result) error) (*Path, error) {
	if err := ladder.Validate(); err != nil {
		return nil, err
	}
	p, err := newPlan(ctx, img, s, falling)
	if err != nil {
		return nil, err
	}
	if err := p.searchSample(ctx); err != nil {
		return nil, err
	}
	path := &Path{Suggestion: p.suggestion, Status: Optimal}
	deliver := func(index int, frame *Result) error {
		path.Frames = append(path.Frames, make([]Fit, max(index+1-len(path.Frames), 0))...)
		path.Frames[index] = frame.Fit
		path.Status = engine.Worse(path.Status, frame.Status)
		if emit == nil {
			return nil
		}
		return emit(index, frame)
	}
	if p.suggested || len(ladder.Rhos) > 0 || ladder.Min > 0 {
		err = p.descend(ctx, ladder, deliver)
	} else {
		err = p.traceByWalking(ctx, ladder, path, deliver)
	}
	if err != nil {
		return nil, err
	}
	p.markSuggested(path)
	return path, nil
}

// descend delivers the frames of a ladder whose ρ are known beforehand.
func (p *Plan) descend(ctx context.Context, ladder Ladder, deliver func(int, *Result) error) (err error) {
	at := landmarks{suggested: p.suggestion.Rho, depth: octavesBelow, samples: len(p.planes) * p.input.Rows * p.input.Cols}
	if at.contrast = p.suggestion.Contrast; p.suggestion.Gain > 0 { // over the mean count
		at.contrast *= p.suggestion.Gain / p.suggestion.Sigma / p.suggestion.Sigma / p.suggestion.Ratios[p.suggestion.lead()]
	}
	if at.kinks = p.setup.solved.Method.Kinks; at.kinks {
		at.depth = octavesBelowKinks
	}
	if len(ladder.Rhos) == 0 && ladder.Max == 0 {
		if at.flat, err = p.flatRho(ctx); err != nil {
			return err
		}
	}
	rhos := ladder.rhos(at)
	p.progress.expect(len(rhos) * len(p.planes))
	order := make([]int, len(rhos))
	for i := range order {
		order[i] = i
	}
	if first := nearest(rhos, p.suggestion.Rho); ladder.SuggestedFirst && p.suggested && !at.kinks {
		order = slices.Insert(slices.Delete(order, first, first+1), 0, first)
	}
	for _, i := range order {
		frame, err := p.solve(ctx, rhos[i], nil)
		if err != nil {
			return err
		}
		ended := p.setup.solved.Method.Kinks && frame.Status != Optimal
		if err := deliver(i, frame); err != nil || ended {
			return err
		}
		memlimit.Reclaim(p.input.Rows * p.input.Cols)
	}
	return nil
}

// markSuggested finds the suggested frame. Where no search was made, it is the one of least risk.
func (p *Plan) markSuggested(path *Path) {
	rhos := make([]float64, len(path.Frames))
	for i, frame := range path.Frames {
		rhos[i] = frame.Rho
		if frame.Risk < path.Frames[path.Suggested].Risk {
			path.Suggested = i
		}
	}
	if p.suggested {
		path.Suggested = nearest(rhos, p.suggestion.Rho)
	} else {
		p.suggestion.Rho = rhos[path.Suggested]
	}
}
