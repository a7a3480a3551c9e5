package sdp_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/sdp"
)

// Find the least covariance of two variables whose variances are 1 and 2.
func ExampleNew() {
	matrix := func(a, b, c float64) mat.Symmetric { return mat.NewSymDense(2, []float64{a, b, b, c}) }
	problem, err := sdp.New(matrix(0, 0.5, 0), []mat.Symmetric{matrix(1, 0, 0), matrix(0, 0, 1)}, []float64{1, 2})
	if err != nil {
		log.Fatal(err)
	}
	path, err := core.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n%.5f\n", path.Status, mat.Formatted(sdp.Matrix(path.X)))
	// Output:
	// optimal
	// ⎡ 1.00000  -1.41421⎤
	// ⎣-1.41421   2.00000⎦
}

// The least t for which tI − A is positive semidefinite is A's greatest eigenvalue.
func ExampleInequality() {
	minusA := mat.NewSymDense(2, []float64{-2, -1, -1, -2})
	h, err := sdp.Inequality(minusA, mat.NewDiagDense(2, []float64{1, 1}))
	problem := core.Problem{Linear: []float64{1}, Convex: []core.Function{h}}
	if err != nil {
		log.Fatal(err)
	}
	path, err := core.Solve(context.Background(), problem, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.6f\n", path.Status, path.X)
	// Output: optimal [3.000000]
}

// Minimise t with tI − diag(3, 3, 1) positive semidefinite. Two eigenvalues end at zero.
func ExampleSolve() {
	block := sdp.Block{Order: 3}
	for i, a := range []float64{3, 3, 1} {
		block.Entries = append(block.Entries,
			sdp.Entry{Matrix: 0, Row: i, Col: i, Value: -a},
			sdp.Entry{Matrix: 1, Row: i, Col: i, Value: 1})
	}
	path, err := sdp.Solve(context.Background(), sdp.Program{Linear: []float64{1}, Blocks: []sdp.Block{block}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: t = %.5f at ρ = %.5f\n", path.Status, path.X[0], path.Rho)
	// Output: optimal: t = 3.00000 at ρ = 0.50000
}
