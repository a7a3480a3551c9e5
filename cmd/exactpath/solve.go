package main

import (
	"context"
	"fmt"
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/core"
)

// outcome is a path, with what the command found on the way to it.
type outcome struct {
	*core.Result
	points     iter.Seq[core.Point]
	validation *validation
	scores     [][]number
	warnings   []string
	leastRho   float64 // at which the penalised objective has a minimum, if that is known
}

// curvedReach is the share of its first ρ at which a path with norms ends by default.
// At ρ = 0, classes that a plane parts have no fit, and wide groups no single one.
const curvedReach = 1e-4

// solve follows the path to the ρ that the flags give or choose. As in core.Solve,
// an interrupt comes with the path so far.
func (p *program) solve(ctx context.Context, o options, show func(string)) (*outcome, error) {
	settings := core.Settings{
		Downward: p.downward, EndOnly: o.csv == "" && o.plot == "", MaxSteps: o.maxSteps,
		Progress: func(rho float64, events int) { show(fmt.Sprintf("rho %-12.5g %8d events", rho, events)) },
	}
	if p.factors != nil {
		return p.factors.solve(ctx, endingAt(settings, o.rho), show)
	}
	if p.semidefinite != nil {
		return p.solveSemidefinite(ctx, settings, o.rho)
	}
	end := o.rho
	if end == nil && p.problem.Norms != nil {
		top, err := core.Solve(ctx, p.problem, &core.Settings{Downward: true, MinRho: math.MaxFloat64})
		if err != nil {
			return nil, err
		}
		end = new(curvedReach * floats.Norm(top.Multipliers, math.Inf(1)))
	}
	var chosen *validation
	if o.folds > 0 {
		var err error
		if chosen, err = p.crossValidate(ctx, o.folds, settings, end, show); err != nil {
			return nil, err
		}
		end = new(chosen.best())
	}
	r, err := core.Solve(ctx, p.problem, endingAt(settings, end))
	if r == nil {
		return nil, err
	}
	return &outcome{Result: r, points: r.Path(), validation: chosen}, err
}

// endingAt returns the settings with the path's end at rho, if that is set.
func endingAt(s core.Settings, rho *float64) *core.Settings {
	if !s.Downward {
		s.MaxRho = rho
	} else if rho != nil {
		s.MinRho = *rho
	}
	return &s
}
