package qps

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
)

func sample(t testing.TB) string {
	text, err := os.ReadFile("testdata/every.qps")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// describe writes a program's numbers out, a constraint to a line.
func describe(t *testing.T, text string) string {
	t.Helper()
	read, err := Read(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	p := read.Problem
	out := fmt.Sprintln(mat.Row(nil, 0, p.Quadratic), mat.Row(nil, 1, p.Quadratic), p.Linear, p.Constant)
	for _, f := range []core.Affine{p.Equalities, p.Inequalities} {
		for i, b := range f.B {
			out += fmt.Sprintln(mat.Row(nil, i, f.A), b)
		}
	}
	return out
}

func TestEveryKindOfRecord(t *testing.T) {
	const want = `[2 1 0 0 0] [1 4 0 0 0] [1 2 -1 0 0.5] 3
[0 -1 1 0 0] 7
[0 0 0 0 1] 0.5
[-1 -1 0 0 0] -1.5
[1 1 0 0 0] 4
[-1 0 0 0 0] -1
[0 0 0 -1 -1] -1
[0 0 0 1 1] 2
[-1 0 0 0 0] -0
[1 0 0 0 0] 4
[0 -1 0 0 0] 1
[0 0 0 1 0] 3
`
	if got := describe(t, sample(t)); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	read, _ := Read(strings.NewReader(sample(t)))
	if got := strings.Join(read.Constraints, " "); got != "MIX E.fixed CAP.lower CAP.upper NEED BAND.lower BAND.upper A.lower A.upper B.lower D.upper" {
		t.Errorf("the constraints are %s", got)
	}
}

func TestOtherSpellingsReadAlike(t *testing.T) {
	clean := sample(t)
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	pattern := func(from, to string) string { return regexp.MustCompile(from).ReplaceAllString(clean, to) }
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	for name, text := range map[string]string{
		"CRLF": replace("\n", "\r\n"), "CR": replace("\n", "\r"), "BOM": "\ufeff" + clean, "UTF-16": utf16,
		"tabs": pattern(" +", "\t"), "free": pattern(" +", " "), "flush left": pattern("(?m)^ +", ""), "indented": replace("\n", "\n  "),
		"lower case": strings.ToLower(clean), "comments": replace("\n", "\n\n* note\n"), "remarks": replace("0\n", "0 $ note\n"),
		"no last newline": strings.TrimSpace(clean), "text after the end": clean + "Solved in 3 steps\n\x1a",
		"Fortran": replace("2.5 ", "25D-1 "), "infinite bound": replace(" PL BND       B", " UP BND B 1e30"),
		"valued FR": replace("BND       C", "BND C 0.0"), "unnamed sets": replace("    RHS", "", "RNG", "", "BND", ""),
		"second set":      replace("RANGES", " OTHER CAP 99\nRANGES"),
		"blanks in names": replace("CAP", "C P", "BND", "B D", "    D   ", "    D 1 ", "      D\n", "      D 1\n"),
		"QMATRIX":         replace("QUADOBJ", "QMATRIX\n A B 1"), "QSECTION": replace("QUADOBJ", "QSECTION COST"),
		"OBJNAME": replace("ROWS", "OBJSENSE\n MIN\nOBJNAME COST\nROWS\n N FIRST"),
	} {
		t.Run(name, func(t *testing.T) {
			if got, want := describe(t, text), describe(t, clean); got != want {
				t.Errorf("got\n%swant\n%s", got, want)
			}
		})
	}
}

func TestConventions(t *testing.T) {
	const head = "ROWS\n N f\n L r\nCOLUMNS\n x f 1\nRHS\n r 4\n"
	for text, want := range map[string]float64{
		"OBJSENSE MAX\n" + head + "QUADOBJ\n x x -2\nENDATA":     0.5,
		"OBJSENSE\n MAX\n" + head + "QCMATRIX r\n x x 1\nENDATA": 2,
		"OBJSENSE\nMAX\n" + head + "BOUNDS\n UP b x -3\nENDATA":  -3,
	} {
		read, err := Read(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		r, err := core.Solve(t.Context(), read.Problem, nil)
		if err != nil || r.Status != core.Optimal || fmt.Sprintf("%.9g", r.X[0]) != fmt.Sprint(want) || !read.Maximize || (want < 0) != (len(read.Warnings) == 1) {
			t.Errorf("%q: %+v, %v, warnings %q; want %g", text, r, err, read.Warnings, want)
		}
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{"* Every", "Every", "line 1: \"Every row type, range and continuous bou\" comes before any section"},
		{"ROWS", "ROSW", `line 3: "ROSW" is not a section`},
		{" G  NEED", " X  NEED", `line 6: the row type "X"`},
		{" G  NEED", " G  CAP", `line 6: the row "CAP" is given twice`},
		{"B         MIX ", "B         MAX ", `line 14: the row "MAX" is not in ROWS`},
		{"B         MIX ", "B         CAP ", "line 14: the column \"B\" has two entries"},
		{"2.5", "2,5", `line 23: "2,5" is not a number`},
		{"9.0", "NaN", `line 12: "NaN" is not a number`},
		{"9.0", "inf", `line 12: "inf" is not finite`},
		{"9.0", "", "line 12: a record of COLUMNS needs"},
		{"7.0", "inf", "line 20: no finite value"},
		{"RANGES", "RANGE", `line 22: "RANGE" is neither a section`},
		{"BND       C", "BND       Z", `line 28: the column "Z" is not in COLUMNS`},
		{"A                  4.0", "A", "line 25: a bound of type UP needs"},
		{" PL ", " XX ", `line 27: the bound type "XX"`},
		{"QUADOBJ", "QMATRIX", "line 34: QMATRIX must be symmetric"},
		{"ENDATA", " A B 1\nENDATA", "line 36: this entry mirrors line 34"},
		{"ENDATA\n", "", "line 35: the file ends without ENDATA"},
		{" PL ", " BV ", "line 27: integer variables"},
		{" PL ", " SC ", "line 27: semi-continuous"},
		{"COLUMNS\n", "COLUMNS\n M 'MARKER' 'INTORG'\n", "line 11: integer variables"},
		{"ENDATA", "SOS", "line 36: the section SOS is not supported"},
	} {
		_, err := Read(strings.NewReader(strings.Replace(sample(t), c[0], c[1], 1)))
		if err == nil || !strings.HasPrefix(err.Error(), c[2]) || errors.Is(err, ErrUnsupported) != strings.HasSuffix(err.Error(), "not supported") {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
}

// Any text either names a line or gives a problem that core accepts.
func FuzzRead(f *testing.F) {
	f.Add(sample(f))
	f.Add("OBJSENSE MAX\nROWS\n N f\n L r\nCOLUMNS\n x f 1\nRHS\n r 4\nQCMATRIX r\n x x 1\nENDATA")
	f.Add("")
	f.Fuzz(func(t *testing.T, text string) {
		read, err := Read(strings.NewReader(text))
		if fault := (*Error)(nil); err != nil {
			if !errors.As(err, &fault) || fault.Line < 1 {
				t.Fatalf("%v names no line", err)
			}
			return
		}
		r, err := core.Solve(t.Context(), read.Problem, &core.Settings{MaxSteps: 200})
		if err != nil || r.X != nil && (len(r.X) != len(read.Variables) || len(r.Multipliers) != len(read.Constraints)) {
			t.Fatalf("%+v, %v", r, err)
		}
	})
}

// Each is the same program of two columns, written with another liberty.
func TestLibertiesOfFixedForm(t *testing.T) {
	for _, name := range []string{"star", "blank_names", "name_number", "dollar"} {
		text, err := os.ReadFile("../../../testdata/faults/tables/" + name + ".mps")
		if err != nil {
			t.Fatal(err)
		}
		commented := strings.Replace(string(text), "RHS\n", "  *see limit above\n  * beta cost 1\nRHS\n", 1)
		read, err := Read(strings.NewReader(commented))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if r, err := core.Solve(t.Context(), read.Problem, nil); err != nil || r.Objective != -6 || len(r.X) != 2 {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
	}
}
