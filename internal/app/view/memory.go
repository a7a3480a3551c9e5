package view

import (
	"sort"

	"example.com/exactpath/internal/app/budget"
	"example.com/exactpath/internal/app/scene"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/picture"
)

const (
	// A view has room for at least a square of leastViewSide, and at most one of mostViewSide.
	leastViewSide, mostViewSide = 128, 4096
	// The windows get that many eighths of what the budget leaves, and the fence one.
	// The rest is for the picture that is sent, and for garbage.
	windowEighths = 6
)

func (v *View) eighth() int64 { return (v.file.MaxMemory - budget.Tiling(v.file)) / 8 }

// share returns the bytes for the window on one page of a scene.
func (v *View) share(s scene.Scene) int64 { return windowEighths * v.eighth() / int64(len(s)) }

// windowBytes returns what a window takes in all, and how much of that is not tvpath's.
func windowBytes(p *picture.Page, size engine.Point) (all, beside int64) {
	_, _, channels := p.Size()
	planes := 1         // for the proof, or for a grey input
	if p.File.Mends() { // the input as it is shown
		planes += channels
	}
	settings := p.Settings()
	settings.Slices = min(settings.Slices, size[engine.Z])
	beside = 8 * int64(planes) * int64(size.Product())
	return beside + settings.Memory(size[engine.Y]*size[engine.Z], size[engine.X], channels), beside
}

// fits reports whether each page of a scene can have a window of that size.
func (v *View) fits(s scene.Scene, size engine.Point) bool {
	bytes, _ := windowBytes(s[0], size)
	return bytes <= v.share(s) || v.file.Engine().Kinks // which keeps to the limit by itself
}

// square returns the size of the window around a square part of p.
func square(p *picture.Page, side int) engine.Point {
	side += 2 * firstMargin(p)
	return engine.Point{min(side, p.Bounds().Dx()), min(side, p.Bounds().Dy()), firstSlices(p).Len()}
}

// mostPixels returns the largest area of a scene that is solved at once.
func (v *View) mostPixels(s scene.Scene) int {
	side := sort.Search(mostViewSide, func(side int) bool { return !v.fits(s, square(s[0], side+1)) })
	size := square(s[0], side)
	if size[engine.X]*size[engine.Y] == s[0].Pixels() {
		return s[0].Pixels()
	}
	// A screen is no square, and so has more margin for its area.
	return max(1, min(side, size[engine.X])*min(side, size[engine.Y])/10*9)
}

// budgetFor returns the least budget in which a window of that size fits.
func (v *View) budgetFor(s scene.Scene, size engine.Point) int64 {
	window, _ := windowBytes(s[0], size)
	if v.file.Engine().Kinks {
		window = 0
	}
	return budget.Tiling(v.file) + max(budget.Search(s[0]), (window*int64(len(s))/windowEighths+1)*8)
}

// leastBytes returns the least budget in which a scene can be viewed.
func (v *View) leastBytes(s scene.Scene) int64 { return v.budgetFor(s, square(s[0], leastViewSide)) }

// fenceWindow returns the one in which the bounds are solved.
func (v *View) fenceWindow(p *picture.Page) *tiled.Window {
	if v.fence == nil {
		pixels, _ := tiled.Capacity(v.eighth(), engine.Point{tiled.FencePiece, tiled.FencePiece, 1}, 1)
		v.fence = tiled.NewWindow(max(min(pixels, tiled.FenceCapacity), p.BufferSamples()), v.file.Threads)
	}
	return v.fence
}
