package tiling

import (
	"context"
	"image"
	"runtime/debug"
	"slices"
	"time"

	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/model"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/planes"
)

// refine adds the refined planes, in stripes that need nothing of one another, as shards do not.
func (p part) refine(ctx context.Context) error {
	filter, height := p.filter(ctx), tiled.TileRows(p.volume.Box().Size(), p.window)
	for left := p.rows; left.Len() > 0; left.From = p.rows.To {
		p.rows = firstStripe(left, height, filter.Reach)
		if err := p.refineStripe(ctx, filter); err != nil {
			return err
		}
	}
	return nil
}

// firstStripe returns at least so many of the rows. It ends where the filter's tiles do,
// and is high enough that little of its guide is solved for its neighbours too.
func firstStripe(rows tiled.Span, height int, reach func(tiled.Span) tiled.Span) tiled.Span {
	const rowsForEachShared = 4
	stripe := tiled.Span{From: rows.From, To: min(rows.From+height, rows.To)}
	for ; stripe.To < rows.To; stripe.To++ {
		read, next := reach(stripe), reach(tiled.Span{From: stripe.From, To: stripe.To + 1})
		if next != read && rowsForEachShared*(read.Len()-stripe.Len()) <= stripe.Len() {
			break
		}
	}
	return stripe
}

// refineStripe solves the guide as far as the filter reaches, into a scratch file, and adds the rows as one stripe.
func (p part) refineStripe(ctx context.Context, filter model.Refinement) (err error) {
	start, size, guide := time.Now(), p.volume.Box().Size(), p
	guide.rows, guide.counted, guide.block = filter.Reach(p.rows), p.rows, 0
	work := shard.Work{
		Recipe: shard.Recipe{Shards: 1, Width: 8}, Out: p.out, Scratch: true,
		Layout: shard.Layout{}.Append(guide.rows.Len(), size[engine.X], size[engine.Z]*len(p.group.PlaneRhos)),
	}
	if guide.file, err = work.Begin(ctx); err != nil {
		return err
	}
	defer guide.file.Abandon(false)
	if err := guide.solve(ctx); err != nil {
		return err
	}
	// The solver and the filter take turns with the memory. Small pages have none worth a collection each.
	const fewPixels = 1 << 15
	if p.window.Capacity() > fewPixels {
		p.window.Release()
		debug.FreeOSMemory()
		defer debug.FreeOSMemory()
	}

	filter.Guide = guideIn([]*shard.File{guide.file}, 0, guide.rows.From)
	if err := p.putRefined(ctx, filter); err != nil {
		return err
	}
	return p.file.EndStripe(ctx, p.block, p.rows.Len(), p.window.Capacity(), guide.file.Proof, time.Since(start))
}

// refineShards returns a scratch file with the refined planes of shards that hold the guide. The caller abandons it.
func (s Solver) refineShards(ctx context.Context, files []*shard.File) (*shard.File, error) {
	work := shard.Work{Recipe: files[0].Recipe, Layout: s.layout(), Out: s.out(), Scratch: true}
	work.Shard, work.Shards, work.Width = 0, 1, 8
	file, err := work.Begin(ctx)
	groups, advance := s.groups(&work.Recipe), s.Count("refining", 0, work.Samples(work.Share(0, 1)))
	for i, v := range picture.Volumes(s.File.Pages) {
		p := part{volume: v, rows: v.Box()[engine.Y], group: groups[v[0].Channel], file: file, block: i, advance: advance}
		if err == nil {
			err = v[0].Prepare(ctx)
		}
		if filter := p.filter(ctx); err == nil {
			filter.Guide = guideIn(files, i, 0)
			err = p.putRefined(ctx, filter)
		}
		if err == nil {
			err = file.EndStripe(ctx, i, p.rows.Len(), 0, tiled.Proof{}, 0)
		}
	}
	if err != nil && file != nil {
		file.Abandon(false)
	}
	return file, err
}

// warnOfGuide tells where a guide may not be the whole solve's. No bound then holds for what is refined under it.
func (s Solver) warnOfGuide(files ...*shard.File) {
	const effect = "so the refined picture may differ from a whole run's by more than a level"
	if files[0].HoldsGuide() {
		s.File.Note("an earlier release solved the guide of -refine only to half a level, " + effect)
		if files[0].FilledByEarlierRule() {
			s.File.Note("an earlier release told the guide's hot pixels by another rule, so the refined picture may differ where the rules do")
		}
	} else if s.File.Refine && slices.ContainsFunc(files, func(f *shard.File) bool { return f.Proof.Unproved }) {
		s.File.Warnf("the guide of -refine is not proved exact, %s; a larger -max-memory may prove it", effect)
	}
}

// filter returns the volume's, without its guide.
func (p part) filter(ctx context.Context) model.Refinement {
	first := p.volume[0]
	filter := model.Refinement{Bounds: p.volume.Box(), Map: first.Map(), Filters: p.group.Filters, Threads: first.File.Threads}
	if p.group.ZWeights != nil {
		filter.ZWeight = p.group.ZWeights[0]
	}
	filter.Input = func(box engine.Box, use func(engine.Point, planes.Image) error) (err error) {
		buffer := make([]float64, min(first.File.BandSamples(), box.Size()[engine.X]*box.Size()[engine.Y]*first.BufferSamples()))
		for z := box[engine.Z].From; err == nil && z < box[engine.Z].To; z++ {
			err = p.volume[z].EachBand(ctx, box.Rect(), buffer, func(at image.Point, band planes.Image) error {
				return use(engine.Point{at.X, at.Y, z}, band)
			})
		}
		return err
	}
	return filter
}

// guideIn returns the reader of a guide that files hold as a block, from the row top on.
func guideIn(files []*shard.File, block, top int) func(engine.Box, [][]float64) error {
	return func(box engine.Box, solved [][]float64) (err error) {
		r, slice := box.Rect().Sub(image.Pt(0, top)), make([][]float64, len(solved))
		for z := box[engine.Z].From; err == nil && z < box[engine.Z].To; z++ {
			for k := range slice {
				slice[k] = solved[k][(z-box[engine.Z].From)*r.Dx()*r.Dy():]
			}
			err = readRect(files, block, z*len(solved), r, slice)
		}
		return err
	}
}

// putRefined stores the rows as the stripe under way.
func (p part) putRefined(ctx context.Context, filter model.Refinement) error {
	return filter.Run(ctx, p.rows, func(box engine.Box, refined [][]float64) error {
		for at := range box.Rows() {
			for k, plane := range refined {
				if err := p.put(p.rows, k, at, plane[box.Index(at):][:box[engine.X].Len()]); err != nil {
					return err
				}
			}
		}
		return nil
	})
}
