package suggest

import (
	"image"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/engine/method"
)

func TestMinimiseFindsTheBottom(t *testing.T) {
	for _, best := range []float64{0.02, 0.3, 0.7, 1, 1.6, 20} {
		calls := 0
		got, err := denoising.minimise(1, func(rho float64) (float64, error) {
			calls++
			return square(best/rho)*(best/rho)/3 + rho/best, nil
		})
		if err != nil || math.Abs(math.Log(got/best)) > 0.08 || calls > 11 || best > 0.5 && best < 2 && calls > 4 {
			t.Errorf("for a bottom at %g: got %g, %v after %d calls", best, got, err, calls)
		}
	}
}

func TestMinimiseStopsWhereTheImageIsFlat(t *testing.T) {
	got, _ := denoising.minimise(1, func(rho float64) (float64, error) { return 1 + max(0, 2-rho), nil })
	if got < 2 || got > 4 {
		t.Errorf("got %g, want a little over 2", got)
	}
}

func TestTilesAreDisjointInsideAndBounded(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		side := rapid.OneOf(rapid.IntRange(1, 9), rapid.IntRange(1, 700), rapid.IntRange(1, 40000))
		pages, total := make([]Source, rapid.IntRange(1, 5).Draw(t, "pages")), 0
		page := Source{Rows: side.Draw(t, "rows"), Cols: side.Draw(t, "cols")}
		for i := range pages {
			pages[i] = page
			total += page.Rows * page.Cols
		}
		cells, pixels := Model{Method: method.For("tv", engine.Problem{}, lasso.Options{})}.layOut(pages, total), 0
		for i, c := range cells {
			overlaps := func(d cell) bool { return d.page == c.page && d.Overlaps(c.Rectangle) }
			if c.Empty() || !c.In(image.Rect(0, 0, page.Cols, page.Rows)) || slices.ContainsFunc(cells[:i], overlaps) {
				t.Fatalf("cell %v of %v", c, cells)
			}
			pixels += c.Dx() * c.Dy()
		}
		if pixels > mostPixels*5/4 || total <= searchPixels && pixels != total || pixels < min(total, searchPixels*3/4) {
			t.Fatalf("%d of %d pixels", pixels, total)
		}
	})
}

func TestBricksHoldTheKernelAndKeepClearOfCutFaces(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var size, taps engine.Point
		for axis := range size {
			size[axis] = rapid.OneOf(rapid.IntRange(2, 20), rapid.IntRange(2, 400)).Draw(t, "side")
			taps[axis] = rapid.IntRange(1, min(size[axis], 70)).Draw(t, "taps")
		}
		m := Model{Problem: engine.Problem{
			Blur:  &engine.Kernel{Rows: taps[engine.Y] * taps[engine.Z], Cols: taps[engine.X], Slices: taps[engine.Z]},
			Stack: engine.Stack{Slices: size[engine.Z]},
		}}
		pages := slices.Repeat([]Source{{Rows: size[engine.Y], Cols: size[engine.X]}}, 2*size[engine.Z])
		for _, c := range m.layOutBricks(pages, 2*size.Product()) {
			first := c.page % size[engine.Z]
			inner := m.inner(c, pages[0])
			for axis, span := range engine.BoxOf(c.Rectangle, engine.Span{From: first, To: first + c.slices}) {
				cutBelow, cutAbove := span.From > 0 && taps[axis] > 1, span.To < size[axis] && taps[axis] > 1
				if span.Len() < taps[axis] || 2*inner[axis].Len() < span.Len() ||
					cutBelow != (inner[axis].From > 0) || cutAbove != (inner[axis].To < span.Len()) {
					t.Fatalf("axis %d of brick %v, with the inner part %v", axis, c, inner)
				}
			}
		}
	})
}

func TestMinimiseIsExactForAParabolaInTheLogarithm(t *testing.T) {
	for _, best := range []float64{0.1, 0.8, 5} {
		got, err := deblurring.minimise(1, func(rho float64) (float64, error) { return square(math.Log(rho / best)), nil })
		if err != nil || math.Abs(got/best-1) > 1e-9 {
			t.Errorf("for a bottom at %g: got %g, %v", best, got, err)
		}
	}
}
