package tvpath

import (
	"context"
	"slices"
	"time"

	"example.com/exactpath/internal/engine"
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
	bounds := m.On(engine.Plane{Rows: p.input.Rows, Cols: p.input.Cols}).Box()
	job := model.Refinement{Bounds: bounds, Map: m.Map, Threads: m.Threads}
	if fit.ZWeights != nil {
		job.ZWeight = fit.ZWeights[0]
	}
	for k, level := range p.suggestion.Planes {
		job.Filters = append(job.Filters, refine.PlaneOf(suggest.Level(level), fit.PlaneRhos[k], p.suggestion.Rho*p.suggestion.Ratios[k]))
	}
	job.Input = func(box engine.Box, use func(engine.Point, planes.Image) error) error {
		row := planes.Image{Rows: 1, Cols: box[engine.X].Len(), Planes: make([][]float64, len(p.input.Planes))}
		for at := range box.Rows() {
			for c, channel := range p.input.Planes {
				row.Planes[c] = channel[bounds.Index(at):]
			}
			if err := use(at, row); err != nil {
				return err
			}
		}
		return nil
	}
	job.Guide = func(box engine.Box, guide [][]float64) error {
		copyBox(box, guide, box, solved, bounds)
		return nil
	}
	err := refineInPlace(ctx, job, solved, func(rows int) {
		if p.setup.Progress != nil {
			p.setup.Progress(Progress{Stage: Refining, Done: rows, Total: p.input.Rows})
		}
	})
	fit.Elapsed += time.Since(started)
	return err
}

// refineInPlace holds each part of the result back until the guide under it is read no more.
// It tells progress how many rows' worth of samples are done.
func refineInPlace(ctx context.Context, job model.Refinement, solved [][]float64, progress func(rows int)) error {
	type part struct {
		engine.Box
		planes [][]float64
	}
	var held []part
	store := func(p part) { copyBox(p.Box, solved, job.Bounds, p.planes, p.Box) }
	done, rows := 0, job.Bounds[engine.Y]
	err := job.Run(ctx, rows, func(box engine.Box, planes [][]float64) error {
		next := part{box, make([][]float64, len(planes))}
		if len(held) > 0 && held[0].Box[engine.Y].To <= job.Reach(box[engine.Y]).From {
			store(held[0])
			next.planes, held = held[0].planes, slices.Delete(held, 0, 1)
		}
		for k, plane := range planes {
			next.planes[k] = append(next.planes[k][:0], plane...)
		}
		held, done = append(held, next), done+box.Len()
		progress(done / job.Bounds[engine.X].Len())
		return nil
	})
	for _, p := range held {
		store(p)
	}
	return err
}

// copyBox copies a box between planes that hold larger ones.
func copyBox(box engine.Box, dst [][]float64, dstBox engine.Box, src [][]float64, srcBox engine.Box) {
	for k := range src {
		for at := range box.Rows() {
			copy(dst[k][dstBox.Index(at):][:box[engine.X].Len()], src[k][srcBox.Index(at):])
		}
	}
}
