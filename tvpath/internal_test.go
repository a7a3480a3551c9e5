package tvpath

import (
	"image"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestLaddersFallAndKeepTheirPromises(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		logUniform := func(name string) float64 { return math.Pow(10, rapid.Float64Range(-6, 6).Draw(t, name)) }
		orZero := func(name string) float64 {
			return logUniform(name) * float64(rapid.IntRange(0, 1).Draw(t, "has "+name))
		}
		at := landmarks{flat: orZero("flat"), suggested: threeDigits(orZero("suggested")), depth: octavesBelow}
		at.samples = rapid.SampledFrom([]int{1 << 18, 1 << 26}).Draw(t, "samples")
		l := Ladder{Frames: rapid.IntRange(2, 300).Draw(t, "frames")}
		if rapid.Bool().Draw(t, "from the top") {
			l.Max = orZero("max")
		} else {
			l.Min = orZero("min")
		}
		rhos := l.rhos(at)
		if len(rhos) != l.Frames || !slices.IsSortedFunc(rhos, func(a, b float64) int { return int(math.Copysign(1, b-a)) }) {
			t.Fatalf("got %v", rhos)
		}
		if l.Max > 0 && rhos[0] != l.Max || l.Max == 0 && rhos[0] < at.flat || l.Min > 0 && rhos[len(rhos)-1] != l.Min {
			t.Fatalf("wrong ends: %v", rhos)
		}
		if l.Max > 0 || l.Min > 0 {
			return
		}
		far := func(rho float64) bool { return rho > 4*at.suggested || 4*rho < at.suggested }
		near := slices.DeleteFunc(slices.Clone(rhos), far)
		if !slices.Contains(rhos, at.suggested) || at.suggested > 0 && (2*len(near) < l.Frames || rhos[1] > 25*at.suggested) {
			t.Fatalf("not centred: %v", rhos)
		}
	})
}

func TestMinimiseFindsTheBottom(t *testing.T) {
	for _, best := range []float64{0.02, 0.3, 0.7, 1, 1.6, 20} {
		calls := 0
		got, err := minimise(1, func(rho float64) (float64, error) {
			calls++
			return square(best/rho)*(best/rho)/3 + rho/best, nil
		})
		if err != nil || math.Abs(math.Log(got/best)) > 0.08 || calls > 11 || best > 0.5 && best < 2 && calls > 4 {
			t.Errorf("for a bottom at %g: got %g, %v after %d calls", best, got, err, calls)
		}
	}
}

func TestMinimiseStopsWhereTheImageIsFlat(t *testing.T) {
	got, _ := minimise(1, func(rho float64) (float64, error) { return 1 + max(0, 2-rho), nil })
	if got < 2 || got > 4 {
		t.Errorf("got %g, want a little over 2", got)
	}
}

// blank is a Source that has only a size.
type blank struct {
	Source
	rows, cols int
}

func (b blank) Size() (rows, cols, planes int) { return b.rows, b.cols, 1 }

func TestTilesAreDisjointInsideAndBounded(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		side := rapid.OneOf(rapid.IntRange(1, 9), rapid.IntRange(1, 700), rapid.IntRange(1, 40000))
		pages, total := make([]Source, rapid.IntRange(1, 5).Draw(t, "pages")), 0
		page := blank{rows: side.Draw(t, "rows"), cols: side.Draw(t, "cols")}
		for i := range pages {
			pages[i] = page
			total += page.rows * page.cols
		}
		cells, pixels := model{}.layOut(pages, total), 0
		for i, c := range cells {
			overlaps := func(d cell) bool { return d.page == c.page && d.Overlaps(c.Rectangle) }
			if c.Empty() || !c.In(image.Rect(0, 0, page.cols, page.rows)) || slices.ContainsFunc(cells[:i], overlaps) {
				t.Fatalf("cell %v of %v", c, cells)
			}
			pixels += c.Dx() * c.Dy()
		}
		if pixels > mostPixels*5/4 || total <= searchPixels && pixels != total || pixels < min(total, searchPixels*3/4) {
			t.Fatalf("%d of %d pixels", pixels, total)
		}
	})
}
