package qp_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/qp"
)

// Minimise a quadratic over the intersection of three unit discs.
func ExampleNew() {
	disc := func(a, b float64) qp.Quadratic {
		return qp.Quadratic{P: mat.NewDiagDense(2, []float64{2, 2}), Q: []float64{-2 * a, -2 * b}, R: a*a + b*b - 1}
	}
	objective := qp.Quadratic{P: mat.NewSymDense(2, []float64{1, -1, -1, 2}), Q: []float64{0.5, -2}}
	problem, err := qp.New(objective, core.Affine{}, core.Affine{}, disc(0.5, 0), disc(-0.5, 0), disc(0, 0.5))
	if err != nil {
		log.Fatal(err)
	}
	path, err := core.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.6f after %d events\n", path.Status, path.X, len(path.Events))
	// Output: optimal at [0.059013 0.829159] after 5 events
}
