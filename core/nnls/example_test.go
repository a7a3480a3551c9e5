package nnls_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/nnls"
)

func ExampleNew() {
	x := mat.NewDense(3, 2, []float64{1, 0, 1, 1, 0, 1})
	problem, err := nnls.New(x, []float64{2, 1, -1})
	if err != nil {
		log.Fatal(err)
	}
	path, err := core.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("least squares %.2f\n", path.At(0).X)
	fmt.Printf("%s at ρ = %.2f: β₁ = %.2f, half the squared residual %.2f\n", path.Status, path.Rho, path.X[0], path.Objective)
	// Output:
	// least squares [2.00 -1.00]
	// optimal at ρ = 1.50: β₁ = 1.50, half the squared residual 0.75
}
