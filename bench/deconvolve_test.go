package bench_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/num/synth"
)

// hourglass returns a microscope's kernel. It widens away from the focus, so it is not separable.
func hourglass() *engine.Kernel {
	const reach, radius = 9, 5
	k := &engine.Kernel{Slices: 2*reach + 1, Rows: (2*reach + 1) * (2*radius + 1), Cols: 2*radius + 1}
	for z := -reach * 1.0; z <= reach; z++ {
		variance := 1.5 + z*z/16
		for y := -radius * 1.0; y <= radius; y++ {
			for x := -radius * 1.0; x <= radius; x++ {
				k.Pix = append(k.Pix, math.Exp(-(x*x+y*y)/(2*variance)-z*z/24)/variance)
			}
		}
	}
	return k
}

// BenchmarkDeconvolve times whole processes on 64×256×256 photon counts, or a sixteenth
// of them under -short: ours, and 30 steps of scikit-image's Richardson–Lucy.
func BenchmarkDeconvolve(b *testing.B) {
	const depth, photons = 64, 100
	side := 256
	if testing.Short() {
		side /= 4
	}
	python, denoise := benchtest.Python(b, "skimage"), benchtest.Build(b, "denoise")
	clean, kernel := synth.Phantom(depth, side, side, 1, 1).Plane, hourglass()
	k, err := blur.New[float64](kernel, engine.Point{side, side, depth}, 0)
	if err != nil {
		b.Fatal(err)
	}
	blurred := engine.Plane{Rows: clean.Rows, Cols: side, Pix: make([]float64, len(clean.Pix))}
	k.Apply(blurred.Pix, clean.Pix)
	write := func(name string, side int, pix []float64) string {
		return writePages(b, name, imgio.Page{Rows: side, Cols: side, Channels: []imgio.Channel{imgio.Gray}, Sample: imgio.Float32}, [][]float64{pix})
	}
	in, psf := write("counts.npy", side, synth.Poisson(blurred, photons, 1).Pix), write("kernel.npy", kernel.Cols, kernel.Pix)
	out := in + ".out.npy"
	floats.Scale(photons, clean.Pix)

	// measure reports a process's figures, and returns its least time.
	measure := func(b *testing.B, run func() (peakBytes int64)) float64 {
		least, peak, voxels := math.Inf(1), int64(0), float64(len(clean.Pix))
		for b.Loop() {
			start := time.Now()
			peak = max(peak, run())
			least = min(least, time.Since(start).Seconds())
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(least, "s")
		b.ReportMetric(float64(peak)/voxels, "B/voxel")
		b.ReportMetric(floats.Distance(volumeSamples(b, out), clean.Pix, 2)/math.Sqrt(voxels), "rms-error")
		return least
	}
	var peer float64
	b.Run("richardson-lucy", func(b *testing.B) {
		peer = measure(b, func() int64 { return benchtest.Run(b, python, "testdata/richardson_lucy.py", in, psf, out).PeakBytes })
	})
	for _, c := range [][2]string{
		{"poisson-given", "-noise poisson -rho 0.01 -z-weight 1"}, {"poisson-suggested", "-noise poisson"},
		{"gaussian-given", "-noise gaussian -rho 0.5 -z-weight 1"}, {"gaussian-suggested", "-noise gaussian"},
	} {
		b.Run(c[0], func(b *testing.B) {
			var report struct {
				volumeReport
				Iterations float64
			}
			args := slices.Concat([]string{"-in", in, "-blur", psf, "-out", out}, strings.Fields("-volume -penalty isotropic -json -quiet "+c[1]))
			seconds := measure(b, func() int64 { return benchtest.RunJSON(b, &report, denoise, args...).PeakBytes })
			b.ReportMetric(report.Iterations, "iterations")
			b.ReportMetric(report.Rho, "rho")
			if peer > 0 {
				b.ReportMetric(seconds/peer, "ours/peer")
			}
			if report.Status != "optimal" {
				b.Errorf("the status is %s", report.Status)
			}
		})
	}
}
