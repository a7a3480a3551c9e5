package job

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/internal/app/budget"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

func TestTiledShardedAndWholeAgree(t *testing.T) {
	counts := func(pages apptest.Stack) {
		pages[0][0] = synth.Poisson(synth.Scene(150, 140, 1), 4, 1).Pix
		for i, v := range pages[0][0] {
			pages[0][0][i] = (3*v + 99) / 65535
		}
	}
	holes := func(pages apptest.Stack) {
		for i := 5; i < len(pages[0][0]); i += 37 {
			pages[0][i%len(pages[0])][i] = []float64{math.NaN(), math.Inf(1)}[i%2]
		}
	}
	for _, c := range []struct {
		name     string
		channels []imgio.Channel
		sample   imgio.Sample
		pages    int
		samples  func(apptest.Stack)
		flags    func(*Job)
	}{
		{"suggested.tif", gray, imgio.Uint16, 1, nil, func(j *Job) { j.Rho, j.Sigma = nil, 0.06 }},
		{"alpha.png", rgba, imgio.Uint8, 1, nil, nil},
		{"colour with holes.npy", rgb, imgio.Float64, 1, holes, func(j *Job) { j.Rho = []float64{0.01} }},
		{"holes.fits", gray, imgio.Float32, 1, holes, nil},
		{"channels.tif", rgb, imgio.Uint16, 1, nil, func(j *Job) { j.Color = tvpath.Channels }},
		{"to grey.tif", rgba, imgio.Uint16, 1, nil, func(j *Job) { j.Color = tvpath.Gray }},
		{"two pages.tif", gray, imgio.Uint16, 2, nil, nil},
		{"four pages.npy", gray, imgio.Uint8, 4, nil, nil},
		{"page, crop, depth.tif", gray, imgio.Uint8, 2, nil, func(j *Job) {
			j.Page, j.Crop, j.Depth = new(1), image.Rect(3, 9, 137, 148), imgio.Float32
		}},
		{"counts.tif", gray, imgio.Uint16, 1, counts, func(j *Job) {
			j.Rho, j.Noise, j.Offset, j.Gain = []float64{0.25}, tvpath.Poisson, new(100.0), 3
		}},
		{"suggested counts.tif", gray, imgio.Uint16, 1, counts, func(j *Job) {
			j.Rho, j.Noise, j.Offset, j.Depth = nil, tvpath.Poisson, new(99.0), imgio.Uint8
		}},
		{"blank page.npy", rgb, imgio.Float32, 2, func(pages apptest.Stack) { pages[0][1] = slices.Repeat([]float64{math.NaN()}, 150*140) },
			func(j *Job) { j.Rho = []float64{0.01} }},
		{"no data.tif", gray, imgio.Uint8, 1, nil, func(j *Job) { j.NoData = "128" }},
		{"masked.tif", rgb, imgio.Uint16, 1, nil, func(j *Job) {
			p, mask := imgio.Page{Rows: 150, Cols: 140, Channels: gray, Sample: imgio.Uint8}, make([]float64, 150*140)
			for i := 0; i < len(mask); i += 11 {
				mask[i] = 1
			}
			j.Mask, j.Rho = apptest.Stack{{mask}}.Save(t, "mask.png", p), []float64{0.01}
		}},
		{"dyes.npy", rgb, imgio.Uint16, 1, nil, func(j *Job) { j.Axes, j.Rho = "YXC", []float64{0.01, 0, 0.03} }},
		{"huge sample.npy", gray, imgio.Float64, 1, func(pages apptest.Stack) { pages[0][0][75*140+9] = 1e30 }, nil},
	} {
		if testing.Short() && c.name != "counts.tif" && c.name != "four pages.npy" {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			p := imgio.Page{Rows: 150, Cols: 140, Channels: c.channels, Sample: c.sample}
			input := apptest.Noisy(p, c.pages, 1)
			if c.samples != nil {
				c.samples(input)
			}
			job := jobFor(t, input.Save(t, c.name, p))
			job.Rho = []float64{0.03}
			if c.flags != nil {
				c.flags(&job)
			}
			want, fit := solveWhole(t, job)
			shardAll(t, job, 1, 0)
			wantSameReport(t, must(mergeOf(job).Merge(t.Context())), fit)

			check := func(how string, made *report.Report) {
				out := open(t, job.Out).Pages()[0]
				if got := distance(load(t, job.Out), want); got > 1.001*max(out.Step(), float64(made.Tolerance)) || made.Tolerance > 0.002 {
					t.Errorf("%s: off by %g, and a level is %g", how, got, out.Step())
				}
				if made.Status != tvpath.Optimal || made.Bound > made.Tolerance || made.Tiles < 3 {
					t.Errorf("%s: %s, bound %g of %g, %d tiles", how, made.Status, made.Bound, made.Tolerance, made.Tiles)
				}
				if made.Rho != fit.Rho || made.Missing != fit.Missing || made.Clamped != fit.Clamped ||
					math.Abs(float64(made.Objective/fit.Objective-1)) > 1e-9+float64(made.Bound) {
					t.Errorf("%s: got %+v, want %+v", how, made, fit)
				}
				if err := os.Remove(job.Out); err != nil || beside(job) != "" {
					t.Errorf("%s: %v; left %s", how, err, beside(job))
				}
			}
			check("tiled", must(job.cramped(t.Context(), 132)))
			for index := range 3 { // each as if on another node
				job.Threads = 1 + index
				must(job.shard(index, 3).cramped(t.Context(), 132+20*index))
			}
			check("sharded", must(mergeOf(job).Merge(t.Context())))
		})
	}
}

