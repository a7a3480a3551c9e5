package job

import (
	"context"
	"image"

	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/engine/tiled"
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

// refineShards hands over the refined planes of every page, in bands that would fit
// buffer. A tile's margin reaches into other shards, so this waits for them all.
func (r *run) refineShards(
	ctx context.Context, files []*shard.File, groups map[int]shard.Group, buffer []float64, use func(int, tiled.Span, [][]float64) error,
) error {
	for i, p := range r.pages {
		if err := r.findHot(ctx, p); err != nil {
			return err
		}
		m := p.Map()
		job := refine.Image{Rows: p.Bounds().Dy(), Cols: p.Bounds().Dx(), Colour: m.Opponent(), Threads: r.Settings.Threads}
		job.Planes = make([]refine.Plane, m.Planes())
		for k, f := range groups[p.Stored.StackChannel].Filters {
			if k < len(job.Planes) {
				model := noise.Model{Sigma: f.Sigma, Spectrum: f.Spectrum, Plateau: f.Plateau, Profile: f.Profile, Uneven: f.Uneven}
				job.Planes[k] = refine.Plane{Model: model, Counts: f.Counts, Flatness: f.Flatness, Strength: f.Strength}
			}
		}
		job.Read = func(area image.Rectangle, noisy, guide [][]float64) error {
			for _, file := range files {
				if err := file.ReadRect(i, 0, area, guide); err != nil {
					return err
				}
			}
			return p.EachBand(ctx, area, buffer, func(corner image.Point, img planes.Image) error {
				for k := range noisy {
					m.Forward(noisy[k][(corner.Y-area.Min.Y)*area.Dx()+corner.X-area.Min.X:][:img.Rows*img.Cols], k, img.Planes)
				}
				return nil
			})
		}
		err := job.Run(ctx, func(top int, band [][]float64) error {
			for _, rows := range (tiled.Span{To: len(band[0]) / job.Cols}).Cut(len(buffer) / (job.Cols * p.BufferSamples())) {
				part := make([][]float64, len(band))
				for k := range part {
					part[k] = band[k][rows.From*job.Cols : rows.To*job.Cols]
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
