package exact

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"codeberg.org/sbinet/npyio/npy"

	"example.com/exactpath/internal/engine"
)

const referenceDir = "../../../testdata/reference"

type referenceCase struct {
	name           string
	problem        engine.Problem
	rho, tolerance float64
	want           []float64
}

// referenceCases returns the rows of cases.tsv that this engine serves.
func referenceCases(t *testing.T) (cases []referenceCase) {
	table, err := os.ReadFile(filepath.Join(referenceDir, "cases.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	row := regexp.MustCompile(`(\S+)\t-method tv -rho (\S+)( -noise poisson)?\t(\S+)\t(\S+)`)
	for _, m := range row.FindAllStringSubmatch(string(table), -1) {
		problem := engine.Problem{Plane: readPlane(t, m[1]), Poisson: m[3] != ""}
		cases = append(cases, referenceCase{m[4], problem, number(m[2]), number(m[5]), readPlane(t, m[4]).Pix})
	}
	if len(cases) != 10 {
		t.Fatalf("found %d of 10 cases", len(cases))
	}
	return cases
}

func readPlane(t *testing.T, name string) engine.Plane {
	f, err := os.Open(filepath.Join(referenceDir, name))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	r, err := npy.NewReader(f)
	if err != nil {
		t.Fatal(err)
	}
	p := engine.Plane{Rows: r.Header.Descr.Shape[0], Cols: r.Header.Descr.Shape[1]}
	if err := r.Read(&p.Pix); err != nil || r.Header.Descr.Fortran {
		t.Fatalf("%s: Fortran order, or %v", name, err)
	}
	return p
}
