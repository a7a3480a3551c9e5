package job

import (
	"math"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/tvpath"
)

func TestEveryKindOfMissingSampleIsAsNaN(t *testing.T) {
	p := imgio.Page{Rows: 21, Cols: 18, Channels: gray, Sample: imgio.Float64}
	withAlpha := imgio.Page{Rows: p.Rows, Cols: p.Cols, Channels: []imgio.Channel{imgio.Gray, imgio.Alpha}, Sample: p.Sample}
	hidden := func(i int) bool { return i%17 == 3 || i%p.Cols < 3 }
	paint := func(under float64, over func(float64) float64) []float64 {
		plane := apptest.Noisy(p, 1, 1)[0][0]
		for i, v := range plane {
			if plane[i] = over(math.Abs(v)); hidden(i) {
				plane[i] = under
			}
		}
		return plane
	}
	same, level := math.Abs, func(v float64) func(float64) float64 { return func(float64) float64 { return v } }
	junk := apptest.Stack{{paint(-9999, same)}}.Save(t, "junk.tif", p)
	for model, set := range map[string]func(*Job){
		"tv":        func(*Job) {},
		"poisson":   func(j *Job) { j.Noise = tvpath.Poisson },
		"isotropic": func(j *Job) { j.Penalty = tvpath.Isotropic },
		"blur":      func(j *Job) { j.Kernel = &engine.Kernel{Rows: 1, Cols: 3, Pix: []float64{0.2, 0.6, 0.2}} },
	} {
		job := jobFor(t, apptest.Stack{{paint(math.NaN(), same)}}.Save(t, "nan.tif", p))
		set(&job)
		want, fit := solveWhole(t, job)
		for i := range want[0][0] {
			if hidden(i) {
				want[0][0][i] = -9999
			}
		}
		noData, masked, transparent := job, job, job
		noData.In, noData.NoData = junk, "-9999"
		masked.In, masked.Mask = junk, apptest.Stack{{paint(1, level(0))}}.Save(t, "mask.tif", p)
		transparent.In = apptest.Stack{{paint(-9999, same), paint(0, level(0.5))}}.Save(t, "alpha.tif", withAlpha)
		for kind, job := range map[string]Job{"no-data": noData, "mask": masked, "alpha": transparent} {
			got, made := solveWhole(t, job)
			if off := farthest(got[0][0], want[0][0]); off != 0 || made.Missing != fit.Missing {
				t.Errorf("%s under %s: off by %g, with %d missing", kind, model, off, made.Missing)
			}
		}
	}
}
