package denoise_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/exactpath/denoise"
	"example.com/exactpath/tvpath"
)

func ExampleFile() {
	o := denoise.Options{Rho: []float64{0.07}, Reference: "../testdata/clean.png"}
	report, err := denoise.File(context.Background(), "../testdata/noisy.png", "", o)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, %.0f dB\n", report.Status, *report.PSNR)
	// Output: optimal, 28 dB
}

func TestFileServesWhatTheCommandDoes(t *testing.T) {
	for name, c := range map[string]struct {
		in   string
		o    denoise.Options
		want func(*denoise.Report) bool
	}{
		"no-data": {"faults/nodata.tif", denoise.Options{}, func(r *denoise.Report) bool { return r.Missing > 0 }},
		"mosaic":  {"faults/bayer.fits", denoise.Options{}, func(r *denoise.Report) bool { return r.Bayer != "" }},
		"stack": {"two-dyes.tif", denoise.Options{Rho: []float64{0.01, math.NaN()}}, func(r *denoise.Report) bool {
			return r.Pages == 6 && r.StackChannels[0].Rho == 0.01 && r.StackChannels[1].Rho > 0.02
		}},
		"tiles": {"noisy.png", denoise.Options{Rho: []float64{0.07}, MaxMemory: 32 << 20, Threads: 1}, func(r *denoise.Report) bool {
			return r.Tiling != nil && r.Bound <= r.Tolerance
		}},
	} {
		t.Run(name, func(t *testing.T) {
			steps, out := 0, filepath.Join(t.TempDir(), filepath.Base(c.in))
			c.o.Progress = func(denoise.Progress) { steps++ }
			report, err := denoise.File(t.Context(), "../testdata/"+c.in, out, c.o)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := os.Stat(out); err != nil || steps == 0 || report.Status != tvpath.Optimal || !c.want(report) {
				t.Errorf("after %d steps: %v, %+v", steps, err, report)
			}
		})
	}
}

func TestFileRefusesWhatTheFlagsWould(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out.png")
	for flag, o := range map[string]denoise.Options{
		"-sigma": {Sigma: math.NaN()}, "-rho": {Rho: []float64{-1}}, "-method": {Method: "median"}, "-page": {Page: new(-1)},
		"-blur": {Blur: "gaussian:x"}, "-max-memory": {MaxMemory: -1}, "-volume": {Volume: true, Refine: true, Page: new(0)},
	} {
		if _, err := denoise.File(t.Context(), "../testdata/noisy.png", out, o); err == nil || !strings.Contains(err.Error(), flag) {
			t.Errorf("%s: %v", flag, err)
		}
	}
	if _, err := os.Stat(out); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a refusal left an output: %v", err)
	}
}

func TestFileEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	folder := t.TempDir()
	_, err := denoise.File(ctx, "../testdata/noisy.png", filepath.Join(folder, "out.png"), denoise.Options{Progress: func(denoise.Progress) { cancel() }})
	if left, _ := os.ReadDir(folder); !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Errorf("%v, and the folder holds %v", err, left)
	}
}
