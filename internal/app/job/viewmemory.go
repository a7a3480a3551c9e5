package job

import (
	"sort"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/tiled"
)

const (
	// A view has room for at least a square of leastViewSide, and at most one of mostViewSide.
	leastViewSide, mostViewSide = 128, 4096
	// The windows get that many eighths of what the budget leaves, and the fence one.
	// The rest is for the picture that is sent, and for garbage.
	windowEighths = 6
)

func (v *View) eighth() int64 { return (v.r.Settings.MaxMemory - v.r.tilingBytes()) / 8 }

// share returns the bytes for the window on one page of a scene.
func (v *View) share(s Scene) int64 { return windowEighths * v.eighth() / int64(len(s)) }

// windowBytes returns what a window takes in all, and how much of that is not tvpath's.
func (p *Page) windowBytes(size engine.Point) (all, beside int64) {
	_, _, channels := p.Size()
	planes := 1              // for the proof, or for a grey input
	if p.options.HotPixels { // the input as it is shown
		planes += channels
	}
	settings := p.Settings()
	settings.Slices = min(settings.Slices, size[engine.Z])
	beside = 8 * int64(planes) * int64(size.Product())
	return beside + settings.Memory(size[engine.Y]*size[engine.Z], size[engine.X], channels), beside
}

// fits reports whether each page of a scene can have a window of that size.
func (v *View) fits(s Scene, size engine.Point) bool {
	bytes, _ := s[0].windowBytes(size)
	return bytes <= v.share(s) || v.r.method().Kinks // which keeps to the limit by itself
}

// square returns the size of the window around a square part of p.
func (p *Page) square(side int) engine.Point {
	side += 2 * p.viewMargin()
	return engine.Point{min(side, p.Bounds().Dx()), min(side, p.Bounds().Dy()), min(1+2*sliceMargin, len(p.Volume()))}
}

// mostPixels returns the largest area of a scene that is solved at once.
func (v *View) mostPixels(s Scene) int {
	side := sort.Search(mostViewSide, func(side int) bool { return !v.fits(s, s[0].square(side+1)) })
	size := s[0].square(side)
	if size[engine.X]*size[engine.Y] == s[0].Pixels() {
		return s[0].Pixels()
	}
	// A screen is no square, and so has more margin for its area.
	return max(1, min(side, size[engine.X])*min(side, size[engine.Y])/10*9)
}

// leastBytes returns the least budget in which a scene can be viewed.
func (v *View) leastBytes(s Scene) int64 {
	window, _ := s[0].windowBytes(s[0].square(leastViewSide))
	if v.r.method().Kinks {
		window = 0
	}
	return v.r.tilingBytes() + max(v.r.searchBytes(s[0]), (window*int64(len(s))/windowEighths+1)*8)
}

// fenceWindow returns the one in which the bounds are solved.
func (v *View) fenceWindow(p *Page) *tiled.Window {
	if v.fence == nil {
		pixels, _ := tiled.Capacity(v.eighth(), engine.Point{tiled.FencePiece, tiled.FencePiece, 1}, 1)
		v.fence = tiled.NewWindow(max(min(pixels, tiled.FenceCapacity), p.BufferSamples()), v.r.Settings.Threads)
	}
	return v.fence
}
