package sdp_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/sdp"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// block returns a block from fours of matrix, row, column and value.
func block(order int, v ...float64) sdp.Block {
	b := sdp.Block{Order: order}
	for ; len(v) > 0; v = v[4:] {
		b.Entries = append(b.Entries, sdp.Entry{Matrix: int(v[0]), Row: int(v[1]), Col: int(v[2]), Value: v[3]})
	}
	return b
}

func program(c []float64, blocks ...sdp.Block) sdp.Program {
	return sdp.Program{Linear: c, Blocks: blocks}
}

// evaluate returns a block of F(x).
func evaluate(b sdp.Block, x []float64) *mat.SymDense {
	f, weights := mat.NewSymDense(b.Order, nil), append([]float64{1}, x...)
	for _, e := range b.Entries {
		f.SetSym(e.Row, e.Col, f.At(e.Row, e.Col)+weights[e.Matrix]*e.Value)
	}
	return f
}

func eigenvalues(a mat.Symmetric) []float64 {
	var eigen mat.EigenSym
	if !eigen.Factorize(a, false) {
		panic("no eigenvalues")
	}
	return eigen.Values(nil)
}

func penalised(p sdp.Program, at core.Point) float64 {
	value := floats.Dot(p.Linear, at.X)
	for _, b := range p.Blocks {
		for _, lambda := range eigenvalues(evaluate(b, at.X)) {
			value += at.Rho * max(0, -lambda)
		}
	}
	return value
}

// optimal solves p, and checks the result's optimality conditions with none of the solver's code.
func optimal(t *testing.T, p sdp.Program, settings sdp.Settings) *sdp.Result {
	t.Helper()
	r := must(sdp.Solve(t.Context(), p, &settings))
	if r.Status != core.Optimal {
		t.Fatalf("%s at ρ = %g after %d steps, with residual %g", r.Status, r.Rho, r.Steps, r.Residual)
	}
	traces := make([]float64, 1+len(p.Linear))
	for i, b := range p.Blocks {
		for _, e := range b.Entries {
			traces[e.Matrix] += e.Value * r.Dual[i].At(e.Row, e.Col)
			if e.Row != e.Col {
				traces[e.Matrix] += e.Value * r.Dual[i].At(e.Col, e.Row)
			}
		}
		if y := eigenvalues(r.Dual[i]); !(y[0] >= -1e-8*r.Rho && y[b.Order-1] <= (1+1e-8)*r.Rho) {
			t.Errorf("block %d of Y has eigenvalues %g at ρ = %g", i, y, r.Rho)
		}
		if least := eigenvalues(evaluate(b, r.X))[0]; r.Rho != settings.MaxRho && !(least >= -1e-7) {
			t.Errorf("block %d of F(x) has the eigenvalue %g", i, least)
		}
	}
	for k, c := range p.Linear {
		near(t, "tr(FₖY)", traces[k+1], c, 1e-7)
	}
	near(t, "the dual objective", -traces[0], penalised(p, r.Point), 2e-8)
	return r
}

// plant returns a program with a known optimum. Each full block of F(x) has two or
// more zero eigenvalues there. In some programs Y is zero on one of them too.
func plant(seed uint64) (p sdp.Program, optimum float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	x := make([]float64, 2+random.IntN(6))
	for k := range x {
		x[k] = random.NormFloat64()
	}
	p.Linear = make([]float64, len(x))
	for i := range 1 + random.IntN(3) {
		b := sdp.Block{Order: 4 + random.IntN(3), Diagonal: i == 1}
		slack, dual := plantPair(random, b)
		for row := range b.Order {
			for col := range row + 1 {
				if b.Diagonal && row != col {
					continue
				}
				constant := slack.At(row, col)
				for k := range x {
					if v := random.NormFloat64(); random.IntN(3) > 0 {
						b.Entries = append(b.Entries, sdp.Entry{Matrix: k + 1, Row: row, Col: col, Value: v})
						constant -= x[k] * v
						p.Linear[k] += v * dual.At(row, col) * float64(1+min(1, row-col))
					}
				}
				b.Entries = append(b.Entries, sdp.Entry{Row: row, Col: col, Value: constant})
			}
		}
		p.Blocks = append(p.Blocks, b)
	}
	return p, floats.Dot(p.Linear, x)
}

// plantPair returns positive semidefinite matrices whose product is zero.
func plantPair(random *rand.Rand, b sdp.Block) (slack, dual *mat.SymDense) {
	n := b.Order
	a := mat.NewDense(n, n, nil)
	a.Apply(func(i, j int, _ float64) float64 {
		if b.Diagonal && i != j {
			return 0
		}
		return random.NormFloat64()
	}, a)
	var qr mat.QR
	qr.Factorize(a)
	qr.QTo(a)
	slack, dual = mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	zeros, degenerate := 2+random.IntN(n-2), random.IntN(4) == 0
	for j := range n {
		switch value := float64(1 + random.IntN(3)); {
		case j >= zeros:
			slack.SymRankOne(slack, value, a.ColView(j))
		case j > 0 || !degenerate:
			dual.SymRankOne(dual, value, a.ColView(j))
		}
	}
	return slack, dual
}
