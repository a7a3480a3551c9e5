package iterative

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/num/synth"
)

var _ engine.Solver = (*Solver)(nil)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func columns(p engine.Plane, first, end int) engine.Plane {
	part := engine.Plane{Rows: p.Rows, Cols: end - first}
	for row := range slices.Chunk(p.Pix, p.Cols) {
		part.Pix = append(part.Pix, row[first:end]...)
	}
	return part
}

func TestAColumnOfNaNSplitsTheProblem(t *testing.T) {
	checkEachModel(t, func(c parts) bool { return c.isotropic && !c.blur && !c.missing }, func(t *rapid.T, c parts, rng *rand.Rand) {
		p, rho := c.problem(rng, 1+rng.IntN(8), 3+rng.IntN(20))
		cut := 1 + rng.IntN(p.Cols-2)
		for i := range p.Pix {
			p.Pix[i]++ // zero counts can leave the minimiser open
			if i%p.Cols == cut {
				p.Pix[i] = math.NaN()
			}
		}
		for _, rho := range []float64{rho, 1e9} {
			whole := p.Plane
			whole.Pix, _ = solve(t, p, rho, Options{Tol: 1e-11})
			for _, side := range [][2]int{{0, cut}, {cut + 1, p.Cols}} {
				part := p
				part.Plane = columns(p.Plane, side[0], side[1])
				want, _ := solve(t, part, rho, Options{Tol: 1e-11})
				requireClose(t, columns(whole, side[0], side[1]).Pix, want, 1e-4)
			}
		}
	})
}

func TestScaleAndShiftDoNotMatter(t *testing.T) {
	forEachModel(t, func(c parts) bool { return c.isotropic }, func(t *testing.T, c parts) {
		p, rho := c.problem(seeded(), 7, 9)
		want, _ := solve(t, p, rho, Options{})
		for _, scale := range []float64{1e-100, 1e-9, 1e9, 1e100} {
			scaled, shift, scaledRho := p, 1e6, rho*scale
			if c.poisson {
				shift, scaledRho = 0, rho
			}
			scaled.Pix = slices.Clone(p.Pix)
			for i, w := range p.Pix {
				scaled.Pix[i] = (w + shift) * scale
			}
			u, _ := solve(t, scaled, scaledRho, Options{})
			for i := range u {
				u[i] = u[i]/scale - shift
			}
			requireClose(t, u, want, 1e-4)
		}
	})
}

func TestFaintDetailSurvivesBesideABrightPixel(t *testing.T) {
	p, rho := parts{isotropic: true}.problem(seeded(), 12, 12)
	p.Pix[50] = 1e3
	want, _ := solve(t, p, rho, Options{Tol: 1e-14})
	p.Pix[50] = 1e8 // float32 would round the rest to nothing
	u, _ := solve(t, p, rho, Options{Tol: 1e-14})
	u[50] = want[50]
	requireClose(t, u, want, 1e-3)
}

func TestTheResultDependsOnRhoAlone(t *testing.T) {
	forEachModel(t, func(c parts) bool { return c.poisson == c.missing && c.isotropic != c.blur }, func(t *testing.T, c parts) {
		p, rho := c.problem(seeded(), 600, 110)
		options := Options{Threads: 1, MaxIterations: 18}
		want, wantFit := solve(t, p, rho, options)
		options.Threads = 3
		solver, err := New(p, options)
		if err != nil {
			t.Fatal(err)
		}
		u := make([]float64, len(want))
		solver.start()
		solver.widen()
		fit, err := solver.Solve(t.Context(), rho, u)
		if err != nil || fit.RelativeGap != wantFit.RelativeGap {
			t.Fatalf("got %+v, %v; want %+v", fit, err, wantFit)
		}
		requireClose(t, u, want, 0)
	})
}

