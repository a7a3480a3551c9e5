package bench_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
)

// BenchmarkCoreLogistic runs from X and y to the whole path over four decades of ρ, and
// keeps it. The peer fits 100 values of ρ over the same range, each to its default
// tolerance, so only the empty model is compared. Package lasso tests the coefficients.
func BenchmarkCoreLogistic(b *testing.B) {
	for _, shape := range [][2]int{{30, 300}, {60, 1000}, {5000, 30}} {
		m, n := shape[0], shape[1]
		random := rand.New(rand.NewPCG(1, 0))
		x, y := coreNormal(random, m, n), make([]float64, m)
		for i := range y { // the classes are even, since the peer would penalise an intercept
			y[i] = float64(i % 2)
			floats.AddConst(y[i]-0.5, x.RawRowView(i)[:5])
		}
		solve := func(b *testing.B, rho float64) *core.Result {
			p, err := lasso.Logistic(x, y, true)
			if err != nil {
				b.Fatal(err)
			}
			return coreSolve(b, p, &core.Settings{Downward: true, MinRho: rho})
		}
		empty := solve(b, math.MaxFloat64)
		top := floats.Norm(empty.Multipliers, math.Inf(1))
		rhos := floats.LogSpan(make([]float64, 100), top, 1e-4*top)
		b.Run(fmt.Sprint(m, "x", n, "/exactpath"), func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(len(solve(b, rhos[len(rhos)-1]).Events)), "events")
			}
		})
		b.Run(fmt.Sprint(m, "x", n, "/liblinear"), func(b *testing.B) {
			corePeer(b, "sklearn", "liblinear", empty.Objective, map[string]any{"x": x, "y": y, "rho": rhos})
		})
	}
}
