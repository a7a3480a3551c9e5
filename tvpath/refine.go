package tvpath

import (
	"context"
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
	if !p.keep || p.lone { // no solver is of use to a next solve
		p.spare = plane{}
		for k := range p.planes {
			p.planes[k].solver = nil
		}
		memlimit.Reclaim(len(solved[0]))
	}
	bounds := m.On(engine.Plane{Rows: p.input.Rows, Cols: p.input.Cols}).Box()
	job := model.Refinement{Bounds: bounds, Map: m.Map, Threads: m.Threads}
	if fit.ZWeights != nil {
		job.ZWeight = fit.ZWeights[0]
	}
	light := refine.LightOf(suggest.Noise(p.suggestion.NoiseLevel), p.setup.Offset, p.setup.Gain)
	for k, level := range p.suggestion.Planes {
		job.Filters = append(job.Filters, refine.PlaneOf(suggest.Level(level), light, fit.PlaneRhos[k], p.suggestion.Rho*p.suggestion.Ratios[k]))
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
		for at := range box.Rows() {
			for k, plane := range solved {
				copy(guide[k][box.Index(at):][:box[engine.X].Len()], plane[bounds.Index(at):])
			}
		}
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

// heldRows returns how many rows of a result wait, at most, until the guide under them is read no more.
func heldRows(job model.Refinement) int {
	return min(job.Bounds[engine.Y].Len(), job.Reach(engine.Span{To: 1}).Len()+1) // tiles differ by a row
}

// refineBytes returns the most that refining takes. Slices that are not joined have the tallest tiles.
func refineBytes(bounds engine.Box, planes int) int64 {
	held := bounds.With(engine.Y, engine.Span{To: heldRows(model.Refinement{Bounds: bounds})})
	return refine.Bytes(bounds.Size(), planes) + 8*int64(planes)*int64(held.Len())
}

// refineInPlace replaces the guide by the result. It tells progress how many rows' worth of samples are done.
func refineInPlace(ctx context.Context, job model.Refinement, solved [][]float64, progress func(rows int)) error {
	bounds, cols := job.Bounds, job.Bounds[engine.X].Len()
	ring, held := bounds.With(engine.Y, engine.Span{To: heldRows(job)}), make([][]float64, len(solved))
	for k := range held {
		held[k] = make([]float64, ring.Len())
	}
	heldAt := func(k int, at engine.Point) []float64 {
		at[engine.Y] %= ring[engine.Y].Len()
		return held[k][ring.Index(at):]
	}
	stored, done := 0, 0 // rows, and samples
	storeUpTo := func(row int) {
		for at := range bounds.With(engine.Y, engine.Span{From: stored, To: row}).Rows() {
			for k, plane := range solved {
				copy(plane[bounds.Index(at):][:cols], heldAt(k, at))
			}
		}
		stored = row
	}
	err := job.Run(ctx, bounds[engine.Y], func(box engine.Box, planes [][]float64) error {
		storeUpTo(job.Reach(box[engine.Y]).From)
		for at := range box.Rows() {
			for k, plane := range planes {
				copy(heldAt(k, at), plane[box.Index(at):][:box[engine.X].Len()])
			}
		}
		done += box.Len()
		progress(done / cols)
		return nil
	})
	if err == nil {
		storeUpTo(bounds[engine.Y].To)
	}
	return err
}
