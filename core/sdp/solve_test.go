package sdp_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/core"
	"example.com/exactpath/core/sdp"
)

var noEvents = sdp.Settings{EventTolerance: math.Inf(1)}

func TestPlantedOptima(t *testing.T) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p, optimum := plant(seed)
			near(t, "the optimum", optimal(t, p, noEvents).Objective, optimum, 1e-7)
		})
	}
}

// Units must not matter: those of the objective, of F, or of each variable.
func TestScaledPrograms(t *testing.T) {
	for seed := range uint64(8) {
		p, optimum := plant(seed)
		cost, size := math.Pow10(6-12*int(seed%2)), math.Pow10(6-12*int(seed/2%2))
		column := func(matrix int) float64 { return math.Pow10(4 * ((matrix+1)%3 - 1)) }
		for k := range p.Linear {
			p.Linear[k] *= cost * column(k+1)
		}
		for _, b := range p.Blocks {
			for i, e := range b.Entries {
				b.Entries[i].Value *= size * column(e.Matrix)
			}
		}
		r := must(sdp.Solve(t.Context(), p, &noEvents))
		if near(t, "the optimum", r.Objective/cost, optimum, 1e-7); r.Status != core.Optimal {
			t.Errorf("seed %d: %s", seed, r.Status)
		}
	}
}

// Points of a path must be as good as certified ends at their ρ, and the events
// before each must add up to the signs of its eigenvalues.
func TestPointsAndEventsOfThePath(t *testing.T) {
	for seed := range uint64(4) {
		p, _ := plant(seed)
		r := optimal(t, p, sdp.Settings{EventTolerance: 1e-3})
		points := slices.Collect(r.Path())
		for i := 0; i < len(points)-1; i += 1 + len(points)/5 {
			end := optimal(t, p, sdp.Settings{MaxRho: points[i].Rho, EventTolerance: math.Inf(1)})
			near(t, "the penalised objective", penalised(p, points[i]), penalised(p, end.Point), 2e-8)
			near(t, "the last ρ", end.Rho, points[i].Rho, 0)
		}
		for _, point := range points[:len(points)-1] {
			checkSigns(t, p, r.Events, point)
		}
		if !(r.EventError <= 1e-3) {
			t.Errorf("seed %d: events are bracketed to %g", seed, r.EventError)
		}
	}
}

func checkSigns(t *testing.T, p sdp.Program, events []core.Event, at core.Point) {
	t.Helper()
	zero := make([]bool, len(at.Multipliers))
	for _, e := range events {
		if math.Abs(e.Rho/at.Rho-1) < 1e-9 {
			return
		}
		if e.Rho < at.Rho {
			zero[e.Constraint] = e.Kind == core.Hit
		}
	}
	var values []float64
	for _, b := range p.Blocks {
		f := evaluate(b, at.X)
		for i, lambda := range eigenvalues(f) {
			if b.Diagonal {
				lambda = f.At(i, i)
			}
			values = append(values, lambda)
		}
	}
	for j, lambda := range values {
		limit := at.Rho * max(0, math.Copysign(1, -lambda))
		if zero[j] && math.Abs(lambda) > 1e-4 || !zero[j] && at.Multipliers[j] != limit {
			t.Errorf("ρ = %g: eigenvalue %d is %g with multiplier %g, zero: %t",
				at.Rho, j, lambda, at.Multipliers[j], zero[j])
		}
	}
}

// At this program's optimum an eigenvalue and its multiplier are both zero.
func TestNoiseMakesNoEvents(t *testing.T) {
	p, _ := plant(3)
	r := optimal(t, p, sdp.Settings{})
	for _, e := range r.Events {
		if e.Kind == core.Exit && e.Rho > 0.999*r.Rho {
			t.Errorf("%v just before the end at %g", e, r.Rho)
		}
	}
}

// To minimise t with tI − A ⪰ 0, t rests on A's k-th greatest eigenvalue while
// 1/k < ρ < 1/(k−1). Here those are 3, 3, 1 and 0, and A is not diagonal.
func TestEventsOfARepeatedEigenvalue(t *testing.T) {
	p := program([]float64{1}, block(4,
		0, 0, 0, -2, 0, 1, 1, -2, 0, 0, 1, -1, 0, 2, 2, -1.5, 0, 3, 3, -1.5, 0, 2, 3, -1.5,
		1, 0, 0, 1, 1, 1, 1, 1, 1, 2, 2, 1, 1, 3, 3, 1))
	r := optimal(t, p, sdp.Settings{})
	near(t, "the least ρ", r.MinRho, 0.25, 1e-8)
	near(t, "t", r.X[0], 3, 1e-8)
	want := map[string]float64{
		"hit 3": 0.25025, "exit 3": 1. / 3, "hit 2": 1. / 3, "exit 2": 0.5, "hit 0": 0.5, "hit 1": 0.5,
	}
	if len(r.Events) != len(want) {
		t.Fatalf("the events are %v", r.Events)
	}
	for _, e := range r.Events {
		name := fmt.Sprint(e.Kind, " ", e.Constraint)
		near(t, name, e.Rho, want[name], 1e-6)
	}
}

