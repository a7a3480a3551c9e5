package bench_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npy"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/num/metrics"
	"example.com/exactpath/internal/num/synth"
)

const modelsPeer = "testdata/models_skimage.py"

// modelsSide shrinks the image under -short, which only shows that a benchmark runs.
func modelsSide(side int) int {
	if testing.Short() {
		return side/16 + 1
	}
	return side
}

func modelsSave(b *testing.B, p engine.Plane) string {
	file, err := os.Create(filepath.Join(b.TempDir(), "image.npy"))
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	if err := npy.Write(file, mat.NewDense(p.Rows, p.Cols, p.Pix)); err != nil {
		b.Fatal(err)
	}
	return file.Name()
}

func modelsLoad(b *testing.B, name string) engine.Plane {
	file, err := os.Open(name)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	var m mat.Dense
	if err := npy.Read(file, &m); err != nil {
		b.Fatal(err)
	}
	raw := m.RawMatrix()
	return engine.Plane{Rows: raw.Rows, Cols: raw.Cols, Pix: raw.Data}
}

func modelsBlurred(b *testing.B, clean engine.Plane, spec string) engine.Plane {
	kernel, err := blur.Parse(spec)
	if err != nil {
		b.Fatal(err)
	}
	k, err := blur.New[float64](kernel, engine.Point{clean.Cols, clean.Rows, 1}, 0)
	if err != nil {
		b.Fatal(err)
	}
	blurred := engine.Plane{Rows: clean.Rows, Cols: clean.Cols, Pix: make([]float64, len(clean.Pix))}
	k.Apply(blurred.Pix, clean.Pix)
	return blurred
}

// modelsCommand runs denoise in a fresh process for each measurement.
type modelsCommand struct {
	*testing.B
	program, output string
}

func newModelsCommand(b *testing.B) modelsCommand {
	return modelsCommand{b, benchtest.Build(b, "denoise"), filepath.Join(b.TempDir(), "out.npy")}
}

// solve returns the time of the solve alone, and the whole process's peak memory.
func (c modelsCommand) solve(input, flags string) (seconds, peakBytes float64) {
	var report struct {
		Seconds float64
		Status  engine.Status
	}
	args := append(strings.Fields(flags), "-quiet", "-json", "-in", input, "-out", c.output)
	result := benchtest.RunJSON(c, &report, c.program, args...)
	if report.Status != engine.Optimal {
		c.Fatalf("%s: %s", flags, report.Status)
	}
	return report.Seconds, float64(result.PeakBytes)
}

// BenchmarkIsotropic compares the best solve with the best of three calls of
// scikit-image's denoise_tv_chambolle at its defaults, in time and in objective.
func BenchmarkIsotropic(b *testing.B) {
	for _, tol := range []string{"1e-5", "1e-3", "1e-2"} {
		b.Run("tol="+tol, func(b *testing.B) {
			python, command, side := benchtest.Python(b, "skimage"), newModelsCommand(b), modelsSide(2048)
			input, best := modelsSave(b, noisyPhotograph(b, side)), math.Inf(1)
			for b.Loop() {
				seconds, _ := command.solve(input, "-penalty isotropic -sigma 0.1 -rho 0.1 -tol "+tol)
				best = min(best, seconds)
			}
			var peer struct{ Seconds, Theirs, Ours float64 }
			benchtest.RunJSON(b, &peer, python, modelsPeer, "chambolle", input, command.output)
			b.ReportMetric(best, "solve-s")
			b.ReportMetric(peer.Seconds, "peer-s")
			b.ReportMetric(peer.Seconds/best, "times-faster")
			b.ReportMetric(100*(peer.Theirs/peer.Ours-1), "peer-objective-%above")
		})
	}
}

// BenchmarkPoissonOverGaussian compares the exact solves of counts that peak at 50
// and of Gaussian noise with the same mean power, each at ρ of 0.7 deviations.
func BenchmarkPoissonOverGaussian(b *testing.B) {
	command, side := newModelsCommand(b), modelsSide(2048)
	clean := synth.Camera(side, side)
	counts, noisy := modelsSave(b, synth.Poisson(clean, 50, 1)), modelsSave(b, synth.Gaussian(clean, 0.1, 1))
	poisson, gaussian := math.Inf(1), math.Inf(1)
	for b.Loop() {
		seconds, _ := command.solve(counts, "-noise poisson -gain 1 -rho 0.14")
		poisson = min(poisson, seconds)
		seconds, _ = command.solve(noisy, "-sigma 0.1 -rho 0.07")
		gaussian = min(gaussian, seconds)
	}
	b.ReportMetric(poisson, "poisson-s")
	b.ReportMetric(gaussian, "gaussian-s")
	b.ReportMetric(poisson/gaussian, "times-slower")
}

