package project_test

import (
	"context"
	"fmt"
	"log"

	"example.com/exactpath/core"
	"example.com/exactpath/core/project"
)

// Project a point onto the right half of the unit disc.
func ExampleOnto() {
	problem, err := project.Onto([]float64{-2, 0.5}, project.HalfSpace([]float64{-1, 0}, 0), project.Ball([]float64{0, 0}, 1))
	if err != nil {
		log.Fatal(err)
	}
	path, err := core.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, with x₂ = %.4f\n", path.Status, path.X[1])
	for _, e := range path.Events {
		fmt.Printf("ρ = %.4f: %s %d\n", e.Rho, e.Kind, e.Constraint)
	}
	// Output:
	// optimal, with x₂ = 0.5000
	// ρ = 0.5417: hit 1
	// ρ = 1.1340: exit 1
	// ρ = 2.0000: hit 0
}

// Project a point onto the shares that add to one, none under a hundredth.
func ExampleBox() {
	problem, err := project.Onto([]float64{0.9, 0.5, 0.1, -1},
		project.Hyperplane([]float64{1, 1, 1, 1}, 1), project.Box([]float64{0.01, 0.01, 0.01, 0.01}, []float64{1, 1, 1, 1}))
	if err != nil {
		log.Fatal(err)
	}
	path, err := core.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", path.X)
	// Output: [0.69 0.29 0.01 0.01]
}
