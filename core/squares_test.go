package core_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
	"example.com/exactpath/core/nnls"
	"example.com/exactpath/internal/codec/qps"
)

const faults = "../testdata/faults/tables/"

var downward = &core.Settings{Downward: true}

// design draws normal entries, or small integers, which tie.
func design(random *rand.Rand, m, n int, tied bool) (*mat.Dense, []float64) {
	data := mat.NewDense(m, n+1, nil)
	data.Apply(func(int, int, float64) float64 {
		if tied {
			return float64(random.IntN(3) - 1)
		}
		return random.NormFloat64()
	}, data)
	return mat.DenseCopyOf(data.Slice(0, m, 0, n)), mat.Col(nil, n, data)
}

// halfSquares returns ½‖y − Xβ‖², with each residual summed exactly.
func halfSquares(x mat.Matrix, y, beta []float64) (sum float64) {
	exact := func(v float64) *big.Float { return big.NewFloat(v).SetPrec(400) }
	for i := range y {
		r := exact(y[i])
		for j, b := range beta {
			r.Sub(r, exact(0).Mul(exact(b), exact(x.At(i, j))))
		}
		v, _ := r.Float64()
		sum += v * v / 2
	}
	return sum
}

func differences(n int) mat.Matrix { return must(lasso.Trend(make([]float64, n), nil, 0)).Equalities.A }

// formed returns p with XᵀX multiplied out, which the pivots then solve: the slow twin.
func formed(p core.Problem) core.Problem {
	p.Quadratic = mat.DenseCopyOf(p.Quadratic)
	return p
}

// checkAgainstTwin tests the conditions along p's path, and compares it with the twin's.
func checkAgainstTwin(t *testing.T, p core.Problem, settings *core.Settings) {
	t.Helper()
	twin := formed(p)
	r, slow := solve(t, p, settings), solve(t, twin, settings)
	if r.Status != core.Optimal {
		t.Fatalf("%s, with an error of %g", r.Status, r.Residual)
	}
	checkPath(t, twin, r, 1e-9)
	if settings == nil {
		checkEvents(t, twin, r)
	}
	for point := range r.Path() {
		got, want := penalised(twin, point.Rho, point.X), penalised(twin, point.Rho, slow.At(point.Rho).X)
		if slow.Status == core.Optimal && !(got <= want+1e-8*(1+p.Constant)) {
			t.Fatalf("at ρ = %g the objective is %g, and the twin's %g", point.Rho, got, want)
		}
	}
}

func TestWideAndTiedDesigns(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 2))
			n := 2 + random.IntN(20)
			x, y := design(random, 1+random.IntN(10), n, seed%4 > 0)
			for _, p := range []core.Problem{must(lasso.New(x, y)), must(nnls.New(x, y))} {
				checkAgainstTwin(t, p, downward)
				checkAgainstTwin(t, p, nil)
			}
			checkAgainstTwin(t, must(lasso.Generalized(x, y, differences(n))), downward)
		})
	}
}

func TestBandedPaths(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 3))
			_, y := design(random, 5+random.IntN(15), 1, seed%3 > 0)
			var positions []float64
			if seed%5 == 0 {
				for i := range y {
					positions = append(positions, float64(i)+random.Float64()/2)
				}
			}
			checkAgainstTwin(t, must(lasso.Trend(y, positions, seed%4)), downward)
			checkAgainstTwin(t, must(nnls.Isotonic(y)), nil)
		})
	}
}

func TestTrendLeavesPolynomialsAlone(t *testing.T) {
	positions := []float64{0, 1, 3, 4, 7, 8, 9}
	for order := range lasso.MaxOrder + 1 {
		var y []float64
		for _, at := range positions {
			y = append(y, math.Pow(at-2, float64(order)))
		}
		r := solve(t, must(lasso.Trend(y, positions, order)), &core.Settings{Downward: true, MinRho: 100})
		if r.Status != core.Optimal || !floats.EqualApprox(r.X, y, 1e-10) {
			t.Errorf("order %d: %s at %g", order, r.Status, r.X)
		}
	}
}

func TestPlantedDependence(t *testing.T) {
	for seed := range *seeds {
		random := rand.New(rand.NewPCG(uint64(seed), 4))
		m, n, size := 12+random.IntN(40), 3+random.IntN(6), math.Pow10(-5-seed%10)
		x, y := design(random, m, n, false)
		others := seed / 10 % 3 // a near copy, a near sum, or a near negative
		for i := range m {
			exact := [...]float64{x.At(i, 0), x.At(i, 0) + x.At(i, 1), -x.At(i, 0)}[others]
			x.Set(i, n-1, exact+size*random.NormFloat64())
			y[i] += x.At(i, 0)
		}
		// From XᵀX the path may stall, but must not be wrong.
		slow := solve(t, formed(must(lasso.New(x, y))), downward)
		bound := solve(t, must(lasso.New(x.Slice(0, m, 0, n-1), y)), downward).Objective
		if got := halfSquares(x, y, slow.X); slow.Status == core.Optimal && !(got <= bound*(1+1e-6)) {
			t.Errorf("seed %d, from XᵀX, %g: optimal at %g; %g without the column", seed, size, got, bound)
		}
		for name, fit := range map[string]func(x mat.Matrix) *core.Result{
			"lasso": func(x mat.Matrix) *core.Result { return solve(t, must(lasso.New(x, y)), downward) },
			"nnls":  func(x mat.Matrix) *core.Result { return solve(t, must(nnls.New(x, y)), nil) },
			"fused": func(x mat.Matrix) *core.Result {
				_, n := x.Dims()
				return solve(t, must(lasso.Generalized(x, y, differences(n))), downward)
			},
		} {
			r, without := fit(x), fit(x.Slice(0, m, 0, n-1)).Objective
			got := halfSquares(x, y, r.X)
			if r.Status != core.Optimal || !(got <= without*(1+1e-9)) || math.Abs(r.Objective-got) > 1e-12*got {
				t.Errorf("seed %d, %s, %g: %s (%g) at %g, truly %g; %g without the column",
					seed, name, size, r.Status, r.Residual, r.Objective, got, without)
			}
		}
	}
}

