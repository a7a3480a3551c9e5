package denoise_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/denoise"
)

func TestBlursAsPeopleHaveThem(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	const faults = "../testdata/faults/"
	everywhere := func(_, _, _ int) bool { return true }
	outer := func(x, y, side int) bool { return min(x, y, side-1-x, side-1-y) < 12 }
	sky := func(x, y, _ int) bool { return math.Hypot(float64(x%32-16), float64(y%32-16)) > 8 }
	levels := func(psnr float64) float64 { return 255 * math.Pow(10, -psnr/20) }
	for _, c := range []struct {
		name, blur, note string
		counts           func(x, y, side int) bool
		most             float64
	}{
		{"bead_blurred.tif", faults + "bead_psf.tif", "stood on a ground of 99.9", everywhere, 90},
		{"bead_blurred.tif", faults + "bead_psf_corner.tif", "centred on its first sample", everywhere, 90},
		{"star_rings.fits", "gaussian:1.5", "saturated at 65535", sky, 25},
		{"streak.png", faults + "streak_psf.tif", "beyond the frame", outer, levels(29.5)},
		{"streak2.png", faults + "streak_psf.tif", "beyond the frame", everywhere, levels(26.5)},
	} {
		t.Run(c.name+" "+filepath.Base(c.blur), func(t *testing.T) {
			t.Parallel()
			out := filepath.Join(t.TempDir(), c.name)
			report, err := denoise.File(t.Context(), faults+c.name, out, denoise.Options{Blur: c.blur})
			if err != nil {
				t.Fatal(err)
			}
			input, got, truth := samples(t, faults+c.name), samples(t, out), samples(t, faults+"truth/"+c.name)
			side, stars := int(math.Sqrt(float64(len(got)))), strings.HasPrefix(c.name, "star")
			var sum, n float64
			for i, v := range got {
				if c.counts(i%side, i/side, side) {
					sum, n = sum+(v-truth[i])*(v-truth[i]), n+1
				}
				if stars && (v == 0 || input[i] == math.MaxUint16 && v != input[i]) {
					t.Fatalf("sample %d went from %g to %g", i, input[i], v)
				}
			}
			rms := math.Sqrt(sum / n)
			t.Logf("the error is %.3g, and at most %.3g", rms, c.most)
			noted := slices.ContainsFunc(report.Notes, func(note string) bool { return strings.Contains(note, c.note) })
			if !(rms <= c.most) || !noted || len(report.Warnings) > 0 || report.Missing > 0 {
				t.Errorf("%d missing; notes %q; warnings %q", report.Missing, report.Notes, report.Warnings)
			}
		})
	}
}
