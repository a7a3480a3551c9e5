package lasso

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio"
	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
)

const referenceDir = "../../../testdata/reference"

func readPlane(t testing.TB, name string) engine.Plane {
	t.Helper()
	file, err := os.Open(filepath.Join(referenceDir, name))
	must(t, err)
	defer file.Close()
	r, err := npyio.NewReader(file)
	must(t, err)
	p := engine.Plane{Rows: r.Header.Descr.Shape[0], Cols: r.Header.Descr.Shape[1]}
	must(t, r.Read(&p.Pix))
	if r.Header.Descr.Fortran {
		p.Rows, p.Cols = p.Cols, p.Rows
		return transposed(p)
	}
	return p
}

func transposed(p engine.Plane) engine.Plane {
	return plane(p.Cols, p.Rows, func(i, j int) float64 { return p.Pix[j*p.Cols+i] })
}

func plane(rows, cols int, at func(i, j int) float64) engine.Plane {
	p := engine.Plane{Rows: rows, Cols: cols, Pix: make([]float64, rows*cols)}
	for i := range p.Pix {
		p.Pix[i] = at(i/cols, i%cols)
	}
	return p
}

func distance(a, b []float64) float64 { return floats.Distance(a, b, math.Inf(1)) }

func TestReferenceCases(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	table, err := os.ReadFile(filepath.Join(referenceDir, "cases.tsv"))
	must(t, err)
	number := func(s string) float64 {
		v, err := strconv.ParseFloat(s, 64)
		must(t, err)
		return v
	}
	cases := 0
	for line := range strings.Lines(string(table)) {
		if !strings.Contains(line, "-method lasso") {
			continue
		}
		cases++
		words := strings.Fields(line)
		after := func(flag string) string { return words[slices.Index(words, flag)+1] }
		expected, allowed := words[len(words)-2], number(words[len(words)-1])
		t.Run(expected, func(t *testing.T) {
			problem := engine.Problem{Plane: readPlane(t, words[0]), Poisson: slices.Contains(words, "poisson")}
			if slices.Contains(words, "-blur") {
				problem.Blur = engine.KernelOf(new(readPlane(t, after("-blur"))), 1)
			}
			ways := map[bool]float64{false: 1e-8} // the gap allowed, by whether it jumps
			if CheckJump(problem) == nil {
				ways[true] = 1e-6
			}
			for jumps, gap := range ways {
				u, fit := solve(t, newSolver(t, problem, Options{Jump: jumps}), number(after("-rho")))
				miss := distance(u, readPlane(t, expected).Pix)
				t.Logf("error %.1e, %+v", miss, fit)
				if !(miss <= allowed) || fit.Status != engine.Optimal || !(fit.Gap <= gap*math.Abs(fit.Objective)) {
					t.Errorf("the error is %g, and %g is allowed: %+v", miss, allowed, fit)
				}
			}
		})
	}
	if cases == 0 {
		t.Error("cases.tsv has no lasso row")
	}
}
