package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/core"
)

// splitter is a model that can be fitted to some rows and scored on the others.
type splitter interface {
	// order returns the rows to deal to the folds in turn, and those never left out.
	order() (dealt, kept []int)
	// fold returns the problem of the rows in train, and the loss of its x on those in test.
	fold(train, test []int) (core.Problem, func(x []float64) float64, error)
}

// validation is the mean loss of a row that was left out, at falling ρ.
type validation struct {
	Folds  int       `json:"folds"`
	Rhos   []float64 `json:"rho"`
	Errors []number  `json:"error"`
}

// best returns the ρ of the least error, and the greatest such.
func (v *validation) best() float64 { return v.Rhos[slices.Index(v.Errors, slices.Min(v.Errors))] }

// crossValidate follows each fold's path as far as end. A fold's loss sums over
// fewer rows, so its ρ is lowered in proportion.
func (p *program) crossValidate(
	ctx context.Context, folds int, settings core.Settings, end *float64, show func(string),
) (*validation, error) {
	dealt, kept := p.split.order()
	if folds > len(dealt) {
		return nil, fmt.Errorf("-folds is %d, but only %d rows can be left out", folds, len(dealt))
	}
	settings.EndOnly = true
	whole, err := solveFully(ctx, p.problem, endingAt(settings, end))
	if err != nil {
		return nil, fmt.Errorf("cross-validation: %w", err)
	}
	rhos := candidates(whole.Events, end)
	losses := make([]float64, len(rhos))
	settings.EndOnly, settings.Progress = false, nil
	for k := range folds {
		show(fmt.Sprintf("fold %d of %d", k+1, folds))
		train, test := slices.Clone(kept), []int{}
		for place, i := range dealt {
			if place%folds == k {
				test = append(test, i)
			} else {
				train = append(train, i)
			}
		}
		slices.Sort(train)
		share := float64(len(train)) / float64(len(dealt)+len(kept))
		problem, loss, err := p.split.fold(train, test)
		var path *core.Result
		if settings.Downward {
			settings.MinRho = share * rhos[len(rhos)-1]
		}
		if p.problem.Norms != nil && rhos[0] == 0 {
			// The empty model is the only one to score. A fold may have no fit at ρ = 0.
			settings.MinRho = math.MaxFloat64
		}
		if err == nil {
			path, err = solveFully(ctx, problem, &settings)
		}
		if err != nil {
			return nil, fmt.Errorf("fold %d: %w", k+1, err)
		}
		for i, rho := range rhos {
			losses[i] += loss(path.At(share*rho).X) / float64(len(dealt))
		}
	}
	if slices.ContainsFunc(losses, func(loss float64) bool { return loss-loss != 0 }) {
		return nil, fmt.Errorf("cross-validation: %s", causes[core.NonFinite])
	}
	return &validation{folds, rhos, numbers(losses)}, nil
}

// solveFully is core.Solve, with any end but an optimum as an error.
func solveFully(ctx context.Context, p core.Problem, settings *core.Settings) (*core.Result, error) {
	r, err := core.Solve(ctx, p, settings)
	if err == nil && r.Status != core.Optimal {
		err = fmt.Errorf("%s: %s", r.Status, causes[r.Status])
	}
	return r, err
}

// candidates returns ρ in even ratios from the highest event down to end. Without
// one they go past the lowest event, over four decades at least, and then to zero.
func candidates(events []core.Event, end *float64) []float64 {
	var rhos []float64
	for _, e := range events {
		if e.Rho > 0 {
			rhos = append(rhos, e.Rho)
		}
	}
	if len(rhos) == 0 {
		return []float64{0}
	}
	high := slices.Max(rhos)
	if end != nil && *end > 0 {
		return ratios(high, *end)
	}
	return append(ratios(high, min(slices.Min(rhos), curvedReach*high)), 0)
}

// ratios begins at high itself, so that the empty model is reported without an event.
func ratios(high, low float64) []float64 {
	const count = 100
	rhos := floats.LogSpan(make([]float64, count), high, low)
	rhos[0] = high
	return rhos
}
