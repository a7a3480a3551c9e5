package iterative

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"codeberg.org/sbinet/npyio/npy"
	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
)

const referenceDir = "../../../testdata/reference"

func loadPlane(t *testing.T, path string) engine.Plane {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var pix []float64
	reader, err := npy.NewReader(file)
	if err == nil {
		err = reader.Read(&pix)
	}
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	shape := reader.Header.Descr.Shape
	return engine.Plane{Rows: shape[0], Cols: shape[1], Pix: pix}
}

func TestReferenceCasesHoldAtTheDefaultTolerance(t *testing.T) {
	table, err := os.ReadFile(filepath.Join(referenceDir, "cases.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	rows := regexp.MustCompile(`(\S+)\t-method tv -rho (\S+) (?:-penalty isotropic|-blur (\S+))\t(\S+)\t(\S+)`).FindAllStringSubmatch(string(table), -1)
	if len(rows) != 2 {
		t.Fatalf("found %d cases, want the isotropic and the blurred one", len(rows))
	}
	for _, row := range rows {
		load := func(column int) engine.Plane { return loadPlane(t, filepath.Join(referenceDir, row[column])) }
		problem := engine.Problem{Plane: load(1), Isotropic: row[3] == ""}
		if !problem.Isotropic {
			kernel := load(3)
			problem.Blur = engine.KernelOf(&kernel, 1)
		}
		rho, _ := strconv.ParseFloat(row[2], 64)
		allowed, _ := strconv.ParseFloat(row[5], 64)
		// The cases are small, but must also hold under the rule that large images get.
		for _, smallImage = range []int{0, smallImage} {
			u, fit := solve(t, problem, rho, Options{})
			worst := floats.Distance(u, load(4).Pix, math.Inf(1))
			t.Logf("%s: error %.2g, %+v", row[4], worst, fit)
			if !(worst <= allowed) || fit.Status != engine.Optimal {
				t.Errorf("%s: want an optimal fit within %g", row[4], allowed)
			}
		}
	}
}
