package qrupdate_test

import (
	"fmt"

	"example.com/exactpath/qrupdate"
)

// Fit a parabola to four points, then one through the origin, without factorising again.
func ExampleQR() {
	f := qrupdate.New(4)
	for _, column := range [][]float64{{1, 1, 1, 1}, {0, 1, 2, 3}, {1, 2, 3, 4}, {0, 1, 4, 9}} {
		if err := f.Append(column); err != nil {
			fmt.Println(err)
		}
	}
	y, x := []float64{1, 3, 7, 13}, make([]float64, 3)
	f.LeastSquares(x, y)
	fmt.Printf("%.1f\n", x)

	f.Delete(0)
	f.LeastSquares(x[:2], y)
	fmt.Printf("%.1f\n", x[:2])
	// Output:
	// qrupdate: the column depends on the others
	// [1.0 1.0 1.0]
	// [2.1 0.7]
}

// Solve the normal equations of the columns (3, 4, 0) and (3, 4, 2) from their
// products alone.
func ExampleR() {
	var r qrupdate.R
	fmt.Println(r.Append(nil, 25), r.Append([]float64{25}, 29))
	x := []float64{50, 54}
	r.SolveTrans(x)
	r.Solve(x)
	fmt.Println(x)
	// Output:
	// <nil> <nil>
	// [1 1]
}
