package bench_test

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"codeberg.org/sbinet/npyio"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
	"example.com/exactpath/core/nnls"
)

// BenchmarkCoreNNLS fits normal predictors, half of whose true coefficients are
// negative. Our time runs from X and y to the whole path.
func BenchmarkCoreNNLS(b *testing.B) {
	for _, shape := range [][2]int{{100, 50}, {1000, 50}, {1000, 500}} {
		m, n, random := shape[0], shape[1], rand.New(rand.NewPCG(1, 0))
		x := coreNormal(random, m, n)
		var y mat.Dense
		y.Mul(x, coreNormal(random, n, 1))
		y.Add(&y, coreNormal(random, m, 1))
		problem := func() core.Problem {
			p, err := nnls.New(x, y.RawMatrix().Data)
			if err != nil {
				b.Fatal(err)
			}
			return p
		}
		b.Run(fmt.Sprint(m, "x", n, "/exactpath"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				b.ReportMetric(float64(len(coreSolve(b, problem(), nil).Events)), "events")
			}
		})
		b.Run(fmt.Sprint(m, "x", n, "/scipy"), func(b *testing.B) {
			arrays := map[string]any{"x": x, "y": y.RawMatrix().Data}
			corePeer(b, "scipy", "nnls", coreSolve(b, problem(), nil).Objective, arrays)
		})
	}
}

// BenchmarkCoreDenseQP has n variables and 2n inequalities, all dense, with n
// from EXACTPATH_QP_SIZE (500). It keeps the whole path. The command's run, which
// gives the peak memory, also reads the program from text and writes the path.
func BenchmarkCoreDenseQP(b *testing.B) {
	n, err := strconv.Atoi(cmp.Or(os.Getenv("EXACTPATH_QP_SIZE"), "500"))
	if err != nil {
		b.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 0))
	var hessian mat.SymDense
	hessian.SymOuterK(1/float64(2*n), coreNormal(random, n, 2*n))
	q, g, h := coreNormal(random, n, 1).RawMatrix().Data, coreNormal(random, 2*n, n), make([]float64, 2*n)
	for i := range h {
		h[i] = random.Float64()
	}
	p := core.Problem{Quadratic: &hessian, Linear: q, Inequalities: core.Affine{A: g, B: h}}
	b.Run("exactpath", func(b *testing.B) {
		for b.Loop() {
			b.ReportMetric(float64(len(coreSolve(b, p, nil).Events)), "events")
		}
	})
	b.Run("command", func(b *testing.B) {
		program, in := benchtest.Build(b, "exactpath"), filepath.Join(b.TempDir(), "dense.qps")
		if err := os.WriteFile(in, coreQPS(p), 0o600); err != nil {
			b.Fatal(err)
		}
		for b.Loop() {
			b.ReportMetric(float64(benchtest.Run(b, program, "-in", in, "-csv", in+".csv").PeakBytes)/1e6, "peak-MB")
		}
	})
	b.Run("cvxopt", func(b *testing.B) {
		arrays := map[string]any{"p": mat.DenseCopyOf(&hessian), "q": q, "g": g, "h": h}
		corePeer(b, "cvxopt", "cvxopt", coreSolve(b, p, nil).Objective, arrays)
	})
}

// BenchmarkCoreLasso runs from X and y to the whole path, and keeps it. "memory/X" is X
// and everything allocated meanwhile, freed or not, over X.
func BenchmarkCoreLasso(b *testing.B) {
	for _, n := range []int{5000, 100_000} {
		const m, rho = 100, 10.0 // the fits are compared at rho
		random := rand.New(rand.NewPCG(1, 0))
		x, y := coreNormal(random, m, n), make([]float64, m)
		for i := range y {
			y[i] = mat.Sum(x.Slice(i, i+1, 0, 10)) + random.NormFloat64()
		}
		solve := func(b *testing.B, rho float64) *core.Result {
			p, err := lasso.New(x, y)
			if err != nil {
				b.Fatal(err)
			}
			return coreSolve(b, p, &core.Settings{Downward: true, MinRho: rho})
		}
		b.Run(fmt.Sprint(m, "x", n, "/exactpath"), func(b *testing.B) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for b.Loop() {
				b.ReportMetric(float64(len(solve(b, 0).Events)), "events")
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(1+float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N*8*m*n), "memory/X")
		})
		b.Run(fmt.Sprint(m, "x", n, "/lars_path"), func(b *testing.B) {
			arrays := map[string]any{"x": x, "y": y, "rho": []float64{rho}}
			corePeer(b, "sklearn", "lars", solve(b, rho).Objective, arrays)
		})
	}
}

