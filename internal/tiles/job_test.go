package tiles

import (
	"bytes"
	"errors"
	"image"
	"math"
	"os"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/tvpath"
)

// whole returns what tvpath makes of the job's pages, each in one piece, and the sum of their fits.
func whole(t *testing.T, job Job) (pages picture, sum tvpath.Fit) {
	t.Helper()
	choice := newRecipe(job, 0, 1).Flags.Choice
	all := cutout.All(job.Input, choice)
	s := all[0].Settings(job.Settings)
	s.Suggestion = must(tvpath.Suggest(t.Context(), s, cutout.Sources(t.Context(), all, 0)...))
	sum.Rho = s.Suggestion.Rho
	if job.Rho != nil {
		sum.Rho = *job.Rho
	}
	for _, p := range must(cutout.Select(all, choice)) {
		img, alphas, err := p.Read(t.Context(), image.Rectangle{Max: p.Area.Size()}, nil)
		if err != nil {
			t.Fatal(err)
		}
		result := must(tvpath.Solve(t.Context(), img, sum.Rho, s))
		pages = append(pages, cutout.JoinAlpha(p.Output(), result.Image.Planes, alphas))
		sum.Objective += result.Objective
		sum.Missing += result.Missing
		sum.Clamped += result.Clamped
	}
	return pages, sum
}

func TestTiledShardedAndWholeAgree(t *testing.T) {
	counts := func(pages picture) {
		pages[0][0] = synth.Poisson(synth.Scene(150, 140, 1), 4, 1).Pix
		for i, v := range pages[0][0] {
			pages[0][0][i] = (3*v + 99) / 65535
		}
	}
	holes := func(pages picture) {
		for i := 5; i < len(pages[0][0]); i += 37 {
			pages[0][i%len(pages[0])][i] = []float64{math.NaN(), math.Inf(1)}[i%2]
		}
	}
	for _, c := range []struct {
		name     string
		channels []imgio.Channel
		sample   imgio.Sample
		pages    int
		samples  func(picture)
		flags    func(*Job)
	}{
		{"suggested.tif", gray, imgio.Uint16, 1, nil, func(j *Job) { j.Rho, j.Settings.Sigma = nil, 0.06 }},
		{"alpha.png", rgba, imgio.Uint8, 1, nil, nil},
		{"colour with holes.npy", rgb, imgio.Float64, 1, holes, func(j *Job) { j.Rho = new(0.01) }},
		{"holes.fits", gray, imgio.Float32, 1, holes, nil},
		{"channels.tif", rgb, imgio.Uint16, 1, nil, func(j *Job) { j.Settings.Color = tvpath.Channels }},
		{"to grey.tif", rgba, imgio.Uint16, 1, nil, func(j *Job) { j.Settings.Color = tvpath.Gray }},
		{"two pages.tif", gray, imgio.Uint16, 2, nil, nil},
		{"four pages.npy", gray, imgio.Uint8, 4, nil, nil},
		{"page, crop, depth.tif", gray, imgio.Uint8, 2, nil, func(j *Job) {
			j.Page, j.Crop, j.Depth = new(1), image.Rect(3, 9, 137, 148), imgio.Float32
		}},
		{"counts.tif", gray, imgio.Uint16, 1, counts, func(j *Job) {
			j.Rho, j.Settings = new(0.25), tvpath.Settings{Noise: tvpath.Poisson, Offset: 100}
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := imgio.Page{Rows: 150, Cols: 140, Channels: c.channels, Sample: c.sample}
			input := noisy(p, c.pages, 1)
			if c.samples != nil {
				c.samples(input)
			}
			job := jobFor(t, input.save(t, c.name, p))
			job.Rho = new(0.03)
			if c.flags != nil {
				c.flags(&job)
			}
			exact, fit := whole(t, job)

			check := func(how string, report *Report) {
				out := report.Pages[0]
				want := load(t, exact.save(t, c.name, out))
				if got := load(t, job.Out).distance(want); got > 1.001*max(out.Step(), report.Tolerance) {
					t.Errorf("%s: off by %g, and a level is %g", how, got, out.Step())
				}
				if report.Status != tvpath.Optimal || report.Bound > report.Tolerance || report.Tiles < 3 {
					t.Errorf("%s: %s, bound %g of %g, %d tiles", how, report.Status, report.Bound, report.Tolerance, report.Tiles)
				}
				if report.Rho != fit.Rho || report.Missing != fit.Missing || report.Clamped != fit.Clamped ||
					math.Abs(report.Objective/fit.Objective-1) > 1e-9+report.Bound {
					t.Errorf("%s: got %+v, want %+v", how, report.Fit, fit)
				}
				if err := os.Remove(job.Out); err != nil || beside(job) != "" {
					t.Errorf("%s: %v; left %s", how, err, beside(job))
				}
			}
			check("tiled", must(cramped(t, job, 0, 1, 132).denoise(t.Context())))
			for index := range 3 { // each as if on another node
				job.Settings.Threads = 1 + index
				must(cramped(t, job, index, 3, 132+20*index).shard(t.Context()))
			}
			check("sharded", must(Merge(t.Context(), mergeOf(job))))
		})
	}
}