// BenchmarkDeblur times one solve near the best ρ, at a round size and at a prime one.
func BenchmarkDeblur(b *testing.B) {
	for _, side := range []int{1024, 1021} {
		b.Run(fmt.Sprint(side), func(b *testing.B) {
			command, clean := newModelsCommand(b), photograph(b, modelsSide(side), modelsSide(side), 0)
			input, best := modelsSave(b, synth.Gaussian(modelsBlurred(b, clean, "gaussian:1.5"), 0.02, 1)), math.Inf(1)
			for b.Loop() {
				seconds, _ := command.solve(input, "-blur gaussian:1.5 -sigma 0.02 -rho 0.002")
				best = min(best, seconds)
			}
			b.ReportMetric(best, "solve-s")
		})
	}
}

// BenchmarkDeblurQuality compares PSNR with scikit-image's wiener and
// richardson_lucy, each method at its best setting.
func BenchmarkDeblurQuality(b *testing.B) {
	python, command, side := benchtest.Python(b, "skimage"), newModelsCommand(b), modelsSide(1024)
	clean := synth.Camera(side, side)
	input := modelsSave(b, synth.Gaussian(modelsBlurred(b, clean, "gaussian:1.5"), 0.02, 1))
	for b.Loop() {
		for _, penalty := range []string{"anisotropic", "isotropic"} {
			var best, bestRho float64
			for _, rho := range []float64{0.0014, 0.002, 0.0028, 0.004} {
				command.solve(input, fmt.Sprintf("-blur gaussian:1.5 -sigma 0.02 -penalty %s -rho %g", penalty, rho))
				if psnr := metrics.PSNR([]engine.Plane{clean}, []engine.Plane{modelsLoad(b, command.output)}, 1); psnr > best {
					best, bestRho = psnr, rho
				}
			}
			b.ReportMetric(best, penalty+"-dB")
			b.ReportMetric(bestRho, penalty+"-rho")
		}
	}
	var peer struct{ Wiener, Lucy float64 }
	benchtest.RunJSON(b, &peer, python, modelsPeer, "deblur", input, modelsSave(b, clean), "1.5")
	b.ReportMetric(peer.Wiener, "wiener-dB")
	b.ReportMetric(peer.Lucy, "lucy-dB")
}

// BenchmarkModelMemory reports the whole command's peak memory for each model, with
// .npy in and out.
func BenchmarkModelMemory(b *testing.B) {
	const gaussian, poisson, blurred = "-sigma 0.1 -rho 0.07", "-noise poisson -gain 1 -rho 0.14", " -blur motion:9,30"
	program, side := benchtest.Build(b, "denoise"), modelsSide(2048)
	for _, c := range []struct{ name, flags string }{
		{"poisson", poisson},
		{"missing", gaussian},
		{"isotropic", gaussian + " -penalty isotropic"},
		{"isotropic-poisson", poisson + " -penalty isotropic"},
		{"blur", gaussian + blurred},
		{"blur-poisson", poisson + blurred},
		{"blur-isotropic-poisson-missing", poisson + blurred + " -penalty isotropic"},
	} {
		b.Run(c.name, func(b *testing.B) {
			image := synth.Camera(side, side)
			if strings.Contains(c.name, "blur") {
				image = modelsBlurred(b, image, "motion:9,30")
			}
			if strings.Contains(c.name, "poisson") {
				image = synth.Poisson(image, 50, 1)
			} else {
				image = synth.Gaussian(image, 0.1, 1)
			}
			for i := 0; strings.Contains(c.name, "missing") && i < len(image.Pix); i += 997 {
				image.Pix[i] = math.NaN()
			}
			command, input := modelsCommand{b, program, filepath.Join(b.TempDir(), "out.npy")}, modelsSave(b, image)
			for b.Loop() {
				seconds, peak := command.solve(input, c.flags)
				b.ReportMetric(seconds, "solve-s")
				b.ReportMetric(peak/float64(side*side), "B/pixel")
			}
		})
	}
}