func TestStatuses(t *testing.T) {
	one, nan := []float64{1}, math.NaN()
	atLeast := func(a float64) sdp.Block { return block(1, 0, 0, 0, -a, 1, 0, 0, 1) }
	atMost := func(a float64) sdp.Block { return block(1, 0, 0, 0, a, 1, 0, 0, -1) }
	disc := block(2, 0, 0, 0, 1, 0, 1, 1, 1, 1, 0, 1, 1) // |x₁| ≤ 1
	twins, halves := block(1, 1, 0, 0, 1, 2, 0, 0, 1), block(2, 0, 0, 0, 1, 0, 1, 1, 1, 1, 0, 1, 1, 1, 1, 0, 1)
	parabola := block(2, 0, 0, 0, 1, 1, 0, 1, 1, 2, 1, 1, 1) // x₂ ≥ x₁²
	for name, c := range map[string]struct {
		program sdp.Program
		maxRho  float64
		status  core.Status
		optimum float64
	}{
		"no objective":      {program([]float64{0}, disc), 0, core.Optimal, 0},
		"no constant":       {program(one, block(2, 1, 0, 0, 1, 1, 1, 1, 2)), 0, core.Optimal, 0},
		"one point":         {program(one, atLeast(2), atMost(2)), 0, core.Optimal, 2},
		"idle variable":     {program([]float64{1, 0}, disc, block(3)), 0, core.Optimal, -1},
		"twin variables":    {program([]float64{1, 1}, twins), 0, core.Optimal, 0},
		"entries add":       {program(one, halves), 0, core.Optimal, -0.5},
		"loose bound":       {program(one, disc, atLeast(-1e15)), 0, core.Optimal, -1},
		"faint block":       {program(one, atMost(5), block(1, 0, 0, 0, 1e-9, 1, 0, 0, 1e-9)), 0, core.Optimal, -1},
		"faint violation":   {program(one, atLeast(-5), block(1, 0, 0, 0, 1e-9, 1, 0, 0, 1e-9)), 0, core.Optimal, -1},
		"limit above rest":  {program(one, disc), 100, core.Optimal, -1},
		"infeasible, limit": {program(one, atLeast(2), atMost(1)), 3, core.Optimal, 1},

		"crossed bounds":    {program(one, atLeast(1.00001), atMost(1)), 0, core.Infeasible, nan},
		"outside the disc":  {program(one, disc, atLeast(2)), 0, core.Infeasible, nan},
		"ray, but no point": {program([]float64{0, 1}, disc, atLeast(2)), 0, core.Infeasible, nan},
		"ray":               {program(one, atMost(1)), 0, core.Unbounded, nan},
		"free variable":     {program([]float64{1, 1}, disc), 0, core.Unbounded, nan},
		"unequal twins":     {program([]float64{1, 2}, twins), 0, core.Unbounded, nan},
		"parabola":          {program([]float64{1, 0}, parabola), 0, core.Unbounded, nan},
		"limit too low":     {program(one, disc), 0.9, core.Unbounded, nan},
		"NaN":               {program([]float64{nan}, disc), 0, core.NonFinite, nan},
		"infinity":          {program(one, atLeast(math.Inf(1))), 0, core.NonFinite, nan},
		"overflow":          {program([]float64{1e300}, atLeast(1e300)), 0, core.Stalled, nan},
	} {
		t.Run(name, func(t *testing.T) {
			r := must(sdp.Solve(t.Context(), c.program, &sdp.Settings{MaxRho: c.maxRho, EventTolerance: math.Inf(1)}))
			if r.Status != c.status {
				t.Fatalf("%s at %+v, want %s", r.Status, r.Point, c.status)
			}
			if c.status == core.Optimal {
				near(t, "the objective", r.Objective, c.optimum, 1e-7)
			}
		})
	}
}

func TestEarlyStops(t *testing.T) {
	p, _ := plant(1)
	whole := optimal(t, p, noEvents)
	for _, steps := range []int{1, whole.Steps / 3, whole.Steps - 5} {
		r := must(sdp.Solve(t.Context(), p, &sdp.Settings{MaxSteps: steps}))
		if r.Status != core.StepLimit || r.Steps != steps || r.Rho >= whole.Rho {
			t.Errorf("with %d steps: %s after %d, at ρ = %g", steps, r.Status, r.Steps, r.Rho)
		}
	}
	// Steps that run out after the optimum cost only the events' precision.
	if r := optimal(t, p, sdp.Settings{MaxSteps: whole.Steps + 1}); !(r.EventError > 1e-3) {
		t.Errorf("events are said to be bracketed to %g", r.EventError)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := sdp.Solve(ctx, p, &sdp.Settings{Progress: func(float64, int) { cancel() }})
	if !errors.Is(err, context.Canceled) || r.Status != core.Canceled || r.X == nil || r.Rho >= whole.Rho {
		t.Errorf("%v, and %s at %+v", err, r.Status, r.Point)
	}
}

func TestNonsenseIsAnError(t *testing.T) {
	one := []float64{1}
	good, diagonal := program(one, block(1, 1, 0, 0, 1)), block(2, 1, 0, 1, 1)
	diagonal.Diagonal = true
	for want, c := range map[string]struct {
		program  sdp.Program
		settings sdp.Settings
	}{
		"needs a variable":     {},
		"has order 0":          {program: program(one, block(0))},
		"names matrix 2":       {program: program(one, block(1, 2, 0, 0, 1))},
		"no entry (0, 1)":      {program: program(one, block(1, 1, 0, 1, 1))},
		"is diagonal":          {program: program(one, diagonal)},
		"MaxRho is NaN":        {good, sdp.Settings{MaxRho: math.NaN()}},
		"EventTolerance is -1": {good, sdp.Settings{EventTolerance: -1}},
		"MaxSteps is -1":       {good, sdp.Settings{MaxSteps: -1}},
	} {
		r, err := sdp.Solve(t.Context(), c.program, &c.settings)
		if r != nil || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
