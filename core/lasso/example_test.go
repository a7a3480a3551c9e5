package lasso_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
)

func ExampleNew() {
	x := mat.NewDense(3, 2, []float64{1, 0, 1, 1, 0, 1})
	problem, err := lasso.New(x, []float64{2, 1, -1})
	if err != nil {
		log.Fatal(err)
	}
	path, err := core.Solve(context.Background(), problem, &core.Settings{Downward: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range path.Events {
		fmt.Printf("β%d leaves zero at ρ = %.2f\n", e.Constraint+1, e.Rho)
	}
	fmt.Printf("%.2f\n", path.At(0.5).X)
	// Output:
	// β1 leaves zero at ρ = 3.00
	// β2 leaves zero at ρ = 1.00
	// [1.50 -0.50]
}

// Penalising differences fuses neighbours.
func ExampleGeneralized() {
	d := mat.NewDense(3, 4, []float64{-1, 1, 0, 0, 0, -1, 1, 0, 0, 0, -1, 1})
	problem, err := lasso.Generalized(nil, []float64{1.1, 0.9, 3.2, 2.8}, d)
	if err != nil {
		log.Fatal(err)
	}
	path, err := core.Solve(context.Background(), problem, &core.Settings{Downward: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", path.At(1).X)
	// Output: [1.50 1.50 2.50 2.50]
}