func TestThePathEndsFlat(t *testing.T) {
	forEachModel(t, all, func(t *testing.T, c parts) {
		p, _ := parts{c.isotropic, c.poisson, c.blur, false, c.volume}.problem(seeded(), 6, 9)
		if c.missing {
			p.Pix[20] = math.NaN()
		}
		solver, err := New(p, Options{})
		if err != nil {
			t.Fatal(err)
		}
		flat, last := solver.FlatRho(), len(p.Pix)-1
		if p.ZWeight == 0 {
			last = p.Height()*p.Cols - 1
		}
		want := newTwin(p, flat).minimise(5000)
		if c.missing {
			want[20] = math.NaN()
		}
		for _, rho := range []float64{0.999 * flat, flat, 1e300} {
			u, fit := solve(t, p, rho, Options{})
			if fit.Status != engine.Optimal || rho >= flat && math.Abs(u[0]-u[last]) > 1e-6 {
				t.Errorf("ρ = %g: got %+v and corners %v, %v", rho, fit, u[0], u[last])
			}
			requireClose(t, u, want, 0.01)
		}
	})
}

func TestNoValidInputGivesNaN(t *testing.T) {
	images := [][]float64{
		{0, 0, 0, 0}, {5, 5, 5, 5}, {0, 0, 0, 1}, {0, 5e-324, 0, 0}, {1e150, 0, 1, 1e-150}, {1, 1, 1, 1 + 0x1p-52},
	}
	forEachModel(t, all, func(t *testing.T, c parts) {
		for _, pix := range images {
			p, _ := c.problem(seeded(), 2, 2)
			if p.Pix = slices.Repeat(pix, p.Rows)[:len(p.Pix)]; c.missing {
				p.Pix[2] = math.NaN()
			}
			for _, rho := range []float64{0, 5e-324, 1e-30, 0.1, 1e30, math.MaxFloat64} {
				u, fit := solve(t, p, rho, Options{MaxIterations: 400})
				same := func(x, w float64) bool { return engine.Finite(x) == engine.Finite(w) && !(c.poisson && x < 0) }
				if !slices.EqualFunc(u, p.Pix, same) || !engine.Finite(fit.Objective) || !engine.Finite(fit.RelativeGap) {
					t.Errorf("%v at ρ = %g: got %v, %+v", p.Pix, rho, u, fit)
				}
			}
		}
	})
}

func TestATinyRhoKeepsEveryDigit(t *testing.T) {
	forEachModel(t, func(c parts) bool { return !c.blur && !c.volume }, func(t *testing.T, c parts) {
		p, _ := c.problem(seeded(), 5, 5)
		for _, rho := range []float64{1e-13, 1e-30} {
			u, _ := solve(t, p, rho, Options{})
			requireClose(t, u, p.Pix, 1e-10)
		}
	})
}

func TestRhoZero(t *testing.T) {
	p, _ := parts{isotropic: true, missing: true}.problem(seeded(), 5, 5)
	u, _ := solve(t, p, 0, Options{})
	requireClose(t, u, p.Pix, 0)

	// With a blur, the minimiser is the inverse filter.
	sharp := synth.Scene(9, 9, 1)
	p = engine.Problem{Plane: sharp, Blur: &engine.Kernel{Rows: 1, Cols: 3, Pix: []float64{1, 6, 2}}}
	p.Pix = newTwin(p, 0).blurInto(make([]float64, 81), sharp.Pix)
	u, fit := solve(t, p, 0, Options{})
	requireClose(t, u, sharp.Pix, 1e-8)
	if fit.Status != engine.Optimal {
		t.Errorf("got %+v", fit)
	}
}

func TestEarlyStopsAreReported(t *testing.T) {
	forEachModel(t, func(c parts) bool { return !c.missing && !c.isotropic }, func(t *testing.T, c parts) {
		p, rho := c.problem(seeded(), 9, 9)
		var last Progress
		_, fit := solve(t, p, rho, Options{MaxIterations: 3, Progress: func(p Progress) { last = p }})
		if fit.Status != engine.IterationLimit || fit.RelativeGap <= DefaultTol || last != (Progress{3, fit.RelativeGap, DefaultTol}) {
			t.Errorf("after three iterations: %+v, last progress %+v", fit, last)
		}
		_, fit = solve(t, p, rho, Options{Tol: 1e-40})
		if fit.RelativeGap > 1e-12 || fit.RelativeGap > 0 && fit.Status != engine.Stalled {
			t.Errorf("with a tolerance below rounding: %+v", fit)
		}
	})
}

