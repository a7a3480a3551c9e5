package tiles

import (
	"context"
	"image"
	"math"
	"runtime/debug"
	"time"

	"example.com/exactpath/tvpath"
)

// solveRows solves the shard's rows that file lacks, a stripe of tiles at a time.
func (r *run) solveRows(ctx context.Context, file *shardFile) error {
	defer debug.FreeOSMemory()
	rows := r.rows()
	left := span{rows.from + file.rows, rows.to}
	done, total := r.samples(span{rows.from, left.from}), r.samples(rows)
	advance := func(samples int) {
		done += samples
		r.progress(tvpath.Solving, done, total)
	}
	advance(0)

	win := newWindow(r.capacity, r.Settings.Threads)
	for _, p := range r.layout {
		if p.within(left).len() == 0 {
			continue
		}
		plan := newPlan(p.size(), r.capacity)
		tilers := r.newTilers(p, plan, win)
		for _, stripe := range p.within(left).cut(plan.tile.Y) {
			if err := r.solveStripe(ctx, p, stripe, tilers, file, advance); err != nil {
				return err
			}
		}
	}
	return nil
}

// newTilers returns one for each solved plane of a page.
func (r *run) newTilers(p *page, plan plan, win *window) []*tiler {
	g := r.Groups[p.group]
	tilers := make([]*tiler, p.basis.Planes())
	for k := range tilers {
		// No flow needs more than this, and a larger ρ could overflow at the borders.
		flat := float64(area(p.size())) * max(1, g.Highest[k]-g.Lowest[k])
		tilers[k] = newTiler(&plane{
			bounds: image.Rectangle{Max: p.size()},
			read: func(ctx context.Context, rect image.Rectangle, dst []float64) error {
				return p.readPlane(ctx, k, rect, dst, win.u[:cap(win.u)])
			},
			rho: min(g.PlaneRhos[k], flat), poisson: r.Flags.poisson(),
			lowest: g.Lowest[k], highest: g.Highest[k],
			tolerance: g.Tolerance / p.errorGain(),
		}, plan, win)
	}
	return tilers
}

// errorGain returns the most that a channel is off when each solved plane is off by 1.
func (p *page) errorGain() float64 {
	if p.color != tvpath.Opponent {
		return 1
	}
	var most float64
	for c := range p.basis.Planes() {
		var sum float64
		for k := range p.basis.Planes() {
			sum += math.Abs(p.basis.Weight(k, c))
		}
		most = max(most, sum)
	}
	return most
}

// solveStripe solves some rows of a page across its width, and adds them to file.
func (r *run) solveStripe(ctx context.Context, p *page, rows span, tilers []*tiler, file *shardFile, advance func(int)) error {
	start := time.Now()
	var sum tally
	for k, t := range tilers {
		t.tally = tally{}
		t.emit = func(done image.Rectangle) error {
			for y := done.Min.Y; y < done.Max.Y; y++ {
				u := t.window.u[t.window.index(image.Pt(done.Min.X, y)):][:done.Dx()]
				if err := file.put((y-rows.from)*p.rowSamples()+k*p.out.Cols+done.Min.X, u); err != nil {
					return err
				}
			}
			advance(area(done.Size()))
			return nil
		}
		for _, cols := range (span{0, p.out.Cols}).cut(t.tile.X) {
			if err := t.solveTile(ctx, rect(cols, rows)); err != nil {
				return err
			}
		}
		t.Unproved = !(t.Bound <= t.tolerance)
		sum.add(t.tally)
	}
	sum.Bound *= p.errorGain()
	sum.Nanoseconds = time.Since(start).Nanoseconds()
	return file.endStripe(ctx, p, rows, r.capacity, sum)
}
