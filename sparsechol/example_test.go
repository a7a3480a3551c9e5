package sparsechol_test

import (
	"context"
	"fmt"
	"log"

	"github.com/james-bowman/sparse"

	"example.com/exactpath/sparsechol"
)

// The first row touches all others, so eliminating it last avoids all fill.
func ExampleAnalyze() {
	a := sparse.NewDOK(4, 4)
	for i := range 4 {
		a.Set(i, 0, 1)
		a.Set(i, i, 4)
	}
	ctx := context.Background()
	pattern, err := sparsechol.Analyze(ctx, a, nil)
	if err != nil {
		log.Fatal(err)
	}
	factor, err := pattern.Factorize(ctx, a)
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{13, 9, 13, 17}
	factor.Solve(x)
	fmt.Printf("%d entries, x = %.0f\n", factor.NonZeros(), x)
	// Output: 7 entries, x = [1 2 3 4]
}

// Rebuild the image [1 2; 3 5] from x = Vu, as (VᵀV)⁻¹Vᵀx.
func ExampleCache() {
	var cache sparsechol.Cache // set Dir to keep factors between runs
	factor, _, err := cache.Grid(context.Background(), 2, 2)
	if err != nil {
		log.Fatal(err)
	}
	top, bottom, left, right, last := 1.0, 2.0, 2.0, 3.0, 5.0
	u := []float64{-top - left, top - right, left - bottom, bottom + right + last}
	factor.Solve(u)
	fmt.Printf("%.0f\n", u)
	// Output: [1 2 3 5]
}
