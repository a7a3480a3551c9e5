package lasso_test

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
	"example.com/exactpath/internal/sys/python"
)

// There is no intercept, since liblinear would penalise it.
func TestWideLogisticPathAgainstLiblinear(t *testing.T) {
	interpreter, err := python.Find(t.Context(), "sklearn")
	if err != nil {
		t.Skip(err)
	}
	const m, n = 30, 300
	random := rand.New(rand.NewPCG(1, 0))
	x, rows, y := mat.NewDense(m, n, nil), make([][]float64, m), make([]float64, m)
	x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
	for i := range y {
		if rows[i] = x.RawRowView(i); floats.Sum(rows[i][:3]) > random.NormFloat64() {
			y[i] = 1
		}
	}
	rhos := []float64{5, 2, 0.5, 0.1, 0.02}
	p, err := lasso.Logistic(x, y, false)
	if err != nil {
		t.Fatal(err)
	}
	path, err := core.Solve(t.Context(), p, &core.Settings{Downward: true, MinRho: 0.01})
	if err != nil || path.Status != core.Optimal {
		t.Fatal(path, err)
	}
	question, err := json.Marshal(map[string]any{"X": rows, "Y": y, "Rhos": rhos})
	if err != nil {
		t.Fatal(err)
	}
	peer := exec.CommandContext(t.Context(), interpreter, "testdata/liblinear.py")
	peer.Stdin, peer.Stderr = bytes.NewReader(question), os.Stderr
	answer, err := peer.Output()
	var fits [][]float64
	if err != nil || json.Unmarshal(answer, &fits) != nil || len(fits) != len(rhos) {
		t.Fatalf("%v: %s", err, answer)
	}
	for k, rho := range rhos {
		if miss := floats.Distance(path.At(rho).X, fits[k], math.Inf(1)); !(miss < 1e-6) {
			t.Errorf("at ρ = %g the coefficients differ by %g", rho, miss)
		}
	}
}
