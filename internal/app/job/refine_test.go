package job

import (
	"math"
	"slices"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/tvpath"
)

func TestRefinedShardsAreTheWhole(t *testing.T) {
	for name, c := range map[string]struct {
		channels []imgio.Channel
		pages    int
		flags    func(*Job)
	}{
		"colour": {rgba, 1, func(*Job) {}},
		"stack":  {gray, 2, func(j *Job) { j.Rho = []float64{0.05} }},
		"counts": {gray, 1, func(j *Job) { j.Noise, j.HotPixels, j.NoData = tvpath.Poisson, true, "0" }},
		"mosaic": {gray, 1, func(j *Job) { j.Bayer = "RGGB" }},
	} {
		if testing.Short() && name != "stack" {
			continue
		}
		p := imgio.Page{Rows: 61, Cols: 47, Channels: c.channels, Sample: imgio.Uint16}
		input := apptest.Noisy(p, c.pages, 1)
		input[0][0][900] = 1
		job := jobFor(t, input.Save(t, "in.tif", p))
		c.flags(&job)
		guide, _ := solveWhole(t, job)
		job.Refine = true
		want, fit := solveWhole(t, job)
		shardAll(t, job, 3, 0, 1, 2)
		made := must(mergeOf(job).Merge(t.Context()))
		// The guide of a shard is right to half a level, which may tip a choice between patches.
		rms := func(a, b apptest.Stack) (sum float64) {
			x, y := slices.Concat(slices.Concat(a...)...), slices.Concat(slices.Concat(b...)...)
			for i := range x {
				sum += (x[i] - y[i]) * (x[i] - y[i]) / float64(len(x))
			}
			return math.Sqrt(sum)
		}
		if off, change := rms(load(t, job.Out), want), rms(guide, want); !(off < change/10) || !made.Refined || !fit.Refined {
			t.Errorf("%s: the shards are off by %g, and refining changes %g", name, off, change)
		}
	}
}

// The noise level steers the filter even where it does not change the guide.
func TestRefinedShardsAgreeOnTheNoise(t *testing.T) {
	job := plainJob(t, 1)
	job.Refine, job.Sigma, job.Resume = true, 0.05, true
	other := job
	other.Sigma = 0.15
	shardAll(t, job, 2, 0)
	shardAll(t, other, 2, 1)
	_, err := mergeOf(job).Merge(t.Context())
	wantError(t, err, "came from other flags (the noise level and strength of -refine was")

	shardAll(t, other, 2, 0)
	if made := must(mergeOf(job).Merge(t.Context())); made.Sigma != 0.15 {
		t.Errorf("the resumed shard kept σ = %v", made.Sigma)
	}
}
