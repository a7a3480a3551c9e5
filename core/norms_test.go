package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
)

// checkNorms tests the conditions of a program with Norms, at its points and halfway between.
func checkNorms(t *testing.T, p core.Problem, r *core.Result) {
	t.Helper()
	if r.Status != core.Optimal {
		t.Fatalf("%s at ρ = %g, with an error of %g", r.Status, r.Rho, r.Residual)
	}
	var rows []float64
	for _, f := range p.Norms {
		rows = append(rows, mat.DenseCopyOf(f.A).RawMatrix().Data...)
	}
	n := len(r.X)
	all := mat.NewDense(len(rows)/n, n, rows)
	points := slices.Collect(r.Path())
	for k := 1; k < len(points); k += 1 + len(points)/20 {
		for _, at := range []core.Point{points[k], r.At((points[k-1].Rho + points[k].Rho) / 2)} {
			_, gradient := objectiveAt(p, at.X)
			floats.Scale(-1, gradient)
			var u, balance, values mat.VecDense
			if err := u.SolveVec(all.T(), mat.NewVecDense(n, gradient)); err != nil {
				t.Fatal(err)
			}
			balance.MulVec(all.T(), &u)
			values.MulVec(all, mat.NewVecDense(n, at.X))
			worst, first := floats.Distance(balance.RawVector().Data, gradient, 2), 0
			for i, f := range p.Norms {
				size, _ := f.A.Dims()
				multiplier, value := u.RawVector().Data[first:][:size], values.RawVector().Data[first:][:size]
				if first += size; f.B != nil {
					floats.Sub(value, f.B)
				}
				length := floats.Norm(multiplier, 2)
				gap := at.Rho*floats.Norm(value, 2) - floats.Dot(multiplier, value)
				worst = max(worst, length-at.Rho, math.Abs(length-math.Abs(at.Multipliers[i])))
				worst = max(worst, gap/(1+floats.Norm(value, 2)))
			}
			if !(worst <= 1e-7*max(points[0].Rho, r.Rho, 1)) {
				t.Fatalf("at ρ = %g the conditions are off by %g", at.Rho, worst)
			}
		}
	}
}

func TestGroupLassoPaths(t *testing.T) {
	for seed := range *seeds / 4 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 10))
			x, y := design(random, 4+random.IntN(20), 9, seed%3 == 0)
			if seed%2 == 0 { // one group is a copy of another
				x.SetCol(2, mat.Col(nil, 0, x))
				x.SetCol(3, mat.Col(nil, 1, x))
			}
			p := must(lasso.Group(x, y, [][]int{{0, 1}, {2, 3}, {4, 6, 7}, {5}}))
			checkNorms(t, formed(p), solve(t, p, &core.Settings{Downward: true, MinRho: 1e-3}))
		})
	}
}

func TestLogisticPaths(t *testing.T) {
	for seed := range *seeds / 10 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 11))
			x, y := design(random, 6+random.IntN(30), 2+random.IntN(10), seed%3 == 0)
			for i := range y {
				y[i] = float64(i % 2)
			}
			p := must(lasso.Logistic(x, y, seed%2 == 0))
			checkNorms(t, p, solve(t, p, &core.Settings{Downward: true, MinRho: 1e-3}))
		})
	}
}

// Groups of one column are the lasso, whose events are known exactly.
func TestSingleGroupsAreTheLasso(t *testing.T) {
	x, y := design(rand.New(rand.NewPCG(3, 12)), 7, 6, false)
	for _, settings := range []*core.Settings{downward, nil} {
		got := solve(t, must(lasso.Group(x, y, [][]int{{0}, {1}, {2}, {3}, {4}, {5}})), settings)
		want := solve(t, must(lasso.New(x, y)), settings)
		same := func(a, b core.Event) bool {
			return a.Kind == b.Kind && a.Constraint == b.Constraint && math.Abs(a.Rho-b.Rho) < 1e-7
		}
		if got.Status != core.Optimal || !slices.EqualFunc(got.Events, want.Events, same) {
			t.Errorf("%s with %v, want %v", got.Status, got.Events, want.Events)
		}
	}
}

func TestGeneralNorms(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 13))
	p := formed(must(core.LeastSquares(design(random, 20, 6, false))))
	for _, rows := range []int{2, 3} {
		a, b := design(random, rows, 6, false)
		p.Norms = append(p.Norms, core.Affine{A: a, B: b})
	}
	checkNorms(t, p, solve(t, p, downward))
	checkNorms(t, p, solve(t, p, nil))
	p.Norms = append(p.Norms, p.Norms[0])
	if _, err := core.Solve(t.Context(), p, nil); err == nil {
		t.Error("dependent norms are not refused")
	}
}

func TestPartedClassesHaveNoFit(t *testing.T) {
	for _, x := range [][]float64{{0, 1, 2, 3}, {0, 1, 1, 3}} {
		p := must(lasso.Logistic(mat.NewDense(4, 1, x), []float64{0, 0, 1, 1}, true))
		if r := solve(t, p, &core.Settings{Downward: true, MaxSteps: 2000}); r.Status == core.Optimal {
			t.Errorf("%g: optimal at %g", x, r.X)
		}
	}
}

// The columns' units lie a million apart, and neighbours are strongly correlated.
func TestBadlyScaledNorms(t *testing.T) {
	for seed := range *seeds / 7 {
		random := rand.New(rand.NewPCG(uint64(seed), 14))
		x, y := design(random, 40, 6, false)
		unit := 1.0
		for j := range 6 {
			last := unit
			unit = math.Pow10(random.IntN(7) - 3)
			for i := range y {
				x.Set(i, j, unit*(x.At(i, j)/10+x.At(i, max(j-1, 0))/last))
			}
		}
		group := must(lasso.Group(x, y, [][]int{{0, 1}, {2, 3, 4}, {5}}))
		for i := range y {
			y[i] = float64(i % 2)
		}
		for k, p := range []core.Problem{group, must(lasso.Logistic(x, y, true))} {
			r := solve(t, p, downward)
			_, gradient := objectiveAt(p, r.X)
			if r.Status != core.Optimal || !(floats.Norm(gradient, 2) < 1e-7) {
				t.Errorf("seed %d, model %d: %s at ρ = %g, with the gradient %g", seed, k, r.Status, r.Rho, gradient)
			}
		}
	}
}
