package gp_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"example.com/exactpath/core"
	"example.com/exactpath/core/gp"
)

// Find the open box of height h, width w and depth d with the greatest volume,
// given 12 units of material and w = 2d.
func ExampleNew() {
	term := func(c float64, hwd ...float64) gp.Monomial { return gp.Monomial{Coefficient: c, Exponents: hwd} }
	material := gp.Posynomial{term(2./12, 1, 1, 0), term(2./12, 1, 0, 1), term(1./12, 0, 1, 1)}
	problem, err := gp.New(gp.Posynomial{term(1, -1, -1, -1)}, []gp.Monomial{term(0.5, 0, 1, -1)}, []gp.Posynomial{material})
	if err != nil {
		log.Fatal(err)
	}
	path, err := core.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: volume %.5f, depth %.5f\n", path.Status, math.Exp(-path.Objective), math.Exp(path.X[2]))
	// Output: optimal: volume 3.77124, depth 1.41421
}
