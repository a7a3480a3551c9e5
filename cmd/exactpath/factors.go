package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/nmf"
	"example.com/exactpath/core/nnls"
	"example.com/exactpath/internal/codec/table"
)

// maxSweeps is the default limit. Alternating fits converge only linearly.
const maxSweeps = 20_000

// factors is a table to be written as VW. Its variables are W's entries, column by column.
type factors struct {
	columns   [][]float64
	rank      int
	rows      []int // of the table, that the columns hold
	tableRows int
}

func stateFactors(t *table.Table, o options) (*program, error) {
	f := &factors{rank: o.rank, tableRows: t.Len()}
	p := &program{factors: f}
	columns, err := p.usableColumns(t, o.drop, -1)
	if err != nil {
		return nil, err
	}
	if f.rows, err = p.completeRows(t, columns, -1); err != nil {
		return nil, err
	}
	negative := false
	for _, c := range columns {
		if c.words != nil {
			return nil, fmt.Errorf("the column %.40q holds words: leave it out with -drop %d", c.name, c.place+1)
		}
		values := pick(c.values, f.rows)
		if k := slices.IndexFunc(values, func(v float64) bool { return v < 0 }); k >= 0 && !negative {
			negative = true
			p.warn("%v", t.Fault(f.rows[k], c.place, "no parts add up to a negative number"))
		}
		f.columns = append(f.columns, values)
		for k := range o.rank {
			p.variables = append(p.variables, fmt.Sprintf("%s[%d]", c.name, k+1))
		}
	}
	if most := min(len(columns), len(f.rows)); o.rank > most {
		return nil, fmt.Errorf("-rank is %d, but the table has room for %d", o.rank, most)
	}
	p.constraints = p.variables
	return p, nil
}

// solve factorises, and returns the paths that then fit each column of W to V, as one.
func (f *factors) solve(ctx context.Context, settings *core.Settings, show func(string)) (*outcome, error) {
	x := mat.NewDense(len(f.columns), len(f.columns[0]), slices.Concat(f.columns...)).T()
	found, err := nmf.Factorize(ctx, x, f.rank, &nmf.Settings{
		MaxSweeps: cmp.Or(settings.MaxSteps, maxSweeps),
		Progress:  func(sweeps int, residual float64) { show(fmt.Sprintf("sweep %d: %.6g left", sweeps, residual)) },
	})
	if err != nil {
		return nil, err
	}
	// Each part's scores get a largest of 1, which leaves W in the table's units.
	for k := range f.rank {
		scores := found.V.ColView(k).(*mat.VecDense)
		scores.ScaleVec(1/cmp.Or(mat.Max(scores), 1), scores)
	}
	all := &outcome{Result: &core.Result{Status: core.Optimal, Steps: found.Sweeps}}
	if !found.Converged {
		all.Status = core.StepLimit
	}
	all.scores = make([][]number, f.tableRows) // a row that was left out keeps its place
	for k, i := range f.rows {
		all.scores[i] = numbers(found.V.RawRowView(k))
	}
	settings.MaxSteps = 0
	paths := make([]*core.Result, len(f.columns))
	for j, column := range f.columns {
		problem, err := nnls.New(found.V, column)
		if err == nil {
			paths[j], err = solveFully(ctx, problem, settings)
		}
		if err != nil {
			return nil, err
		}
	}
	all.join(paths)
	return all, nil
}

// join makes o the path of the sum of separate upward problems.
func (o *outcome) join(paths []*core.Result) {
	rhos := []float64{0}
	for _, path := range paths {
		for _, e := range path.Events {
			e.Constraint += len(o.Multipliers)
			o.Events, rhos = append(o.Events, e), append(rhos, e.Rho)
		}
		o.X, o.Multipliers = append(o.X, path.X...), append(o.Multipliers, path.Multipliers...)
		o.Rho, o.Residual = max(o.Rho, path.Rho), max(o.Residual, path.Residual)
		o.Objective += path.Objective
	}
	slices.SortStableFunc(o.Events, func(a, b core.Event) int { return cmp.Compare(a.Rho, b.Rho) })
	rhos = slices.Compact(slices.Sorted(slices.Values(append(rhos, o.Rho))))
	o.points = func(yield func(core.Point) bool) {
		for _, rho := range rhos {
			point := core.Point{Rho: rho}
			for _, path := range paths {
				at := path.At(rho)
				point.X, point.Multipliers = append(point.X, at.X...), append(point.Multipliers, at.Multipliers...)
			}
			if !yield(point) {
				return
			}
		}
	}
}
