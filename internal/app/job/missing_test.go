package job

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

func TestSavedSamplesAreRestored(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		var v savedSamples
		want, got := make([]float64, 30), make([]float64, 30)
		for i := range want {
			if want[i] = float64(rng.IntN(2)); rng.IntN(4) > 0 {
				got[i] = math.NaN()
				v.add(i, want[i])
			} else {
				got[i] = want[i]
			}
		}
		if v.restore(got); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestEveryKindOfMissingSampleIsAsNaN(t *testing.T) {
	p := imgio.Page{Rows: 21, Cols: 18, Channels: gray, Sample: imgio.Float64}
	withAlpha := imgio.Page{Rows: p.Rows, Cols: p.Cols, Channels: []imgio.Channel{imgio.Gray, imgio.Alpha}, Sample: p.Sample}
	hidden := func(i int) bool { return i%17 == 3 || i%p.Cols < 3 }
	paint := func(under float64, over func(float64) float64) []float64 {
		plane := noisy(p, 1, 1)[0][0]
		for i, v := range plane {
			if plane[i] = over(math.Abs(v)); hidden(i) {
				plane[i] = under
			}
		}
		return plane
	}
	same, level := math.Abs, func(v float64) func(float64) float64 { return func(float64) float64 { return v } }
	junk := picture{{paint(-9999, same)}}.save(t, "junk.tif", p)
	for model, set := range map[string]func(*tvpath.Settings){
		"tv":        func(*tvpath.Settings) {},
		"poisson":   func(s *tvpath.Settings) { s.Noise = tvpath.Poisson },
		"isotropic": func(s *tvpath.Settings) { s.Penalty = tvpath.Isotropic },
		"blur":      func(s *tvpath.Settings) { s.Blur = &tvpath.Kernel{Rows: 1, Cols: 3, Pix: []float64{0.2, 0.6, 0.2}} },
	} {
		job := jobFor(t, picture{{paint(math.NaN(), same)}}.save(t, "nan.tif", p))
		set(&job.Settings)
		want, fit := whole(t, job)
		for i := range want[0][0] {
			if hidden(i) {
				want[0][0][i] = -9999
			}
		}
		noData, masked, transparent := job, job, job
		noData.In, noData.NoData = junk, new(-9999.0)
		masked.In, masked.Mask = junk, picture{{paint(1, level(0))}}.save(t, "mask.tif", p)
		transparent.In = picture{{paint(-9999, same), paint(0, level(0.5))}}.save(t, "alpha.tif", withAlpha)
		for kind, job := range map[string]Job{"no-data": noData, "mask": masked, "alpha": transparent} {
			got, report := whole(t, job)
			if off := farthest(got[0][0], want[0][0]); off != 0 || report.Missing != fit.Missing {
				t.Errorf("%s under %s: off by %g, with %d missing", kind, model, off, report.Missing)
			}
		}
	}
}
