package tiling

import (
	"context"
	"image"
	"slices"

	"example.com/exactpath/internal/app/output"
	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/picture"
)

// write writes the output from files that hold every row in order.
func (s Solver) write(ctx context.Context, files ...*shard.File) error {
	s.warnOfGuide(files...)
	if files[0].HoldsGuide() {
		refined, err := s.refineShards(ctx, files)
		if err != nil {
			return picture.About(s.File.Name, err)
		}
		defer refined.Abandon(false)
		files = []*shard.File{refined}
	}
	return s.Write(ctx, s.results(files...))
}

// results gives the results from such files. Alpha, missing
// samples, those without a logarithm, and colour pixels that lack a channel, come from the input.
func (s Solver) results(files ...*shard.File) output.Results {
	return func(ctx context.Context, use func([][]float64) error) error {
		buffer, scratch := make([]float64, s.File.BandSamples()), make([]float64, s.File.BandSamples())
		advance := s.Count("writing", 0, s.layout().Samples(s.layout().Share(0, 1)))
		groups := s.groups(&files[0].Recipe)
		restore := func(i int, rows tiled.Span, solved [][]float64) error {
			p := s.File.Pages[i]
			g, read := groups[p.Channel], p.ReadBack
			m, out := p.Map().At(g.PlaneRhos, g.ZWeights), p.Output()
			if m.Law.Logarithmic() && g.Missing+g.Clamped > 0 {
				read = p.Read
			}
			input, aside, err := read(ctx, image.Rect(0, rows.From, p.Bounds().Dx(), rows.To), scratch)
			if err != nil {
				return err
			}
			m.Inverse(solved, input.Planes, g.Rho == 0 && !s.File.Mends())
			s.Tally.Rounding.Add(out, solved)
			advance(len(solved) * len(solved[0]))
			return use(p.Join(solved, aside, true))
		}
		if s.File.Volume {
			return s.eachSlice(files, buffer, restore)
		}
		for _, file := range files {
			if err := file.EachBand(buffer, restore); err != nil {
				return err
			}
		}
		return nil
	}
}

// eachSlice hands over the solved planes of every page, in bands that fit buffer. Each file has some rows of it.
func (s Solver) eachSlice(files []*shard.File, buffer []float64, use func(int, tiled.Span, [][]float64) error) error {
	place := map[*picture.Page]int{}
	for i, v := range picture.Volumes(s.File.Pages) {
		place[v[0]] = i
	}
	for i, p := range s.File.Pages {
		cols, count := p.Bounds().Dx(), p.Map().Planes()
		for _, rows := range (tiled.Span{To: p.Bounds().Dy()}).Cut(len(buffer) / (cols * p.BufferSamples())) {
			band := slices.Collect(slices.Chunk(buffer[:count*rows.Len()*cols], rows.Len()*cols))
			if err := readRect(files, place[p.Joined[0]], p.Slice*count, image.Rect(0, rows.From, cols, rows.To), band); err != nil {
				return err
			}
			if err := use(i, rows, band); err != nil {
				return err
			}
		}
	}
	return nil
}

// readRect fills in a rectangle of a block's planes, from the files that share its rows.
func readRect(files []*shard.File, block, firstPlane int, r image.Rectangle, planes [][]float64) error {
	for _, file := range files {
		if err := file.ReadRect(block, firstPlane, r, planes); err != nil {
			return err
		}
	}
	return nil
}
