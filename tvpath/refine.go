package tvpath

import (
	"context"
	"image"
	"time"

	"example.com/exactpath/internal/refine"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/sys/memlimit"
)

// refine replaces the solved planes by the input, filtered under their guidance.
func (p *Plan) refine(ctx context.Context, solved [][]float64, fit *Fit) error {
	started, m := time.Now(), p.setup.solved
	if !p.keep { // the last plane's solver is of no use to the next solve's first
		p.spare = plane{}
		memlimit.Reclaim(len(solved[0]))
	}
	job := refine.Image{Rows: p.input.Rows, Cols: p.input.Cols, Colour: m.Opponent(), Threads: m.Threads}
	for k, level := range p.suggestion.Planes {
		job.Planes = append(job.Planes, refine.PlaneOf(suggest.Level(level), fit.PlaneRhos[k], p.suggestion.Rho*p.suggestion.Ratios[k]))
	}
	job.Read = func(r image.Rectangle, noisy, guide [][]float64) error {
		channels := make([][]float64, len(p.input.Planes))
		for y := range r.Dy() {
			from := (r.Min.Y+y)*job.Cols + r.Min.X
			for c, channel := range p.input.Planes {
				channels[c] = channel[from:]
			}
			for k := range solved {
				m.Forward(noisy[k][y*r.Dx():][:r.Dx()], k, channels)
				copy(guide[k][y*r.Dx():][:r.Dx()], solved[k][from:])
			}
		}
		return nil
	}
	err := job.Run(ctx, func(top int, band [][]float64) error {
		for k := range band {
			copy(solved[k][top*job.Cols:], band[k])
		}
		if p.setup.Progress != nil {
			p.setup.Progress(Progress{Stage: Refining, Done: top + len(band[0])/job.Cols, Total: job.Rows})
		}
		return nil
	})
	fit.Elapsed += time.Since(started)
	return err
}