// BenchmarkCoreSeries keeps the whole path of a noisy wave of 2,000 points. The peers
// have no path, and find one point of it.
func BenchmarkCoreSeries(b *testing.B) {
	const rho = 100.0
	y := coreNormal(rand.New(rand.NewPCG(1, 0)), 2000, 1).RawMatrix().Data
	for i := range y {
		y[i] += 3*math.Sin(float64(i)/200) + float64(i)/500
	}
	// An order of −1 stands for isotonic regression.
	solve := func(b *testing.B, order int, rho float64) *core.Result {
		p, err := nnls.Isotonic(y)
		if order >= 0 {
			p, err = lasso.Trend(y, nil, order)
		}
		if err != nil {
			b.Fatal(err)
		}
		return coreSolve(b, p, &core.Settings{Downward: order >= 0, MinRho: rho})
	}
	for i, name := range []string{"isotonic", "fused", "trend1", "trend2", "trend3"} {
		b.Run(name+"/exactpath", func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				b.ReportMetric(float64(len(solve(b, i-1, 0).Events)), "events")
			}
		})
	}
	arrays := map[string]any{"y": y, "rho": []float64{rho}}
	b.Run("isotonic/sklearn", func(b *testing.B) {
		corePeer(b, "sklearn", "isotonic", solve(b, -1, 0).Objective, arrays)
	})
	b.Run("trend1/cvxopt", func(b *testing.B) { corePeer(b, "cvxopt", "trend", solve(b, 1, rho).Objective, arrays) })
}

func coreNormal(random *rand.Rand, rows, cols int) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
	return a
}

func coreSolve(b *testing.B, p core.Problem, settings *core.Settings) *core.Result {
	r, err := core.Solve(b.Context(), p, settings)
	if err != nil {
		b.Fatal(err)
	}
	if r.Status != core.Optimal {
		b.Fatal(r.Status)
	}
	return r
}

// corePeer reports the time of a peer's own call, and how far its optimum is from ours.
func corePeer(b *testing.B, module, solver string, objective float64, arrays map[string]any) {
	python, dir := benchtest.Python(b, module), b.TempDir()
	for name, array := range arrays {
		var data bytes.Buffer
		if err := cmp.Or(npyio.Write(&data, array), os.WriteFile(filepath.Join(dir, name+".npy"), data.Bytes(), 0o600)); err != nil {
			b.Fatal(err)
		}
	}
	var report struct{ Seconds, Objective float64 }
	for b.Loop() {
		run := benchtest.RunJSON(b, &report, python, "testdata/core_peers.py", solver, dir)
		b.ReportMetric(float64(run.PeakBytes)/1e6, "peak-MB")
	}
	difference := math.Abs(report.Objective/objective - 1)
	b.ReportMetric(1e9*report.Seconds, "ns/op")
	if b.ReportMetric(difference, "difference"); !(difference < 1e-5) {
		b.Errorf("the optima differ by %g", difference)
	}
}

// coreQPS writes a dense program of inequalities in free variables.
func coreQPS(p core.Problem) []byte {
	var rows, columns, sides, bounds, squares []byte
	for i, side := range p.Inequalities.B {
		rows, sides = fmt.Appendf(rows, " L r%d\n", i), fmt.Appendf(sides, " b r%d %g\n", i, side)
	}
	for j, cost := range p.Linear {
		columns, bounds = fmt.Appendf(columns, " x%d f %g\n", j, cost), fmt.Appendf(bounds, " FR b x%d\n", j)
		for i := range p.Inequalities.B {
			columns = fmt.Appendf(columns, " x%d r%d %g\n", j, i, p.Inequalities.A.At(i, j))
		}
		for k := range j + 1 {
			squares = fmt.Appendf(squares, " x%d x%d %g\n", j, k, p.Quadratic.At(j, k))
		}
	}
	return fmt.Appendf(nil, "ROWS\n N f\n%sCOLUMNS\n%sRHS\n%sBOUNDS\n%sQUADOBJ\n%sENDATA\n", rows, columns, sides, bounds, squares)
}
