package warm

import (
	"context"

	"example.com/exactpath/internal/sys/parallel"
)

// Schedule says which iterations to run.
type Schedule struct {
	Iterations int
	// PoissonRho, if positive, selects the Poisson loss at that ρ. W and U must
	// then be positive. Otherwise the loss is Gaussian, with W in units of ρ.
	PoissonRho float64
	// ZWeight is the capacity of a Volume's edges between slices.
	ZWeight float64
	// Calm shortens the flows' steps. At full length, edges that are just full, as in stripes, can ring ever louder.
	Calm bool
}

type stepSize struct{ sigma, tau float32 }

// stepSize returns the steps of iteration k, just inside the limit of
// stability 4nστ + 2τ < 4, for n axes. A weak one takes smaller steps, and counts
// for less. τ is the damping: it falls so that waves cross wide regions, and rises
// again at the end to still the ripples.
func (s Schedule) stepSize(k int) stepSize {
	tau := max(2/(float64(k)+3.3), 2.5/(float64(s.Iterations-k)+10))
	sigma := 0.99 * (2 - tau) / (2 * (2 + min(s.ZWeight, 1)) * tau)
	if s.Calm {
		sigma *= 0.8
	}
	if s.PoissonRho > 0 {
		// Between equal neighbours 2 would be stable, but at low counts they are far from equal.
		sigma *= 1.2 / s.PoissonRho
	}
	return stepSize{float32(sigma), float32(tau)}
}

// Run iterates, and returns early only with ctx's error.
func (g *Grid) Run(ctx context.Context, s Schedule, k Kernel) error {
	sweep := sweep{Grid: g, step: k.gaussian, double: k.gaussianDouble, rho: float32(s.PoissonRho)}
	if s.PoissonRho > 0 {
		sweep.step, sweep.double = k.poisson, k.poissonDouble
	}
	for from := 0; from < s.Iterations && ctx.Err() == nil; from += g.round {
		sweep.sizes = sweep.sizes[:0]
		for k := from; k < min(from+g.round, s.Iterations); k++ {
			sweep.sizes = append(sweep.sizes, s.stepSize(k))
		}
		g.exchange()
		parallel.For(len(g.bands), len(g.bands), func(_, b int) { sweep.band(ctx, &g.bands[b]) })
	}
	return ctx.Err()
}

// A sweep is one round of iterations.
type sweep struct {
	*Grid
	step   step
	double double
	rho    float32
	sizes  []stepSize
}

// band runs the round in strips narrow enough for the rows in flight to stay in
// the second-level cache.
func (s *sweep) band(ctx context.Context, b *band) {
	const stripCols = 4096
	cols := roundUp(s.cols)
	strips := (cols + stripCols - 1) / stripCols
	edge := func(strip int) int {
		if strip == strips {
			return cols + lanes*len(s.sizes)
		}
		return roundUp(cols * strip / strips)
	}
	for strip := 0; strip < strips && ctx.Err() == nil; strip++ {
		s.strip(b, edge(strip), edge(strip+1))
	}
}

// strip runs all iterations of the round in one pass. Each trails the one
// before by a row and a vector, so its inputs are ready and still in cache.
func (s *sweep) strip(b *band, left, right int) {
	cols, count := roundUp(s.cols), len(s.sizes)
	for front := b.first; front < b.last+count-1; front += doubleRows {
		for k := 0; k < count; k++ {
			// Rows further out than this cannot reach the band's own within the round.
			reach, top := count-k, front-k
			first, last := max(top, b.first, b.top-reach), min(top+doubleRows, b.last, b.bottom+reach-1)
			from := max(left-lanes*k, 0)
			if s.double != nil && k%2 == 0 && k+1 < count && top > b.first && last-first == doubleRows {
				s.double(b.from(top-b.first, s.width), s.width, from, min(right-lanes*k, cols+lanes), s.sizes[k], s.sizes[k+1], s.rho)
				k++
				continue
			}
			for i := first; i < last; i++ {
				s.step(b.from(i-b.first+1, s.width), s.width, from, min(right-lanes*k, cols), s.sizes[k].sigma, s.sizes[k].tau, s.rho)
			}
		}
	}
}
