package job

import (
	"image"
	"math"
	"sort"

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
func (v *View) share(s scene) int64 { return windowEighths * v.eighth() / int64(len(s)) }

// windowBytes returns what a window takes in all, and how much of that is not tvpath's.
func (p *page) windowBytes(size image.Point) (all, beside int64) {
	_, _, channels := p.Size()
	planes := p.bufferSamples() - channels
	if p.options.HotPixels || p.hides() || p.planeMap().Mixes() && !p.planeMap().Opponent() {
		planes += 2 * channels // the input as it is shown, and what reading takes
	}
	beside = 8 * int64(planes+1) * int64(size.X) * int64(size.Y)
	return beside + p.settings().Memory(size.Y, size.X, channels), beside
}

// fits reports whether each page of a scene can have a window of that size.
func (v *View) fits(s scene, size image.Point) bool {
	bytes, _ := s[0].windowBytes(size)
	return bytes <= v.share(s) || v.r.method().Kinks // which keeps to the limit by itself
}

// square returns the size of the window around a square part of p.
func (p *page) square(side int) image.Point {
	side += 2 * p.viewMargin()
	return image.Pt(min(side, p.bounds().Dx()), min(side, p.bounds().Dy()))
}

// mostPixels returns the largest area of a scene that is solved at once.
func (v *View) mostPixels(s scene) int {
	side := sort.Search(mostViewSide, func(side int) bool { return !v.fits(s, s[0].square(side+1)) })
	size := s[0].square(side)
	if size == s[0].bounds().Size() {
		return s[0].pixels()
	}
	// A screen is no square, and so has more margin for its area.
	return max(1, int(0.9*math.Min(float64(side), float64(size.X))*math.Min(float64(side), float64(size.Y))))
}

// leastBytes returns the least budget in which a scene can be viewed.
func (v *View) leastBytes(s scene) int64 {
	window, _ := s[0].windowBytes(s[0].square(leastViewSide))
	if v.r.method().Kinks {
		window = 0
	}
	return v.r.tilingBytes() + max(v.r.searchBytes(s[0]), (window*int64(len(s))/windowEighths+1)*8)
}

// fenceWindow returns the one in which the bounds are solved.
func (v *View) fenceWindow(p *page) *tiled.Window {
	if v.fence == nil {
		pixels, _ := tiled.Capacity(v.eighth(), image.Pt(tiled.FencePiece, tiled.FencePiece), 1)
		v.fence = tiled.NewWindow(max(min(pixels, tiled.FenceCapacity), p.bufferSamples()), v.r.Settings.Threads)
	}
	return v.fence
}
