package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
)

var awkwardKinds = []string{"noise", "tied", "copies", "near", "parted", "indicators", "wide"}

// awkward draws centred columns, two classes, and groups. The classes are noise unless parted.
func awkward(kind string, seed int) (x *mat.Dense, y []float64, groups [][]int) {
	random := rand.New(rand.NewPCG(uint64(seed), 15))
	m, n := 12+2*random.IntN(15), 8
	if kind == "wide" {
		m = 6
	}
	x, y = design(random, m, n, kind == "tied" || kind == "copies" && seed%2 == 0)
	groups = [][]int{{0, 1, 2, 3}, {4, 5}, {6}, {7}}
	for i := range y {
		y[i] = float64(i % 2)
		switch row := x.RawRowView(i); kind {
		case "copies":
			row[1], row[4], row[5], row[7] = row[0], row[2], row[3], -row[6]
		case "near": // as if rounded to a few digits
			noise := math.Pow10(-3 - seed%7)
			row[7], row[5] = row[6]+noise*row[7], row[4]+noise*row[5]
		case "parted":
			row[6] = (2*y[i] - 1) * (0.1 + math.Abs(row[6]))
		case "indicators": // of two factors; one level may be absent
			clear(row[:6])
			row[random.IntN(3+seed%2)], row[4+random.IntN(2)] = 1, 1
		}
	}
	for j := range n {
		column := mat.Col(nil, j, x)
		floats.AddConst(-floats.Sum(column)/float64(m), column)
		x.SetCol(j, column)
	}
	return x, y, groups
}

func TestPathsEndOnAndBesideEvents(t *testing.T) {
	for _, kind := range awkwardKinds {
		for seed := range *seeds / 4 {
			x, y, groups := awkward(kind, seed)
			group := must(lasso.Group(x, y, groups))
			for model, p := range []core.Problem{group, must(lasso.Logistic(x, y, true))} {
				t.Run(fmt.Sprint(kind, "/", seed, "/", model), func(t *testing.T) {
					whole := solve(t, p, &core.Settings{Downward: true, MinRho: 1e-3})
					checkNorms(t, p, whole)
					for k, e := range whole.Events {
						if k < 2 || k == len(whole.Events)-1 || e.Kind == core.Hit {
							checkEndsNear(t, p, whole, e.Rho)
						}
					}
				})
			}
		}
	}
}

// withNorms returns the penalised objective.
func withNorms(p core.Problem, rho float64, x []float64) float64 {
	sum, _ := objectiveAt(p, x)
	for _, f := range p.Norms {
		var value mat.VecDense
		value.MulVec(f.A, mat.NewVecDense(len(x), x))
		sum += rho * value.Norm(2)
	}
	return sum
}

func checkEndsNear(t *testing.T, p core.Problem, whole *core.Result, event float64) {
	t.Helper()
	for _, shift := range []float64{1e-9, 0x1p-52, 0, -0x1p-52, -1e-14, -1e-11, -2e-9, -1e-8} {
		rho := event * (1 + shift)
		r := solve(t, p, &core.Settings{Downward: true, MinRho: rho, EndOnly: true})
		got, want := withNorms(p, rho, r.X), withNorms(p, rho, whole.At(rho).X)
		if r.Status != core.Optimal || r.Rho != rho || !(math.Abs(got-want) < 1e-8*(1+want)) {
			t.Errorf("%g from the event at %g: %s with an error of %g, and %g for %g", shift, event, r.Status, r.Residual, got, want)
		}
	}
}

// At ρ = 0 a group's dependent columns have many fits. The path's limit is the shortest.
func TestIndicatorGroupsReachZero(t *testing.T) {
	for seed := range *seeds / 4 {
		x, y, groups := awkward("indicators", seed)
		p := must(lasso.Group(x, y, groups))
		r := solve(t, p, downward)
		checkNorms(t, p, r)
		if sum := floats.Sum(r.X[:4]); !(math.Abs(sum) < 1e-4*(1+floats.Norm(r.X, 2))) {
			t.Errorf("seed %d: the levels sum to %g", seed, sum)
		}
	}
}

// The twins form their Hessians in full.
func TestBlocksMatchTheFormedHessian(t *testing.T) {
	for seed := range *seeds / 10 {
		x, y, groups := awkward([]string{"wide", "noise"}[seed%2], seed)
		group, logistic := must(lasso.Group(x, y, groups)), must(lasso.Logistic(x, y, true))
		plain := logistic
		plain.Smooth = new(*logistic.Smooth)
		plain.Smooth.Root = nil
		for _, pair := range [][2]core.Problem{{group, formed(group)}, {logistic, plain}} {
			settings := &core.Settings{Downward: true, MinRho: 1e-2}
			got, want := solve(t, pair[0], settings), solve(t, pair[1], settings)
			same := func(a, b core.Event) bool {
				return a.Kind == b.Kind && a.Constraint == b.Constraint && math.Abs(a.Rho-b.Rho) < 1e-7
			}
			if got.Status != core.Optimal || !slices.EqualFunc(got.Events, want.Events, same) {
				t.Errorf("seed %d: %s with %v, want %v", seed, got.Status, got.Events, want.Events)
			}
			if a, b := got.At(0.1), want.At(0.1); !floats.EqualApprox(a.X, b.X, 1e-7) || !floats.EqualApprox(a.Multipliers, b.Multipliers, 1e-7) {
				t.Errorf("seed %d: %v, want %v", seed, a, b)
			}
		}
	}
}

func TestWideNormsKeepNoSquareMatrix(t *testing.T) {
	const n = 3000
	x, y := design(rand.New(rand.NewPCG(1, 16)), 8, n, false)
	for i := range y {
		y[i] = float64(i % 2)
	}
	var groups [][]int
	for j := 0; j < n; j += 2 {
		groups = append(groups, []int{j, j + 1})
	}
	for model, p := range []core.Problem{must(lasso.Group(x, y, groups)), must(lasso.Logistic(x, y, true))} {
		var before, during runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		r := solve(t, p, &core.Settings{Downward: true, MinRho: 0.5, Progress: func(float64, int) {
			runtime.GC()
			runtime.ReadMemStats(&during)
		}})
		if held := float64(during.HeapAlloc) - float64(before.HeapAlloc); r.Status != core.Optimal || len(r.Events) == 0 || held > n*n/2 {
			t.Errorf("model %d: %s after %d events, holding %g bytes", model, r.Status, len(r.Events), held)
		}
	}
}
