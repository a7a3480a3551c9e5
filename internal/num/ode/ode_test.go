package ode

import (
	"context"
	"errors"
	"math"
	"testing"
)

// circle has the solution (sin t, cos t).
func circle(_ float64, y, dy []float64) error {
	dy[0], dy[1] = y[1], -y[0]
	return nil
}

func TestStepsAndDenseOutputFollowTheSolution(t *testing.T) {
	for _, end := range []float64{10, -10} {
		y, mid := []float64{0, 1}, make([]float64, 2)
		res, err := new(Solver).Solve(t.Context(), System{Derivative: circle}, 0, end, y, Settings{
			Accept: func(s *Step) bool {
				at := s.From + 0.37*(s.To-s.From)
				if s.At(at, mid); math.Abs(mid[0]-math.Sin(at)) > 1e-7 {
					t.Errorf("y(%g) = %g, want %g", at, mid[0], math.Sin(at))
				}
				return true
			},
		})
		if err != nil || res.T != end || res.Event != -1 || res.Steps > 150 || math.Abs(y[0]-math.Sin(end)) > 1e-7 {
			t.Errorf("to %g: %v, %+v, %v", end, y, res, err)
		}
	}
}

func TestFirstOfManyEventsTakesFewCalls(t *testing.T) {
	const n, first = 20000, 777
	for _, sign := range []float64{1, -1} {
		calls := 0
		sys := System{Derivative: circle, Events: n, Event: func(_ float64, y, g []float64) {
			calls++
			for i := range g {
				g[i] = 0.5 + 1e-6*math.Abs(float64(i-first)) - sign*y[0]
			}
		}}
		res, err := new(Solver).Solve(t.Context(), sys, 0, 3*sign, []float64{0, 1}, Settings{})
		if err != nil || res.Event != first || math.Abs(res.T-sign*math.Pi/6) > 1e-8 || calls > res.Steps+12 {
			t.Errorf("%+v after %d calls, %v", res, calls, err)
		}
	}
}

func TestEventStartingAtZeroFiresOnItsReturn(t *testing.T) {
	for _, offset := range []float64{0, -1e-12} {
		sys := System{Derivative: circle, Events: 1, Event: func(_ float64, y, g []float64) { g[0] = y[0] + offset }}
		res, err := new(Solver).Solve(t.Context(), sys, 0, 5, []float64{0, 1}, Settings{})
		if err != nil || res.Event != 0 || math.Abs(res.T-math.Pi) > 1e-7 {
			t.Errorf("offset %g: %+v, %v", offset, res, err)
		}
	}
}

func TestProbesCatchADip(t *testing.T) {
	sys := System{
		Derivative: func(_ float64, _, dy []float64) error { dy[0] = 1; return nil },
		Events:     1,
		Event:      func(_ float64, y, g []float64) { g[0] = (y[0] - 0.4) * (y[0] - 0.6) },
	}
	res, err := new(Solver).Solve(t.Context(), sys, 0, 1, []float64{0}, Settings{FirstStep: 1, Probes: 3})
	if err != nil || math.Abs(res.T-0.4) > 1e-12 {
		t.Errorf("%+v, %v", res, err)
	}
}

func TestFailures(t *testing.T) {
	outside := errors.New("outside")
	wall := func(at float64, _, dy []float64) error {
		if dy[0], dy[1] = 1, 1; at > 0.5 {
			return outside
		}
		return nil
	}
	res, err := new(Solver).Solve(t.Context(), System{Derivative: wall}, 0, 1, []float64{0, 0}, Settings{})
	if !errors.Is(err, ErrStepSize) || !errors.Is(err, outside) || math.Abs(res.T-0.5) > 1e-12 {
		t.Errorf("at a wall: %+v, %v", res, err)
	}
	_, err = new(Solver).Solve(t.Context(), System{Derivative: circle}, 0, 100, []float64{0, 1}, Settings{MaxSteps: 3})
	if !errors.Is(err, ErrStepLimit) {
		t.Errorf("step limit: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = new(Solver).Solve(ctx, System{Derivative: circle}, 0, 1, []float64{0, 1}, Settings{})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}
