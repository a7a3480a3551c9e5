package job

import (
	"image"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

func noisyVolume(p imgio.Page, depth int) apptest.Stack {
	clean, pages := synth.Phantom(depth, p.Rows, p.Cols, 1, 1).Plane, make(apptest.Stack, depth)
	for c := range p.Channels {
		for z, slice := range slices.Collect(slices.Chunk(synth.Gaussian(clean, 0.08, uint64(c)).Pix, p.Rows*p.Cols)) {
			pages[z] = append(pages[z], slice)
		}
	}
	return pages
}

func TestBricksShardsAndTheWholeVolumeAgree(t *testing.T) {
	const depth, rows, cols = 44, 42, 46
	for _, c := range []struct {
		name     string
		channels []imgio.Channel
		sample   imgio.Sample
		flags    func(*Job)
	}{
		{"plain.tif", gray, imgio.Uint16, func(*Job) {}},
		{"suggested.mrc", gray, imgio.Uint16, func(j *Job) { j.ZWeight, j.Rho = nil, []float64{0.012} }},
		{"holes.nii", gray, imgio.Float32, func(j *Job) { j.ZWeight = new(1.5) }},
		{"alpha, crop.tif", rgba, imgio.Uint8, func(j *Job) { j.Rho, j.Crop = []float64{0.004}, image.Rect(1, 2, 45, 42) }},
		{"counts.npy", gray, imgio.Uint16, func(j *Job) { j.Rho, j.Noise, j.Offset = []float64{0.02}, tvpath.Poisson, new(0.0) }},
	} {
		if testing.Short() && c.name != "plain.tif" {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			p := imgio.Page{Rows: rows, Cols: cols, Channels: c.channels, Sample: c.sample}
			input := noisyVolume(p, depth)
			for i := 0; c.sample.IsFloat() && i < 2000; i++ {
				input[i%depth][0][i*i%(rows*cols)] = math.NaN()
			}
			job := jobFor(t, input.Save(t, c.name, p))
			job.Volume, job.Rho, job.ZWeight = true, []float64{0.015}, new(0.6)
			c.flags(&job)
			want, fit := solveWhole(t, job)
			shardAll(t, job, 1, 0)
			merged := must(mergeOf(job).Merge(t.Context()))
			if merged.DF != fit.DF || merged.Missing != fit.Missing || merged.Slices != depth || *merged.ZWeight != *fit.ZWeight {
				t.Errorf("one shard reports %+v, and the whole %+v", merged, fit)
			}

			check := func(how string, made *report.Report) {
				level := max(open(t, job.Out).Pages()[0].Step(), float64(made.Tolerance))
				if got := distance(load(t, job.Out), want); got > 1.001*level || made.Status != tvpath.Optimal || made.Tiles < 3 {
					t.Errorf("%s: %s in %d bricks, off by %g where a level is %g", how, made.Status, made.Tiles, got, level)
				}
				if err := os.Remove(job.Out); err != nil || beside(job) != "" {
					t.Errorf("%s: %v; left %s", how, err, beside(job))
				}
			}
			const side = 310 // of a square with the samples of 42³ and their padding
			check("in bricks", must(job.cramped(t.Context(), side)))
			for index := range 2 {
				must(job.shard(index, 2).cramped(t.Context(), side))
			}
			check("sharded", must(mergeOf(job).Merge(t.Context())))
		})
	}
}

func TestShardsOfAnotherWeightAreRefused(t *testing.T) {
	p := imgio.Page{Rows: 12, Cols: 10, Channels: gray, Sample: imgio.Uint8}
	job := jobFor(t, noisyVolume(p, 4).Save(t, "noisy.tif", p))
	job.Rho = []float64{0.02}
	shardAll(t, job, 3, 0)
	job.Volume, job.ZWeight = true, new(1.0)
	shardAll(t, job, 3, 1, 2)
	_, err := mergeOf(job).Merge(t.Context())
	wantError(t, err, "-volume was false, not true")
	job.ZWeight = new(0.5)
	shardAll(t, job, 3, 0)
	_, err = mergeOf(job).Merge(t.Context())
	wantError(t, err, "-z-weight was 0.5, not 1")
}

func TestAVolumeTooLargeToDeconvolveIsRefusedAtOnce(t *testing.T) {
	p := imgio.Page{Rows: 24, Cols: 20, Channels: gray, Sample: imgio.Uint16}
	job := jobFor(t, noisyVolume(p, 10).Save(t, "noisy.tif", p))
	job.Volume, job.Blur, job.ZWeight, job.Rho = true, "gaussian:0.5,0.5", new(1.0), []float64{0.02}
	job.Kernel, job.MaxMemory = option.Formula(job.Blur), 1<<20
	job.Progress = func(p progress.Progress) { t.Errorf("it went on to %q", p.Text) }
	_, err := job.Run(t.Context())
	wantError(t, err, "noisy.tif: about ", " is needed, and -max-memory is 1M: -blur cannot be solved in tiles")

	_, rest, _ := strings.Cut(err.Error(), "about ")
	job.MaxMemory, job.Progress = must(memlimit.Parse(strings.Fields(rest)[0])), nil
	if _, err := job.Run(t.Context()); err != nil {
		t.Errorf("with the memory that it named: %v", err)
	}
}
