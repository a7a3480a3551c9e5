package tvpath

import (
	"cmp"
	"context"
	"math"
	"time"

	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/suggest"
)

// walk seeks ρ along the image's own path, from top or else from the flat image.
// A frame's Elapsed counts from the start. The best frame keeps its image, and so
// do the others, if any are wanted, up to a quarter of the memory.
func (p *Plan) walk(ctx context.Context, top float64, want int) (*suggest.Walk, []*Result, error) {
	flat, err := p.flatRho(ctx)
	if err != nil {
		return nil, nil, err
	}
	flat = cmp.Or(flat, 1) // a constant image gives the same at every ρ
	rho := cmp.Or(top, suggest.ThreeDigits(1.01*flat))
	w := &suggest.Walk{Top: min(rho, flat), Want: want}
	for _, level := range p.suggestion.Planes {
		w.Sigma = max(w.Sigma, level.Sigma)
	}
	room := min(want, 1) * int(cmp.Or(p.setup.MaxMemory, lasso.DefaultMaxMemory)/4/8) / (len(p.planes) * len(p.input.Planes[0]))
	var frames []*Result
	p.progress.expect(0)
	for more := true; more; {
		frame, err := p.solve(ctx, rho, nil)
		if err != nil {
			return nil, nil, err
		}
		if n := len(frames); n > 0 {
			if frame.Rho >= frames[n-1].Rho { // the path ended where it stood
				frames[n-1].Status = frame.Status
				break
			}
			frame.Elapsed += frames[n-1].Elapsed
		}
		frames = append(frames, frame)
		beaten := w.Best
		rho, more = w.Add(suggest.Step{Rho: frame.Rho, Risk: frame.Risk, DF: frame.DF})
		more = more && frame.Status == Optimal
		for _, i := range []int{beaten, len(frames) - 1} {
			if i >= room && i != w.Best {
				frames[i].Image = Image{}
			}
		}
	}
	var floor float64
	for _, plane := range p.planes {
		floor += plane.risk.Floor(float64(len(p.input.Planes[0])))
	}
	for _, frame := range frames {
		frame.Risk = max(frame.Risk, min(floor, math.MaxFloat64))
	}
	p.suggestion.Rho, p.suggested = frames[w.Best].Rho, true
	frames[w.Best].Suggestion = p.suggestion
	return w, frames, nil
}

func (p *Plan) traceByWalking(ctx context.Context, ladder Ladder, path *Path, deliver func(int, *Result) error) error {
	w, frames, err := p.walk(ctx, ladder.Max, ladder.frames())
	if err != nil {
		return err
	}
	path.Status = frames[len(frames)-1].Status
	p.setup.Kink = nil // for the frames that lost their images, the path is followed again
	for k := range p.planes {
		p.planes[k].solver = nil
	}
	var before time.Duration
	for index, i := range w.Choose(ladder.frames()) {
		frame := *frames[i]
		if frame.Image.Planes == nil {
			again, err := p.solve(ctx, frame.Rho, nil)
			if err != nil {
				return err
			}
			frame.Image = again.Image
		}
		frame.Suggestion, frame.Elapsed, before = p.suggestion, frame.Elapsed-before, frame.Elapsed
		if err := deliver(index, &frame); err != nil {
			return err
		}
	}
	return nil
}
