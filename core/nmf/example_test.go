package nmf_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/nmf"
)

// Four mixtures of two spectra.
func ExampleFactorize() {
	x := mat.NewDense(4, 3, []float64{2, 1, 0, 0, 1, 3, 2, 2, 3, 4, 3, 3})
	factors, err := nmf.Factorize(context.Background(), x, 2, &nmf.Settings{Tolerance: 1e-10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("converged %t, residual %.4f\n", factors.Converged, factors.Residual)
	// Output: converged true, residual 0.0000
}
