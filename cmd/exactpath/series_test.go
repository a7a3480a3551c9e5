package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot/plotter"

	"example.com/exactpath/internal/sys/python"
)

// seriesModels has the flags of isotonic, and then of each order.
var seriesModels = []string{
	"-in=- -model=isotonic", "-in=- -model=fused", "-in=- -model=trend -order=1",
	"-in=- -model=trend -order=2", "-in=- -model=trend -order=3",
}

func seriesTable[X any](x []X, y []float64) string {
	var text strings.Builder
	text.WriteString("x,y\n")
	for i := range y {
		fmt.Fprintf(&text, "%v,%v\n", x[i], y[i])
	}
	return text.String()
}

// scattered draws a noisy curve at uneven positions, in no order and with ties.
func scattered(random *rand.Rand, n int) (x, y []float64) {
	for range n {
		k := float64(random.IntN(n / 2))
		x, y = append(x, k+k*k/8), append(y, 5+math.Sqrt(k)+random.NormFloat64())
	}
	return x, y
}

func TestSeriesAgainstPeers(t *testing.T) {
	interpreter, err := python.Find(t.Context(), "sklearn", "cvxopt")
	if err != nil {
		t.Skip(err)
	}
	type trial struct {
		X, Y  []float64
		Order int
		Rho   float64
		got   report
	}
	var trials []trial
	for k, flags := range seriesModels {
		for seed, rho := range []float64{0.1, 2, 30} {
			x, y := scattered(rand.New(rand.NewPCG(uint64(seed), uint64(k))), 50)
			if k == 0 {
				rho = 1e6
			}
			trials = append(trials, trial{x, y, k - 1, rho, fit(t, seriesTable(x, y), fmt.Sprint(flags, " -x=x -rho=", rho))})
		}
	}
	want := askPeers(t, interpreter, "testdata/series.py", trials, len(trials))
	for i, c := range trials {
		var loss number
		for row, y := range numbers(c.Y) {
			loss += (y - c.got.X[row]) * (y - c.got.X[row]) / 2
		}
		if !slices.EqualFunc(c.got.X, want[i], within(1e-5)) || !within(1e-12)(c.got.Objective, loss) {
			t.Errorf("order %d at ρ = %g: a loss of %g, truly %g\n got %.6g\nwant %.6g",
				c.Order, c.Rho, c.got.Objective, loss, c.got.X, want[i])
		}
	}
}

func TestTiedSeriesEndOptimal(t *testing.T) {
	for seed := range 12 {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		x, y := scattered(random, 30+random.IntN(40))
		for i := range y {
			y[i] = []float64{
				float64(i % 7 / 5), float64(i % (2 + seed)), 0.1, float64(random.IntN(3)), random.NormFloat64(), -x[i],
			}[seed%6]
		}
		for _, model := range seriesModels {
			for _, flags := range []string{" -response=y", " -x=x"} {
				fit(t, seriesTable(x, y), model+flags)
				fit(t, seriesTable(x, y), model+flags+" -folds=5")
			}
		}
	}
}

func TestUnitsOfXChangeNoFit(t *testing.T) {
	x, y := scattered(rand.New(rand.NewPCG(1, 2)), 60)
	moment := func(x float64) time.Time { return time.Unix(1.7e9+int64(8*x)*86400, 0).UTC() }
	for _, model := range seriesModels {
		want := fit(t, seriesTable(x, y), model+" -x=x -folds=4").X
		for name, write := range map[string]func(float64) any{
			"seconds": func(x float64) any { return moment(x).Unix() },
			"dates":   func(x float64) any { return moment(x).Format(time.DateOnly) },
			"tiny":    func(x float64) any { return x * 1e-12 },
		} {
			var cells []any
			for _, at := range x {
				cells = append(cells, write(at))
			}
			if got := fit(t, seriesTable(cells, y), model+" -x=x -folds=4").X; !slices.EqualFunc(got, want, within(1e-7)) {
				t.Errorf("%s, in %s:\n got %.6g\nwant %.6g", model, name, got, want)
			}
		}
	}
}

func TestFoldsInterpolateInX(t *testing.T) {
	x := []float64{9, 0, 1, 1, 1, 4, 30, 30, 11, 0, 17}
	r := fit(t, seriesTable(x, x), "-in=- -model=trend -x=x -folds=3")
	if worst := slices.Max(r.Validation.Errors); worst > 1e-20 {
		t.Errorf("a line is missed by %g", worst)
	}
}

func TestSeriesWithGaps(t *testing.T) {
	const input = "x,y\n1,1\n2,2\n3,NA\n4,4\nNA,5\n6,6\n"
	for flags, want := range map[string]string{
		"-response=y": "[y[1] y[2] y[4] y[5] y[6]] [1 2 4 5 6] [y[1..4] y[2..5] y[4..6]] 1",
		"-x=x":        "[y[1] y[2] y[4] y[6]] [1 2 4 6] [x[1..4] x[2..6]] 2",
	} {
		r := fit(t, input, "-in=- -model=trend -rho=100 "+flags)
		if got := fmt.Sprintf("%s %.9g %s %d", r.Variables, r.X, r.Constraints, r.LeftOut); got != want {
			t.Errorf("%s: %s", flags, got)
		}
	}
}

