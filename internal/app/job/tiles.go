package job

import (
	"context"
	"errors"
	"image"
	"runtime/debug"
	"slices"
	"time"

	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/planes"
)

// solveInTiles solves the job's rows into a shard file. A run without shards is
// the one shard of one, and goes on to write the output from it.
func (r *run) solveInTiles(ctx context.Context) (err error) {
	sharded := r.Shard.Count > 0
	if sharded && (isStream(r.In) || isStream(r.Mask)) {
		return About(r.name, errors.New("the input and the output of a shard must be files"))
	}
	debug.FreeOSMemory()
	work := shard.Work{Layout: r.layout(), Capacity: r.capacity, Resume: r.Resume}
	if work.Recipe, err = r.survey(ctx); err != nil {
		return err
	}
	if r.Out != Pipe && !isStream(r.Out) {
		work.Out = r.Out
	}
	var file *shard.File
	if sharded {
		file, r.report.Output = work.Finished(ctx), shard.Name(r.Out, r.Shard.Index, r.Shard.Count)
	}
	finished := file != nil
	if !finished {
		if file, err = work.Begin(ctx); err != nil {
			return About(r.name, err)
		}
		defer func() { file.Abandon(err != nil && (sharded || r.Resume)) }()
	}
	if file.Rows > 0 {
		r.report.note("an earlier run had finished " + Count(file.Rows, "row"))
	}
	if err := r.solveStripes(ctx, file); err != nil {
		return About(r.name, err)
	}
	r.tallyShards(&work.Recipe, file)
	switch {
	case finished:
		return nil
	case sharded:
		return About(r.name, file.Commit(r.Out))
	}
	return r.write(ctx, r.fromShards(file))
}

func isStream(name string) bool {
	info := statOf(name, nil)
	return info != nil && !info.Mode().IsRegular()
}

// layout has a page for each volume, with the planes of each slice in turn. So stripes and
// shards are bands of rows through all slices, which are seldom as many as the rows.
func (r *run) layout() (l shard.Layout) {
	for _, v := range Volumes(r.pages) {
		l = l.Append(v[0].Bounds().Dy(), v[0].Bounds().Dx(), len(v)*v[0].Map().Planes())
	}
	return l
}

// groups returns the recipe's for each stack channel, and gives the pages their zero of counts.
func (r *run) groups(recipe *shard.Recipe) map[int]shard.Group {
	groups := map[int]shard.Group{}
	for i, pages := range r.channels() {
		groups[pages[0].Stored.StackChannel] = recipe.Groups[i]
		for _, p := range pages {
			p.shift = recipe.Groups[i].Noise.Shift
		}
	}
	return groups
}

// solveStripes solves the rows that file lacks, a stripe of tiles at a time.
func (r *run) solveStripes(ctx context.Context, file *shard.File) error {
	defer debug.FreeOSMemory()
	layout, left, groups := r.layout(), file.Left(), r.groups(&file.Recipe)
	total := layout.Samples(layout.Share(file.Shard, file.Shards))
	advance := r.meter.Count("solving", total-layout.Samples(left), total)
	win := tiled.NewWindow(r.capacity, r.Settings.Threads)
	for i, v := range Volumes(r.pages) {
		p := v[0]
		solvers := v.tiledSolvers(groups[p.Stored.StackChannel], file.Flags.Gain, win)
		for _, stripe := range solvers[0].Stripes(layout[i].Within(left)) {
			var sum tiled.Proof
			start := time.Now()
			for k, solver := range solvers {
				proof, err := solver.Solve(ctx, stripe, func(at engine.Point, row []float64) error {
					advance(len(row))
					return file.Put(i, at[engine.Z]*len(solvers)+k, at[engine.X], at[engine.Y]-stripe.From, row)
				})
				if err != nil {
					return err
				}
				sum.Add(proof)
			}
			sum.Bound *= p.Map().ErrorGain()
			if err := file.EndStripe(ctx, i, stripe.Len(), r.capacity, sum, time.Since(start)); err != nil {
				return err
			}
		}
	}
	return nil
}

// tiledSolvers returns one for each solved plane.
func (v Volume) tiledSolvers(g shard.Group, gain float64, win *tiled.Window) (solvers []*tiled.Solver) {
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
			Lowest: g.Lowest[k], Highest: g.Highest[k], Tolerance: g.Tolerance / m.ErrorGain(),
		}
		if g.ZWeights != nil {
			plane.ZWeight = g.ZWeights[k]
		}
		solvers = append(solvers, tiled.New(plane, win))
	}
	return solvers
}

// fromShards gives the results from files that hold every row in order. Alpha, missing
// samples, and colour pixels that lack a channel, come from the input.
func (r *run) fromShards(files ...*shard.File) Results {
	return func(ctx context.Context, use func([][]float64) error) error {
		buffer, scratch := make([]float64, r.bandSamples()), make([]float64, r.bandSamples())
		advance := r.meter.Count("writing", 0, r.layout().Samples(r.layout().Share(0, 1)))
		groups := r.groups(&files[0].Recipe)
		restore := func(i int, rows tiled.Span, solved [][]float64) error {
			p := r.pages[i]
			m, out := p.Map(), p.Output()
			input, aside, err := p.ReadBack(ctx, image.Rect(0, rows.From, p.Bounds().Dx(), rows.To), scratch)
			if err != nil {
				return err
			}
			m.Inverse(solved, input.Planes, groups[p.Stored.StackChannel].Rho == 0 && !r.HotPixels)
			r.tally.rounding.add(out, solved)
			advance(len(solved) * len(solved[0]))
			return use(p.Join(solved, aside, true))
		}
		if r.Settings.Refine {
			return r.refineShards(ctx, files, groups, buffer, restore)
		}
		if r.Volume {
			return r.eachSlice(files, buffer, restore)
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
func (r *run) eachSlice(files []*shard.File, buffer []float64, use func(int, tiled.Span, [][]float64) error) error {
	place := map[*Page]int{}
	for i, v := range Volumes(r.pages) {
		place[v[0]] = i
	}
	for i, p := range r.pages {
		cols, count := p.Bounds().Dx(), p.Map().Planes()
		for _, rows := range (tiled.Span{To: p.Bounds().Dy()}).Cut(len(buffer) / (cols * p.BufferSamples())) {
			band := slices.Collect(slices.Chunk(buffer[:count*rows.Len()*cols], rows.Len()*cols))
			for _, file := range files {
				if err := file.ReadRect(place[p.Joined[0]], p.Slice*count, image.Rect(0, rows.From, cols, rows.To), band); err != nil {
					return err
				}
			}
			if err := use(i, rows, band); err != nil {
				return err
			}
		}
	}
	return nil
}
