package job

import (
	"math"
	"os"
	"strings"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/tvpath"
)

// Sixteen bits show the least change in the guide, where that tips a choice between patches.
func TestRefinedTilesAndShardsAreTheWhole(t *testing.T) {
	for name, c := range map[string]struct {
		channels          []imgio.Channel
		pages, rows, cols int
		side              int // of a window
		flags             func(*Job)
	}{
		"tall":   {gray, 1, 1100, 40, 150, func(*Job) {}},
		"colour": {rgba, 1, 150, 130, 130, func(j *Job) { j.Rho = []float64{0.02} }},
		"stack":  {gray, 2, 130, 120, 110, func(j *Job) { j.Rho = []float64{0.05} }},
		"counts": {gray, 1, 150, 130, 130, func(j *Job) { j.Rho, j.Noise, j.HotPixels, j.NoData = []float64{0.05}, tvpath.Poisson, true, "0" }},
		"mosaic": {gray, 1, 220, 180, 90, func(j *Job) { j.Rho, j.Bayer = []float64{0.03}, "RGGB" }},
		"volume": {gray, 12, 140, 50, 280, func(j *Job) { j.Rho, j.Volume, j.ZWeight = []float64{0.015}, true, new(0.6) }},
	} {
		if testing.Short() && name != "stack" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := imgio.Page{Rows: c.rows, Cols: c.cols, Channels: c.channels, Sample: imgio.Uint16}
			input := apptest.Noisy(p, c.pages, 1)
			input[0][0][900] = 1
			job := jobFor(t, input.Save(t, "in.tif", p))
			c.flags(&job)
			guide, _ := solveWhole(t, job)
			job.Refine = true
			want, fit := solveWhole(t, job)
			if change := distance(guide, want); change < 100*level {
				t.Errorf("refining changes only %g", change)
			}
			check := func(how string, made *report.Report) {
				if off := distance(load(t, job.Out), want); off > level || made.Status != tvpath.Optimal || !made.Refined || made.Tiles <= c.pages && !job.Volume || made.Tiles < 2 {
					t.Errorf("%s: %s in %d tiles, off by %g levels", how, made.Status, made.Tiles, off/level)
				}
				if ratio := float64(made.Objective / fit.Objective); math.Abs(ratio-1) > 1e-6 {
					t.Errorf("%s: the objective is %g times the whole one's", how, ratio)
				}
				if err := os.Remove(job.Out); err != nil || beside(job) != "" {
					t.Errorf("%s: %v; left %s", how, err, beside(job))
				}
			}
			check("in tiles", must(job.cramped(t.Context(), c.side)))
			shardAll(t, job, 3, 0, 1, 2)
			merge := mergeOf(job)
			merge.Progress = func(p progress.Progress) {
				if p.Text == "refining" {
					t.Error("merge does more than join")
				}
			}
			check("sharded", must(merge.Merge(t.Context())))
		})
	}
}

// level is one of 16 bits, and its rounding.
const level = 1.001 / 65535

func TestRefiningResumesAfterItsLastStripe(t *testing.T) {
	p := imgio.Page{Rows: 1700, Cols: 20, Channels: gray, Sample: imgio.Uint16}
	job := jobFor(t, apptest.Noisy(p, 1, 1).Save(t, "in.tif", p))
	job.Refine, job.Rho = true, []float64{0.03}
	fit := must(job.cramped(t.Context(), 100))
	want := load(t, job.Out)
	job.Resume = true
	interrupt(t, job, "solving")
	made := must(job.cramped(t.Context(), 100))
	if off := distance(load(t, job.Out), want); off > level || resumed(made) == 0 || math.Abs(float64(made.Objective/fit.Objective)-1) > 1e-6 {
		t.Errorf("kept %d rows, and is off by %g levels, with the objective %v for %v", resumed(made), off/level, made.Objective, fit.Objective)
	}
}

func TestAnUnprovedGuideIsReported(t *testing.T) {
	job := plainJob(t, 1)
	job.Rho, job.Refine = []float64{1}, true
	made := must(job.cramped(t.Context(), 40))
	if made.Status != tvpath.MemoryLimit || !strings.Contains(strings.Join(made.Warnings, ""), "refined picture may differ") {
		t.Errorf("%s, with the warnings %q", made.Status, made.Warnings)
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
