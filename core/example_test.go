package core_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
)

// Minimise ½‖x‖² − 3x₁ − x₂ subject to x₁ + x₂ ≤ 1 and x₂ ≥ 0.
func Example() {
	path, err := core.Solve(context.Background(), core.Problem{
		Quadratic:    mat.NewDiagDense(2, []float64{1, 1}),
		Linear:       []float64{-3, -1},
		Inequalities: core.Affine{A: mat.NewDense(2, 2, []float64{1, 1, 0, -1}), B: []float64{1, 0}},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(path.Status, path.X, path.Multipliers)
	fmt.Println(path.Events)
	fmt.Println(path.At(0.5).X)
	// Output:
	// optimal [1 0] [2 1]
	// [{1 hit 1} {2 hit 0}]
	// [2.5 0.5]
}
