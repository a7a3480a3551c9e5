package bench_test

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"codeberg.org/sbinet/npyio"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/bench/internal/child"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/sparsechol"
	"example.com/exactpath/tvpath"
)

// BenchmarkLassoPath follows the 112×91 reference image down to ρ = 0.07: as the
// whole denoise process with an empty cache, by a jump, and by the plain version.
func BenchmarkLassoPath(b *testing.B) {
	const in = "../testdata/reference/camera-112x91.npy"
	check := func(b *testing.B, u []float64) {
		miss := floats.Distance(u, readLassoPlane(b, "../testdata/reference/camera-112x91_lasso_0.07.npy").Pix, math.Inf(1))
		if !(miss <= 5e-5) {
			b.Errorf("the image is %g from the reference", miss)
		}
	}
	b.Run("denoise", func(b *testing.B) { check(b, runLasso(b, in, "-rho", "0.07").Pix) })
	b.Run("jump", func(b *testing.B) { check(b, runLasso(b, in, "-rho", "0.07", "-jump").Pix) })
	b.Run("four-Pbtrs", func(b *testing.B) {
		w := readLassoPlane(b, in)
		var u []float64
		var kinks int
		for b.Loop() {
			u, kinks = plainLasso(w, 0.07)
		}
		b.ReportMetric(float64(kinks), "kinks")
		check(b, u)
	})
}

// BenchmarkLassoSuggested follows a photograph with σ = 0.1 past its suggested ρ,
// as a whole process. EXACTPATH_LASSO_SIDE (256) sets its size.
func BenchmarkLassoSuggested(b *testing.B) {
	side, err := strconv.Atoi(cmp.Or(os.Getenv("EXACTPATH_LASSO_SIDE"), "256"))
	if err != nil {
		b.Fatal(err)
	}
	file, err := os.Create(filepath.Join(b.TempDir(), "noisy.npy"))
	if err != nil {
		b.Fatal(err)
	}
	w := synth.Gaussian(synth.Camera(side, side), 0.1, 1)
	if err := cmp.Or(npyio.Write(file, mat.NewDense(side, side, w.Pix)), file.Close()); err != nil {
		b.Fatal(err)
	}
	runLasso(b, file.Name())
}

// BenchmarkLassoJumps runs the whole process at ρ = 0.06, and for the sample's frames.
func BenchmarkLassoJumps(b *testing.B) {
	denoise := benchtest.Build(b, "denoise")
	run := func(b *testing.B, side int, args ...string) {
		var runs []child.Result
		for b.Loop() {
			var report struct{ Status engine.Status }
			runs = append(runs, benchtest.RunJSON(b, &report, denoise, append(args, "-method", "lasso", "-jump", "-json")...))
			if report.Status != engine.Optimal {
				b.Errorf("the status is %s", report.Status)
			}
		}
		tvReport(b, side*side, runs)
	}
	for _, side := range []int{512, 1019, 1021, 1024, 2048} {
		b.Run(strconv.Itoa(side), func(b *testing.B) {
			in := tvInput(b, "in.npy", side, side, imgio.Float64, imgio.Gray)
			run(b, side, "-in", in, "-rho", "0.06", "-out", filepath.Join(b.TempDir(), "out.npy"))
		})
	}
	b.Run("frames", func(b *testing.B) { run(b, 512, "-in", "../testdata/noisy.png", "-snapshots", b.TempDir()) })
}

// BenchmarkLassoQuality reports what the suggested ρ loses on the corpus's Set12, with σ = 0.1.
func BenchmarkLassoQuality(b *testing.B) {
	c := qualityCase{noise: qualityWhite(0.1), settings: tvpath.Settings{Method: tvpath.Lasso, Jump: true}}
	photos := corpusClean(b, "set12")
	losses := make([]float64, len(photos))
	for b.Loop() {
		for n := range photos {
			losses[n] = qualityLoss(b, photos[n].planes, c.spoil(b, photos[n].planes, n), c.settings)
		}
	}
	qualityReport(b, photos, losses, "dB-lost")
}

// runLasso times denoise -method lasso, and returns its image.
func runLasso(b *testing.B, in string, flags ...string) engine.Plane {
	denoise, out := benchtest.Build(b, "denoise"), filepath.Join(b.TempDir(), "clean.npy")
	var report struct {
		Status    string
		Kinks, DF float64
	}
	var peak int64
	for b.Loop() {
		args := append([]string{"-in", in, "-out", out, "-method", "lasso", "-cache-dir", b.TempDir(), "-json", "-quiet"}, flags...)
		peak = max(peak, benchtest.RunJSON(b, &report, denoise, args...).PeakBytes)
	}
	b.ReportMetric(report.Kinks, "kinks")
	b.ReportMetric(report.DF, "df")
	b.ReportMetric(float64(peak)/(1<<20), "peak-MiB")
	if report.Status != "optimal" {
		b.Errorf("the status is %s", report.Status)
	}
	return readLassoPlane(b, out)
}

// BenchmarkLassoFactor gets the factor of VᵀV for 256×256 pixels. Only Pbtrf is
// spared the building of its matrix.
func BenchmarkLassoFactor(b *testing.B) {
	const side = 256
	get := func(b *testing.B, dir string, want sparsechol.Source) {
		f, source, err := (&sparsechol.Cache{Dir: dir}).Grid(b.Context(), side, side)
		if err != nil || source != want {
			b.Fatalf("source %d: %v", source, err)
		}
		b.ReportMetric(float64(f.NonZeros()), "non-zeros")
	}
	b.Run("compute", func(b *testing.B) {
		for b.Loop() {
			get(b, "", sparsechol.Computed)
		}
	})
	b.Run("load", func(b *testing.B) {
		dir := b.TempDir()
		get(b, dir, sparsechol.Computed)
		for b.Loop() {
			get(b, dir, sparsechol.FromDisk)
		}
	})
	b.Run("Pbtrf", func(b *testing.B) {
		for b.Loop() {
			b.StopTimer()
			band := plainLassoBand(side, side)
			b.StartTimer()
			if _, ok := lapack64.Pbtrf(band); !ok {
				b.Fatal("Pbtrf failed")
			}
		}
	})
}

func TestPlainLassoSolvesTheSameProblem(t *testing.T) {
	u, _ := plainLasso(readLassoPlane(t, "../testdata/reference/camera.npy"), 0.07)
	if miss := floats.Distance(u, readLassoPlane(t, "../testdata/reference/camera_lasso_0.07.npy").Pix, math.Inf(1)); !(miss <= 1e-6) {
		t.Errorf("the image is %g from the reference", miss)
	}
}

func readLassoPlane(tb testing.TB, name string) engine.Plane {
	file, err := os.Open(name)
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close()
	var m mat.Dense
	if err := npyio.Read(file, &m); err != nil {
		tb.Fatal(err)
	}
	rows, cols := m.Dims()
	return engine.Plane{Rows: rows, Cols: cols, Pix: m.RawMatrix().Data}
}