func TestFaultyTables(t *testing.T) {
	for _, name := range []string{"nearly_dependent", "years", "total_column", "total_column_fused"} {
		_, body, _ := strings.Cut(string(must(os.ReadFile(faults+name+".csv"))), "\n")
		cells, m := numbers(strings.ReplaceAll(body, ",", " ")), strings.Count(body, "\n")
		n := len(cells)/m - 1
		data := mat.NewDense(m, n+1, cells)
		x, y := data.Slice(0, m, 0, n), mat.Col(nil, n, data)
		p := must(lasso.New(x, y))
		if name == "total_column_fused" {
			p = must(lasso.Generalized(x, y, differences(n)))
		}
		var fewer mat.VecDense // the fit without the last column
		if err := fewer.SolveVec(data.Slice(0, m, 0, n-1), mat.NewVecDense(m, y)); err != nil {
			t.Fatal(err)
		}
		r, bound := solve(t, p, downward), halfSquares(x, y, fewer.RawVector().Data)
		if got := halfSquares(x, y, r.X); r.Status != core.Optimal || !(got <= bound*(1+1e-9)) || len(r.Events) > 50 {
			t.Errorf("%s: %s at %g after %d events; want at most %g", name, r.Status, got, len(r.Events), bound)
		}
	}
}

// The program is a sum of squares, whose least is near 20.
func TestGrowingDoesNotEarnOptimal(t *testing.T) {
	text := string(must(os.ReadFile(faults + "nearly_dependent.qps")))
	r := solve(t, must(qps.Read(strings.NewReader(text))).Problem, nil)
	if r.Status == core.Optimal && !(r.Objective > 0 && r.Objective < 20.7) {
		t.Errorf("optimal at %g", r.Objective)
	}
}

func TestChangedLinearTermIsHonoured(t *testing.T) {
	p := must(lasso.New(design(rand.New(rand.NewPCG(1, 5)), 9, 4, false)))
	p.Linear[0] += 3
	checkAgainstTwin(t, p, downward)
}

func TestKeptPathsAreSmall(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	x, y := design(random, 40, 4000, false)
	_, series := design(random, 600, 1, false)
	for name, p := range map[string]core.Problem{
		"wide": must(lasso.New(x, y)), "trend": must(lasso.Trend(series, nil, 1)),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		r := solve(t, p, downward)
		runtime.ReadMemStats(&after)
		used, dense := after.TotalAlloc-before.TotalAlloc, 8*len(r.X)*len(r.Events)
		if r.Status != core.Optimal || used > uint64(dense) {
			t.Errorf("%s: %s, in %d bytes, where the knots alone would take %d", name, r.Status, used, dense)
		}
	}
}

func TestMaxRhoEndsThePath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 7))
	_, series := design(random, 12, 1, false)
	for name, p := range map[string]core.Problem{
		"tall": must(nnls.New(design(random, 20, 8, false))), "wide": must(nnls.New(design(random, 9, 10, false))),
		"banded": must(nnls.Isotonic(series)), "curved": workedExample(t, "qcqp15"),
	} {
		whole := solve(t, p, nil)
		for _, share := range []float64{0, 0.3, 0.9, 2} {
			r, want := solve(t, p, &core.Settings{MaxRho: new(share * whole.Rho)}), whole.At(share*whole.Rho)
			last := slices.Collect(r.Path())
			if r.Status != core.Optimal || math.Abs(r.Rho-want.Rho) > 1e-9 || !floats.EqualApprox(r.X, want.X, 1e-7) ||
				last[len(last)-1].Rho != r.Rho {
				t.Errorf("%s, at %g of the way: %s at %v, want %v", name, share, r.Status, r.Point, want)
			}
		}
	}
}

// Minimising −2x subject to x ≤ 1, the penalised objective has no minimum below ρ = 2.
func TestMaxRhoBelowThePath(t *testing.T) {
	bound := core.Affine{A: mat.NewDense(1, 1, []float64{1}), B: []float64{1}}
	p := core.Problem{Linear: []float64{-2}, Inequalities: bound}
	for rho, want := range map[float64]core.Status{1: core.Unbounded, 3: core.Optimal} {
		if r := solve(t, p, &core.Settings{MaxRho: &rho}); r.Status != want {
			t.Errorf("at ρ = %g: %s", rho, r.Status)
		}
	}
}