func TestUnprovedResultReportsItsBound(t *testing.T) {
	p := imgio.Page{Rows: 70, Cols: 80, Channels: rgb, Sample: imgio.Float64}
	job := jobFor(t, noisy(p, 1, 1).save(t, "noisy.npy", p))
	job.Rho = new(0.5)
	report := must(cramped(t, job, 0, 1, 40).denoise(t.Context()))
	want, _ := whole(t, job)
	off := load(t, job.Out).distance(want)
	if report.Status != tvpath.MemoryLimit || off <= report.Tolerance || off > report.Bound {
		t.Errorf("%s: off by %g, with the bound %g and the tolerance %g", report.Status, off, report.Bound, report.Tolerance)
	}
}

func TestAmpleMemoryProvesAnyRho(t *testing.T) {
	for _, noise := range []tvpath.Noise{tvpath.Gaussian, tvpath.Poisson} {
		for _, rho := range []float64{5, math.MaxFloat64} {
			job := plainJob(t, 1)
			job.Rho, job.Settings.Noise = &rho, noise
			shardAll(t, job, 2, 0, 1)
			report := must(Merge(t.Context(), mergeOf(job)))
			want, _ := whole(t, job)
			if off := load(t, job.Out).distance(want); report.Status != tvpath.Optimal || off > 1.0/65535 {
				t.Errorf("%s at ρ = %g: %s, off by %g", noise, rho, report.Status, off)
			}
		}
	}
}

func TestZeroRhoReturnsTheInput(t *testing.T) {
	for _, sample := range []imgio.Sample{imgio.Uint8, imgio.Int16, imgio.Uint16, imgio.Uint32, imgio.Float32, imgio.Float64} {
		for _, channels := range [][]imgio.Channel{gray, rgba} {
			p := imgio.Page{Rows: 41, Cols: 37, Channels: channels, Sample: sample}
			job := jobFor(t, noisy(p, 1, 1).save(t, "noisy.npy", p))
			job.Rho = new(0.0)
			must(cramped(t, job, 0, 1, 20).denoise(t.Context()))
			if off := load(t, job.Out).distance(load(t, job.In)); off != 0 {
				t.Errorf("%d channels of %s: off by %g", len(channels), sample, off)
			}
		}
	}
}

func TestMoreShardsThanRows(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {50, 1}, {1, 3}} {
		p := imgio.Page{Rows: size.Y, Cols: size.X, Channels: gray, Sample: imgio.Float64}
		job := jobFor(t, noisy(p, 1, 1).save(t, "thin.npy", p))
		job.Rho = new(0.05)
		shardAll(t, job, 4, 0, 1, 2, 3)
		must(Merge(t.Context(), mergeOf(job)))
		if want, _ := whole(t, job); load(t, job.Out).distance(want) > 1e-12 {
			t.Errorf("%v differs from the whole solve", size)
		}
	}
}

func TestStreamGetsTheSameBytes(t *testing.T) {
	job := plainJob(t, 1)
	must(Denoise(t.Context(), job))
	want := must(os.ReadFile(job.Out))
	var got bytes.Buffer
	job.In, job.Out, job.Stream = "", "-", &got
	if must(Denoise(t.Context(), job)); !bytes.Equal(got.Bytes(), want) {
		t.Error("the stream differs from the file")
	}
}

func TestLeastBudgetIsTheLeast(t *testing.T) {
	job := plainJob(t, 1)
	job.Budget = 1000
	_, err := Denoise(t.Context(), job)
	refusal, ok := errors.AsType[*BudgetError](err)
	if !ok || beside(job) != "" {
		t.Fatalf("got %v, and the files %q", err, beside(job))
	}
	job.Budget = refusal.Least - 1
	_, err = Denoise(t.Context(), job)
	wantError(t, err, job.In, "the least that would do")
	job.Budget = refusal.Least
	must(Denoise(t.Context(), job))
}

func TestRefusalsLeaveNothing(t *testing.T) {
	p := imgio.Page{Rows: 20, Cols: 20, Channels: gray, Sample: imgio.Float32}
	negative, blank := noisy(p, 1, 1), noisy(p, 1, 1)
	for i := range 400 {
		negative[0][0][i], blank[0][0][i] = float64(i), math.NaN()
	}
	negative[0][0][43] = -1
	negativeFile, blankFile := negative.save(t, "negative.npy", p), blank.save(t, "blank.npy", p)

	for phrase, spoil := range map[string]func(*Job){
		"-method lasso cannot":      func(j *Job) { j.Settings.Method = tvpath.Lasso },
		"-penalty isotropic cannot": func(j *Job) { j.Settings.Penalty = tvpath.Isotropic },
		"-blur cannot":              func(j *Job) { j.Settings.Blur = &tvpath.Kernel{Rows: 1, Cols: 1, Pix: []float64{1}} },
		"reaches outside":           func(j *Job) { j.Crop = image.Rect(0, 0, 21, 5) },
		"-page 1 does not exist":    func(j *Job) { j.Page = new(1) },
		"cannot hold":               func(j *Job) { j.Format = imgio.PNG },
		"folder does not exist":     func(j *Job) { j.Out += "/no/clean.npy" },
		"row 2, column 3":           func(j *Job) { j.Settings.Noise = tvpath.Poisson },
		"no valid pixel":            func(j *Job) { j.Input, j.In = open(t, blankFile), blankFile },
	} {
		job := jobFor(t, negativeFile)
		spoilt := job
		spoil(&spoilt)
		_, err := Denoise(t.Context(), spoilt)
		if wantError(t, err, phrase); beside(job) != "" {
			t.Errorf("%s: left %s", phrase, beside(job))
		}
	}
}
