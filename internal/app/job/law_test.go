package job

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/simulate"
	"example.com/exactpath/tvpath"
)

// lawJob returns one on pages with that noise. Those of floats have padding, a missing sample and a negative one.
func lawJob(t *testing.T, noise tvpath.Noise, p imgio.Page, count int) Job {
	var pages apptest.Stack
	for seed := range uint64(count) {
		scene := synth.Scene(p.Rows, p.Cols, 1)
		pix := simulate.Intensities(scene, 3, 0, seed).Noisy[0].Pix
		if noise == tvpath.Rician {
			floats.Scale(6, scene.Pix)
			clear(scene.Pix[:20*p.Cols])
			pix = simulate.Magnitudes(scene, 0, seed).Noisy[0].Pix
		}
		if floats.Scale(0.05, pix); p.Sample.IsFloat() {
			clear(pix[len(pix)-15*p.Cols:])
			pix[700], pix[701] = math.NaN(), -1
		}
		pages = append(pages, [][]float64{pix})
	}
	job := jobFor(t, pages.Save(t, "in.tif", p))
	job.Noise = noise
	return job
}

func TestLawsAgreeInTilesAndShards(t *testing.T) {
	for _, noise := range []tvpath.Noise{tvpath.Rician, tvpath.Speckle} {
		for _, name := range []string{"floats", "integers", "refined", "volume"} {
			t.Run(string(noise)+" "+name, func(t *testing.T) {
				p, count, side := imgio.Page{Rows: 150, Cols: 140, Channels: gray, Sample: imgio.Float64}, 1, 132
				switch name {
				case "integers":
					p.Sample = imgio.Uint16
				case "volume":
					p.Rows, p.Cols, count, side = 70, 40, 3, 200
				}
				job := lawJob(t, noise, p, count)
				job.Refine, job.Volume = name == "refined", name == "volume"
				want, fit := solveWhole(t, job)
				check := func(how string, made *report.Report) {
					off, level := distance(load(t, job.Out), want), open(t, job.Out).Pages()[0].Step()
					if off > 1.001*level+float64(made.Bound+1e-9) || made.Status == tvpath.Optimal && made.Bound > made.Tolerance {
						t.Errorf("%s: %s, and off by %g with %+v", how, made.Status, off, made.Proof)
					}
					if made.Sigma != fit.Sigma || made.Looks != fit.Looks || made.Missing != fit.Missing || made.Clamped != fit.Clamped {
						t.Errorf("%s: got %+v, want %+v", how, made, fit)
					}
					if p.Sample.IsFloat() && !strings.Contains(strings.Join(made.Warnings, ""), " negative sample") {
						t.Errorf("%s: the warnings are %q", how, made.Warnings)
					}
				}
				check("tiled", must(job.cramped(t.Context(), side)))
				if !job.Refine && !job.Volume {
					check("unproved", must(job.cramped(t.Context(), 24)))
				}
				shardAll(t, job, 2, 1, 0)
				made := must(mergeOf(job).Merge(t.Context()))
				if check("sharded", made); made.Status != tvpath.Optimal || (noise == tvpath.Speckle) != (made.Looks > 0) {
					t.Errorf("merged: %+v", made)
				}
			})
		}
	}
}

func TestDecibelsAreWarnedOfAndLeftAlone(t *testing.T) {
	p := imgio.Page{Rows: 40, Cols: 40, Channels: gray, Sample: imgio.Float64}
	in := apptest.Noisy(p, 1, 1)
	floats.AddConst(-12, in[0][0])
	job := jobFor(t, in.Save(t, "in.npy", p))
	job.Noise = tvpath.Speckle
	got, made := solveWhole(t, job)
	if distance(got, in) != 0 || !slices.ContainsFunc(made.Warnings, func(w string) bool { return strings.Contains(w, "decibels") }) {
		t.Errorf("off by %g, with the warnings %q", distance(got, in), made.Warnings)
	}
}