func TestPassedOverColumns(t *testing.T) {
	for _, c := range []struct{ name, cells, warned string }{
		{"day", "1 2 3 4", ""}, {"day", "0.333 0.667 1 1.333", ""}, {"day", "7 7 7 7", ""},
		{"weight", "3 1 4 2", ""}, {"text", "3 1 4 2", ""}, {"batch", "0 0 1 1", ""}, {"day", "Mo Tu We Th", ""},
		{"day", "4 3 2 1", "isotonic"}, {"mg", "1 2 4 8", "trend"},
		{"when", "2020-01-01 2020-01-02 2020-01-03 2020-01-09", "trend"},
		{"when", "01/02/2020 01/03/2020 01/04/2020 01/09/2020", "fused trend isotonic"},
		{"mg", "1 1 2 3", "fused trend isotonic"}, {"Dose_mg", "3 1 4 2", "fused trend isotonic"},
	} {
		input := c.name + seriesTable(strings.Fields(c.cells), []float64{1, 3, 2, 5})[1:]
		for _, model := range []string{"fused", "trend", "isotonic"} {
			code, _, stderr := command(t.Context(), input, "-in=-", "-response=y", "-model="+model)
			if code != 0 || strings.Contains(stderr, fmt.Sprintf("-x %q", c.name)) != strings.Contains(c.warned, model) {
				t.Errorf("%s of %v: exit %d: %s", model, c, code, stderr)
			}
		}
	}
}

func TestSeriesRefusals(t *testing.T) {
	for _, c := range [][3]string{
		{"x,y\n1,1\n2,2\n3,4\n", "-x=z", `no column "z"`}, {"x,y\n1,1\n2,2\n3,4\n", "-x=y", "is the response"},
		{"x,y\n1,1\n1,2\n1,4\n", "-x=x", "count as one point"}, {"x,y\n1,NA\nNA,2\n", "-x=x", "no row has"},
		{"x,y\n1,1\nb,2\n3,4\n", "-x=x", `"b"`},
	} {
		code, _, stderr := command(t.Context(), c[0], "-in=-", "-model=fused", "-response=y", c[1])
		if code != exitFailure || !strings.Contains(stderr, c[2]) {
			t.Errorf("%q: exit %d: %s", c, code, stderr)
		}
	}
}

func TestFitIsDrawnAgainstX(t *testing.T) {
	for want, cells := range map[string][]string{
		">1700000020<": {"1700000050", "1700000000", "1700000007"},
		">2021-":       {"2021-09-01", "2021-01-01", "2021-02-01"},
	} {
		name := filepath.Join(t.TempDir(), "fit.svg")
		fit(t, seriesTable(cells, []float64{3, 1, 2}), "-in=- -model=fused -x=x -plot="+name)
		if text, _ := os.ReadFile(name); !strings.Contains(string(text), want) {
			t.Errorf("the axis of %s lacks %s", cells, want)
		}
	}
}

func TestThinningKeepsSpikes(t *testing.T) {
	points := make(plotter.XYs, 50*maxPoints)
	for i := range points {
		points[i] = plotter.XY{X: float64(i), Y: float64(i % 2)}
	}
	points[777].Y, points[778].Y = 9, -9
	for _, thin := range []func(plotter.XYs) plotter.XYs{outline, apart} {
		kept := thin(slices.Clone(points))
		if len(kept) > 4*maxPoints || !slices.Contains(kept, points[777]) || !slices.Contains(kept, points[778]) {
			t.Errorf("%d points are kept, or a spike is not", len(kept))
		}
	}
}

// BenchmarkPlotSeries times what -plot adds to the whole path of 10,000 points.
func BenchmarkPlotSeries(b *testing.B) {
	random, y := rand.New(rand.NewPCG(1, 3)), make([]float64, 10000)
	for i := range y {
		y[i] = math.Sin(float64(i)/1000) + 0.3*random.NormFloat64()
	}
	for _, model := range []string{"isotonic", "fused", "trend"} {
		b.Run(model, func(b *testing.B) {
			o := options{model: model, response: "y", order: 1, plot: "path.png"}
			p, err := readTable(strings.NewReader(seriesTable(indices(len(y)), y)), o)
			if err != nil {
				b.Fatal(err)
			}
			path, err := p.solve(b.Context(), o, func(string) {})
			for _, format := range []string{"png", "svg"} {
				b.Run(format, func(b *testing.B) {
					for err == nil && b.Loop() {
						err = writePlot(io.Discard, format, p, path)
					}
					if err != nil {
						b.Fatal(err)
					}
				})
			}
		})
	}
}