func TestUnprovedResultReportsItsBound(t *testing.T) {
	p := imgio.Page{Rows: 70, Cols: 80, Channels: rgb, Sample: imgio.Float64}
	job := jobFor(t, apptest.Noisy(p, 1, 1).Save(t, "noisy.npy", p))
	job.Rho = []float64{0.5}
	made := must(job.cramped(t.Context(), 40))
	want, _ := solveWhole(t, job)
	off := distance(load(t, job.Out), want)
	if made.Status != tvpath.MemoryLimit || report.Number(off) <= made.Tolerance || report.Number(off) > made.Bound {
		t.Errorf("%s: off by %g, with the bound %g and the tolerance %g", made.Status, off, made.Bound, made.Tolerance)
	}
}

func TestAmpleMemoryProvesAnyRho(t *testing.T) {
	for _, noise := range []tvpath.Noise{tvpath.Gaussian, tvpath.Poisson} {
		for _, rho := range []float64{5, math.MaxFloat64} {
			job := plainJob(t, 1)
			job.Rho, job.Noise = []float64{rho}, noise
			shardAll(t, job, 2, 0, 1)
			made := must(mergeOf(job).Merge(t.Context()))
			want, _ := solveWhole(t, job)
			if off := distance(load(t, job.Out), want); made.Status != tvpath.Optimal || off > 1.0/65535 {
				t.Errorf("%s at ρ = %g: %s, off by %g", noise, rho, made.Status, off)
			}
		}
	}
}

func TestZeroRhoReturnsTheInput(t *testing.T) {
	for _, sample := range []imgio.Sample{imgio.Uint8, imgio.Int16, imgio.Uint16, imgio.Uint32, imgio.Float32, imgio.Float64} {
		for _, channels := range [][]imgio.Channel{gray, rgba} {
			p := imgio.Page{Rows: 41, Cols: 37, Channels: channels, Sample: sample}
			job := jobFor(t, apptest.Noisy(p, 1, 1).Save(t, "noisy.npy", p))
			job.Rho = []float64{0.0}
			must(job.cramped(t.Context(), 20))
			if off := distance(load(t, job.Out), load(t, job.In)); off != 0 {
				t.Errorf("%d channels of %s: off by %g", len(channels), sample, off)
			}
		}
	}
}

func TestMoreShardsThanRows(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {50, 1}, {1, 3}} {
		p := imgio.Page{Rows: size.Y, Cols: size.X, Channels: gray, Sample: imgio.Float64}
		job := jobFor(t, apptest.Noisy(p, 1, 1).Save(t, "thin.npy", p))
		job.Rho = []float64{0.05}
		shardAll(t, job, 4, 0, 1, 2, 3)
		must(mergeOf(job).Merge(t.Context()))
		if want, _ := solveWhole(t, job); distance(load(t, job.Out), want) > 1e-12 {
			t.Errorf("%v differs from the whole solve", size)
		}
	}
}

