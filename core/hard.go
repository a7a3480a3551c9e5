package core

import (
	"context"

	"example.com/exactpath/core/internal/pivot"
)

// hardInfeasible reports whether the hard constraints provably have no point in
// common. It penalises them, and follows the path of the point nearest to Start.
func (j *job) hardInfeasible(ctx context.Context) bool {
	if j.Hard == nil {
		return false
	}
	nearest := &program{n: j.n, linear: make([]float64, j.n), origin: j.origin, weights: j.weights}
	for k, v := range j.origin {
		nearest.H, nearest.linear[k] = append(nearest.H, pivot.Row{Index: []int{k}, Value: []float64{1}}), -v
	}
	for i, hard := range j.Hard {
		switch {
		case !hard:
			continue
		case i >= len(j.A):
			nearest.convex = append(nearest.convex, j.convex[i-len(j.A)])
		default:
			nearest.A, nearest.B = append(nearest.A, j.A[i].Clone()), append(nearest.B, j.B[i])
		}
		if nearest.m++; i < j.Equalities {
			nearest.Equalities++
		}
	}
	plan := &Plan{program: nearest}
	if nearest.isQuadratic() {
		plan.model, _ = pivot.Prepare(ctx, nearest.Program) // only a done context fails, which Solve sees too
	}
	r, err := plan.Solve(ctx, nil, &Settings{EndOnly: true})
	return err == nil && r.Status == Infeasible
}
