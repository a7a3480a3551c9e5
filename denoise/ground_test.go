package denoise_test

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/denoise"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/sys/atomicfile"
)

func TestEvenGroundIsProvedToHalfALevelUnlessTheOutputIsFloat(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	const side, rho = 520, 6.0 / 255
	folder, rng, pix := t.TempDir(), rand.New(rand.NewPCG(1, 1)), make([]float64, side*side)
	for i := range pix {
		pix[i] = (100 + 2*float64(i%side)/side + 4*rng.NormFloat64()) / 255
	}
	in, page := filepath.Join(folder, "in.png"), imgio.Page{Rows: side, Cols: side, Channels: []imgio.Channel{imgio.Gray}, Sample: imgio.Uint8}
	if err := atomicfile.Write(in, func(to io.Writer) error {
		w, err := imgio.NewWriter(to, imgio.PNG, []imgio.Page{page}, imgio.WriteOptions{})
		if err != nil {
			return err
		}
		return errors.Join(w.Write(t.Context(), [][]float64{pix}), w.Close())
	}); err != nil {
		t.Fatal(err)
	}
	run := func(name string, o denoise.Options) ([]float64, *denoise.Report) {
		o.Rho = []float64{rho}
		report, err := denoise.File(t.Context(), in, filepath.Join(folder, name), o)
		if err != nil || report.Status != "optimal" {
			t.Fatal(report, err)
		}
		return samples(t, filepath.Join(folder, name)), report
	}

	exact, report := run("exact.tif", denoise.Options{Depth: imgio.Float64})
	if floats.Scale(255, exact); report.Proof != nil {
		t.Errorf("floats have the proof %+v", report.Proof)
	}
	got, report := run("out.png", denoise.Options{Threads: 1})
	if report.Proof == nil || report.Tiling != nil || report.Bound > report.Tolerance || report.Tolerance != 0.5/255 {
		t.Fatalf("the report has %+v and %+v", report.Proof, report.Tiling)
	}
	if off := floats.Distance(got, exact, math.Inf(1)); off > 0.5+255*float64(report.Bound) {
		t.Errorf("it is off by %g levels, with %+v", off, report.Proof)
	}

	frames := filepath.Join(folder, "frames")
	run("again.png", denoise.Options{Threads: 3, Snapshots: frames, Rhos: []float64{1.3 * rho, rho, rho / 1.3}})
	names, _ := filepath.Glob(filepath.Join(frames, "frame-001-*"))
	if len(names) != 1 || !slices.Equal(samples(t, names[0]), got) {
		t.Errorf("the frame %q is not the output", names)
	}
}
