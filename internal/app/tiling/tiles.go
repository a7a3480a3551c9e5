// Package tiling solves an image in tiles, into shard files, and writes the output from those.
package tiling

import (
	"context"
	"runtime/debug"
	"slices"
	"time"

	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/output"
	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest"
)

// Solver takes a file whose noise has been measured.
type Solver struct {
	*output.Writer
	*progress.Meter
}

// Solve solves the job's rows into a shard file, in windows of so many pixels. A run without
// shards is the one shard of one, and goes on to write the output from it.
func (s Solver) Solve(ctx context.Context, capacity int) (err error) {
	f := s.File
	sharded := f.Shard.Count > 0
	debug.FreeOSMemory()
	work := shard.Work{Layout: s.layout(), Out: s.out(), Capacity: capacity, Resume: f.Resume}
	if work.Recipe, err = s.survey(ctx); err != nil {
		return err
	}
	if name := work.Adopt(); work.HoldsGuide() {
		f.Note("an earlier release began this work in " + name + ", so it is refined only as it is written; remove the earlier shards to begin anew")
	} else if name != "" {
		f.Note("the noise and ρ are taken from " + name + ", where they were found to be different; remove the earlier shards to find them anew")
	}
	var file *shard.File
	if sharded {
		file, s.Tally.Draft.Output = work.Finished(ctx), shard.Name(f.Out, f.Shard.Index, f.Shard.Count)
	}
	finished := file != nil
	if !finished {
		if file, err = work.Begin(ctx); err != nil {
			return picture.About(f.Name, err)
		}
		defer func() { file.Abandon(err != nil && (sharded || f.Resume)) }()
	}
	if file.Rows > 0 {
		f.Note("an earlier run had finished " + picture.Count(file.Rows, "row"))
	}
	if err := s.complete(ctx, file, capacity); err != nil {
		return picture.About(f.Name, err)
	}
	s.Tally.AddShards(&work.Recipe, file)
	if sharded {
		s.warnOfGuide(file)
	}
	switch {
	case finished:
		return nil
	case sharded:
		return picture.About(f.Name, file.Commit(f.Out))
	}
	return s.write(ctx, file)
}

// out returns the output that files may lie beside, if there is one.
func (s Solver) out() string {
	if s.File.Out == option.Pipe || option.IsStream(s.File.Out) {
		return ""
	}
	return s.File.Out
}

// layout has a page for each volume, with the planes of each slice in turn. So stripes and
// shards are bands of rows through all slices, which are seldom as many as the rows.
func (s Solver) layout() (l shard.Layout) {
	for _, v := range picture.Volumes(s.File.Pages) {
		l = l.Append(v[0].Bounds().Dy(), v[0].Bounds().Dx(), len(v)*v[0].Map().Planes())
	}
	return l
}

// groups returns the recipe's for each stack channel, and completes their maps.
func (s Solver) groups(recipe *shard.Recipe) map[*picture.Channel]shard.Group {
	groups := map[*picture.Channel]shard.Group{}
	for i, c := range s.File.Selected() {
		groups[c], c.Found = recipe.Groups[i], suggest.Noise(recipe.Groups[i].Noise)
	}
	return groups
}

// complete adds the rows that file lacks.
func (s Solver) complete(ctx context.Context, file *shard.File, capacity int) error {
	defer debug.FreeOSMemory()
	layout, left, groups := s.layout(), file.Left(), s.groups(&file.Recipe)
	total, passes, add := layout.Samples(layout.Share(file.Shard, file.Shards)), 1, part.solve
	if file.Refined {
		passes, add = 2, part.refine
	}
	advance := s.Count("solving", passes*(total-layout.Samples(left)), passes*total)
	win := tiled.NewWindow(capacity, s.File.Threads)
	for i, v := range picture.Volumes(s.File.Pages) {
		p := part{
			volume: v, rows: layout[i].Within(left), group: groups[v[0].Channel], gain: file.Flags.Gain,
			file: file, block: i, out: s.out(), window: win, advance: advance,
		}
		if err := add(p, ctx); err != nil {
			return err
		}
	}
	return nil
}

// part is some rows of a volume, which are next in a block of a file.
type part struct {
	volume  picture.Volume
	rows    tiled.Span
	group   shard.Group
	gain    float64
	file    *shard.File
	block   int
	out     string // beside which a scratch file may lie
	window  *tiled.Window
	advance func(samples int)
	// counted is as in [tiled.Plane].
	counted tiled.Span
}

// solve adds the solved planes, a stripe of tiles at a time.
func (p part) solve(ctx context.Context) error {
	solvers := PlaneSolvers(p.volume, p.group, p.gain, p.window)
	stripes, err := fewestStripes(ctx, solvers, p.rows)
	if err != nil {
		return err
	}
	for _, stripe := range stripes {
		var sum tiled.Proof
		start := time.Now()
		for k, solver := range solvers {
			solver.Counted = p.counted
			proof, err := solver.Solve(ctx, stripe, func(at engine.Point, row []float64) error { return p.put(stripe, k, at, row) })
			if err != nil {
				return err
			}
			sum.Add(proof)
		}
		sum.Bound *= p.volume[0].Map().ErrorGain(slices.Max(p.group.Highest))
		if err := p.file.EndStripe(ctx, p.block, stripe.Len(), p.window.Capacity(), sum, time.Since(start)); err != nil {
			return err
		}
	}
	return nil
}

// put stores samples of plane k in the stripe under way.
func (p part) put(stripe tiled.Span, k int, at engine.Point, row []float64) error {
	if y := at[engine.Y]; p.counted.Len() == 0 || p.counted.From <= y && y < p.counted.To {
		p.advance(len(row))
	}
	return p.file.Put(p.block, at[engine.Z]*len(p.group.PlaneRhos)+k, at[engine.X], at[engine.Y]-stripe.From, row)
}

// fewestStripes returns those of the plane that needs the highest.
func fewestStripes(ctx context.Context, solvers []*tiled.Solver, rows tiled.Span) (fewest []tiled.Span, err error) {
	for k, solver := range solvers {
		stripes, err := solver.Stripes(ctx, rows)
		if err != nil {
			return nil, err
		}
		if k == 0 || len(stripes) < len(fewest) {
			fewest = stripes
		}
	}
	return fewest, nil
}

// PlaneSolvers returns one for each solved plane.
func PlaneSolvers(v picture.Volume, g shard.Group, gain float64, win *tiled.Window) (solvers []*tiled.Solver) {
	m := v[0].Map()
	for k := range m.Planes() {
		read := func(ctx context.Context, box engine.Box, dst, scratch []float64) error {
			return v.EachBand(ctx, box, scratch, func(img planes.Image) error {
				m.Forward(dst[:img.Rows*img.Cols], k, img.Planes)
				dst = dst[img.Rows*img.Cols:]
				return nil
			})
		}
		plane := tiled.Plane{
			Bounds: v.Box(), Read: read, Rho: g.PlaneRhos[k], Poisson: m.Counts, Gain: gain / v[0].Stored.Scale(),
			Lowest: g.Lowest[k], Highest: g.Highest[k], Tolerance: g.Tolerance / m.ErrorGain(slices.Max(g.Highest)),
			Eases: v[0].Tolerance() > 0 && !v[0].File.Refine,
		}
		if g.ZWeights != nil {
			plane.ZWeight = g.ZWeights[k]
		}
		solvers = append(solvers, tiled.New(plane, win))
	}
	return solvers
}
