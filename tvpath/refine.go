package tvpath

import (
	"context"
	"image"
	"time"

	"example.com/exactpath/internal/model"
	"example.com/exactpath/internal/planes"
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
	cols := p.input.Cols
	job := model.Refinement{Size: image.Pt(cols, p.input.Rows), Map: m.Map, Threads: m.Threads}
	for k, level := range p.suggestion.Planes {
		job.Filters = append(job.Filters, refine.PlaneOf(suggest.Level(level), fit.PlaneRhos[k], p.suggestion.Rho*p.suggestion.Ratios[k]))
	}
	job.Input = func(r image.Rectangle, use func(image.Point, planes.Image) error) (err error) {
		row := planes.Image{Rows: 1, Cols: r.Dx(), Planes: make([][]float64, len(p.input.Planes))}
		for at := r.Min; err == nil && at.Y < r.Max.Y; at.Y++ {
			for c, channel := range p.input.Planes {
				row.Planes[c] = channel[at.Y*cols+at.X:]
			}
			err = use(at, row)
		}
		return err
	}
	job.Guide = func(r image.Rectangle, guide [][]float64) error {
		for k, plane := range solved {
			for y := range r.Dy() {
				copy(guide[k][y*r.Dx():][:r.Dx()], plane[(r.Min.Y+y)*cols+r.Min.X:])
			}
		}
		return nil
	}
	err := job.Run(ctx, func(top int, band [][]float64) error {
		for k := range band {
			copy(solved[k][top*cols:], band[k])
		}
		if p.setup.Progress != nil {
			p.setup.Progress(Progress{Stage: Refining, Done: top + len(band[0])/cols, Total: p.input.Rows})
		}
		return nil
	})
	fit.Elapsed += time.Since(started)
	return err
}
