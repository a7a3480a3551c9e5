package tiling

import (
	"context"
	"image"
	"slices"

	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/model"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/refine"
	"example.com/exactpath/internal/suggest/noise"
)

func filterOf(p refine.Plane) shard.Filter {
	return shard.Filter{
		Sigma: p.Sigma, Flatness: p.Flatness, Strength: p.Strength, Counts: p.Counts,
		Spectrum: p.Spectrum, Plateau: p.Plateau, Profile: p.Profile, Uneven: p.Uneven,
	}
}

func planeOf(f shard.Filter) refine.Plane {
	of := noise.Model{Sigma: f.Sigma, Spectrum: f.Spectrum, Plateau: f.Plateau, Profile: f.Profile, Uneven: f.Uneven}
	return refine.Plane{Model: of, Counts: f.Counts, Flatness: f.Flatness, Strength: f.Strength}
}

// eachRefined hands over the refined planes of every page, in bands that would fit
// buffer. A tile's margin reaches into other shards, so this waits for them all.
func (s Solver) eachRefined(ctx context.Context, files []*shard.File, buffer []float64, use func(int, tiled.Span, [][]float64) error) error {
	groups := s.groups(&files[0].Recipe)
	for i, p := range s.File.Pages {
		if err := p.FindHot(ctx); err != nil {
			return err
		}
		cols := p.Bounds().Dx()
		job := model.Refinement{
			Bounds: engine.BoxOf(p.Bounds(), engine.Span{To: 1}), Map: p.Map(), Threads: s.File.Threads,
			Input: func(box engine.Box, use func(engine.Point, planes.Image) error) error {
				return p.EachBand(ctx, box.Rect(), buffer, func(at image.Point, band planes.Image) error { return use(engine.Point{at.X, at.Y}, band) })
			},
			Guide: func(box engine.Box, solved [][]float64) error { return readRect(files, i, 0, box.Rect(), solved) },
		}
		for _, filter := range groups[p.Channel].Filters {
			job.Filters = append(job.Filters, planeOf(filter))
		}
		band := make([][]float64, p.Map().Planes())
		err := job.Run(ctx, job.Bounds[engine.Y], func(box engine.Box, tile [][]float64) error {
			top, n := box[engine.Y].From, box[engine.Y].Len()*cols
			for k := range band {
				band[k] = slices.Grow(band[k][:0], n)[:n]
				for at := range box.Rows() {
					copy(band[k][(at[engine.Y]-top)*cols+at[engine.X]:][:box[engine.X].Len()], tile[k][box.Index(at):])
				}
			}
			if box[engine.X].To < cols {
				return nil
			}
			for _, rows := range (tiled.Span{To: len(band[0]) / cols}).Cut(len(buffer) / (cols * p.BufferSamples())) {
				part := make([][]float64, len(band))
				for k := range part {
					part[k] = band[k][rows.From*cols : rows.To*cols]
				}
				if err := use(i, tiled.Span{From: top + rows.From, To: top + rows.To}, part); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