func TestCancellationStopsASolve(t *testing.T) {
	p, rho := parts{blur: true}.problem(seeded(), 20, 20)
	ctx, cancel := context.WithCancel(t.Context())
	calls := 0
	solver, err := New(p, Options{Progress: func(Progress) { calls++; cancel() }})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := solver.Solve(ctx, rho, make([]float64, 400)); !errors.Is(err, context.Canceled) || calls != 1 {
		t.Errorf("got %v after %d measurements", err, calls)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	row := func(pix ...float64) *engine.Plane { return &engine.Plane{Rows: 1, Cols: len(pix), Pix: pix} }
	good := engine.Problem{Plane: *row(1, 2)}
	for _, c := range []struct {
		want    string
		problem engine.Problem
		options Options
		rho     float64
	}{
		{want: "no valid pixel", problem: engine.Problem{Plane: *row(math.NaN(), math.Inf(1))}},
		{want: "0 samples", problem: engine.Problem{Plane: *row()}},
		{want: "cannot be negative", problem: engine.Problem{Plane: *row(1, -2), Poisson: true}},
		{want: "too wide", problem: engine.Problem{Plane: *row(-1e308, 1e308)}},
		{want: "larger than the image", problem: engine.Problem{Plane: *row(1), Blur: engine.KernelOf(row(1, 1), 1)}},
		{want: "negative samples", problem: engine.Problem{Plane: *row(1, 2), Poisson: true, Blur: engine.KernelOf(row(3, -1), 1)}},
		{want: "equal slices", problem: engine.Problem{Plane: *row(1, 2), Stack: engine.Stack{Slices: 2}}},
		{want: "between slices", problem: engine.Problem{Plane: engine.Plane{Rows: 2, Cols: 1, Pix: []float64{1, 2}}, Stack: engine.Stack{Slices: 2, ZWeight: -1}}},
		{want: "tolerance", problem: good, options: Options{Tol: math.NaN()}},
		{want: "iteration limit", problem: good, options: Options{MaxIterations: -1}},
		{want: "ρ must be", problem: good, rho: -1},
		{want: "ρ must be", problem: good, rho: math.NaN()},
		{want: "room for 0 of 2", problem: good},
	} {
		solver, err := New(c.problem, c.options)
		if err == nil {
			_, err = solver.Solve(t.Context(), c.rho, nil)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestBytesCoversTheLargestModels(t *testing.T) {
	forEachModel(t, func(c parts) bool { return c.isotropic && c.poisson && c.missing }, func(t *testing.T, c parts) {
		p, rho := c.problem(seeded(), 512, 512)
		if c.volume {
			p.Rows, p.Cols, p.Stack = 2048, 128, engine.Stack{Slices: 32, ZWeight: 1}
			p.Pix = p.Pix[:p.Rows*p.Cols]
		}
		if c.blur {
			p.Blur, _ = blur.Motion(9, 30)
		}
		if c.blur && c.volume { // too dense to be summed directly
			p.Blur = &engine.Kernel{Slices: 9, Rows: 81, Cols: 9, Pix: synth.Scene(81, 9, 1).Pix}
		}
		u := make([]float64, len(p.Pix))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		solver, err := New(p, Options{Threads: 1, MaxIterations: 1})
		if err == nil {
			_, err = solver.Solve(t.Context(), rho, u)
		}
		if err != nil {
			t.Fatal(err)
		}
		solver.widen()
		runtime.ReadMemStats(&after)
		if got := int64(after.TotalAlloc - before.TotalAlloc); got > Bytes(p) || c.blur && got < Bytes(p)/2 {
			t.Errorf("allocated %d bytes, and forecast %d", got, Bytes(p))
		}
	})
}