func TestStreamGetsTheSameBytes(t *testing.T) {
	job := plainJob(t, 1)
	must(job.cramped(t.Context(), 50))
	want := must(os.ReadFile(job.Out))
	defer func(in, out *os.File) { os.Stdin, os.Stdout = in, out }(os.Stdin, os.Stdout)
	os.Stdin, os.Stdout = must(os.Open(job.In)), must(os.Create(job.Out))
	job.In, job.Out = option.Pipe, option.Pipe
	must(job.cramped(t.Context(), 50))
	if err := errors.Join(os.Stdin.Close(), os.Stdout.Close()); err != nil || !bytes.Equal(must(os.ReadFile(os.Stdout.Name())), want) {
		t.Error("the stream differs from the file")
	}
}

func TestLeastBudgetIsTheLeast(t *testing.T) {
	job := plainJob(t, 1).shard(0, 1)
	job.MaxMemory = 1 << 20
	_, err := job.Run(t.Context())
	wantError(t, err, job.In, "the least that would do")
	_, named, _ := strings.Cut(err.Error(), "would do is ")
	job.MaxMemory = must(memlimit.Parse(named)) - 1
	_, err = job.Run(t.Context())
	if wantError(t, err, named); beside(job) != "" {
		t.Errorf("left %s", beside(job))
	}
	job.MaxMemory++
	must(job.Run(t.Context()))
}

func TestMorePixelsThanOneSolveTakesGoInTiles(t *testing.T) {
	const side = 46400
	header := fmt.Sprintf("{'descr': '|u1', 'fortran_order': False, 'shape': (%d, %[1]d)}", side)
	job := jobFor(t, filepath.Join(t.TempDir(), "hollow.npy"))
	err := os.WriteFile(job.In, fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n", header), 0o666)
	if err = errors.Join(err, os.Truncate(job.In, 128+side*side)); err != nil {
		t.Fatal(err)
	}
	job.MaxMemory = 1 << 50
	r := must(job.open(t.Context()))
	defer r.File.Close()
	if capacity := must(budget.Capacity(r.File)); capacity < 1 || capacity > exact.MaxPixels {
		t.Errorf("windows of %d pixels", capacity)
	}
}

// wantSameReport compares every JSON field of a whole run but the time and the names.
func wantSameReport(t *testing.T, merged, whole *report.Report) {
	t.Helper()
	a, b := *merged, *whole
	a.Tiling, a.Proof, a.Input, a.Output, a.Seconds = nil, nil, b.Input, b.Output, b.Seconds
	if got, want := must(json.Marshal(a)), must(json.Marshal(b)); !bytes.Equal(got, want) {
		t.Errorf("merged: %s\nwhole:  %s", got, want)
	}
}

func TestRefusalsLeaveNothing(t *testing.T) {
	p := imgio.Page{Rows: 20, Cols: 20, Channels: gray, Sample: imgio.Float32}
	negative, blank := apptest.Noisy(p, 1, 1), apptest.Noisy(p, 1, 1)
	for i := range 400 {
		negative[0][0][i], blank[0][0][i] = float64(i), math.NaN()
	}
	negative[0][0][43] = -1
	negativeFile, blankFile := negative.Save(t, "negative.npy", p), blank.Save(t, "blank.npy", p)

	for phrase, spoil := range map[string]func(*Job){
		"-method lasso cannot":      func(j *Job) { j.Method = tvpath.Lasso },
		"-penalty isotropic cannot": func(j *Job) { j.Penalty = tvpath.Isotropic },
		"-blur cannot":              func(j *Job) { j.Kernel = &engine.Kernel{Rows: 1, Cols: 1, Pix: []float64{1}} },
		"reaches outside":           func(j *Job) { j.Crop = image.Rect(0, 0, 21, 5) },
		"-page 1 does not exist":    func(j *Job) { j.Page = new(1) },
		"cannot hold":               func(j *Job) { j.Out += ".png" },
		"folder does not exist":     func(j *Job) { j.Out += "/no/clean.npy" },
		"row 2, column 3":           func(j *Job) { j.Noise = tvpath.Poisson },
		"no valid pixel":            func(j *Job) { j.In = blankFile },
	} {
		job := jobFor(t, negativeFile)
		spoilt := job
		spoil(&spoilt)
		_, err := spoilt.shard(0, 1).Run(t.Context())
		if wantError(t, err, phrase); beside(job) != "" {
			t.Errorf("%s: left %s", phrase, beside(job))
		}
	}
}
