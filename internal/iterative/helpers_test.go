package iterative

import (
	"context"

	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
)

func solve(t rapid.TB, problem engine.Problem, rho float64, options Options) ([]float64, engine.Fit) {
	t.Helper()
	solver, err := New(problem, options)
	if err != nil {
		t.Fatal(err)
	}
	u := make([]float64, len(problem.Pix))
	fit, err := solver.Solve(context.Background(), rho, u)
	if err != nil {
		t.Fatal(err)
	}
	return u, fit
}
