package codec

import "image"

// Orientation is EXIF's code, 1 to 8, for how stored rows lie in the upright
// image. Any other value means upright.
type Orientation uint8

// The orientations that formats imply.
const (
	BottomUp   Orientation = 4
	Transposed Orientation = 5
)

// Swaps reports whether stored rows are upright columns.
func (o Orientation) Swaps() bool { return o >= 5 && o <= 8 }

// Reverses reports whether stored x and stored y run against their upright axes.
func (o Orientation) Reverses() (x, y bool) {
	return o == 2 || o == 3 || o == 7 || o == 8, o == 3 || o == 4 || o == 6 || o == 7
}

// Window receives a rectangle of stored pixels and lays it out upright.
// Different pixels may be put at the same time.
type Window struct {
	// Rect is the wanted part of the page, in stored coordinates.
	Rect   image.Rectangle
	planes [][]float64
	// The pixel Rect.Min + (x, y) goes to the index origin + x·right + y·down.
	origin, right, down int
}

// NewWindow returns the window that fills planes with the upright rectangle r of p.
func NewWindow(p *Page, r image.Rectangle, planes [][]float64) *Window {
	w := &Window{Rect: r, planes: planes, right: 1, down: r.Dx()}
	if p.Orientation.Swaps() {
		w.Rect = image.Rect(r.Min.Y, r.Min.X, r.Max.Y, r.Max.X)
		w.right, w.down = w.down, w.right
	}
	reverseX, reverseY := p.Orientation.Reverses()
	if reverseX {
		w.Rect.Min.X, w.Rect.Max.X = p.Cols-w.Rect.Max.X, p.Cols-w.Rect.Min.X
		w.origin += (w.Rect.Dx() - 1) * w.right
		w.right = -w.right
	}
	if reverseY {
		w.Rect.Min.Y, w.Rect.Max.Y = p.Rows-w.Rect.Max.Y, p.Rows-w.Rect.Min.Y
		w.origin += (w.Rect.Dy() - 1) * w.down
		w.down = -w.down
	}
	return w
}

// Channels returns the window onto n of the channels, from the first on.
func (w Window) Channels(first, n int) *Window {
	w.planes = w.planes[first : first+n]
	return &w
}

// Tripled returns the window that takes red, green and blue, which are equal, into the first channel.
func (w Window) Tripled() *Window {
	w.planes = append([][]float64{w.planes[0], nil, nil}, w.planes[1:]...)
	return &w
}

// Put decodes n samples of one channel, which lie stride bytes apart in src and
// start at the pixel (x, y). It ignores those left and right of the window.
func (w *Window) Put(c *Coding, channel, x, y, n int, src []byte, stride int) {
	from, to := max(x, w.Rect.Min.X), min(x+n, w.Rect.Max.X)
	if from >= to || w.planes[channel] == nil {
		return
	}
	plane := w.planes[channel]
	at := w.origin + (from-w.Rect.Min.X)*w.right + (y-w.Rect.Min.Y)*w.down
	if w.right == 1 {
		c.Decode(plane[at:at+to-from], src[(from-x)*stride:], stride)
		return
	}
	var buffer [256]float64
	for ; from < to; from += len(buffer) {
		run := buffer[:min(len(buffer), to-from)]
		c.Decode(run, src[(from-x)*stride:], stride)
		for _, v := range run {
			plane[at] = v
			at += w.right
		}
	}
}

// PutPixels is Put for all channels, interleaved in src.
func (w *Window) PutPixels(c *Coding, x, y int, src []byte) {
	size := c.Sample.Size()
	stride := size * len(w.planes)
	for channel := range w.planes {
		w.Put(c, channel, x, y, len(src)/stride, src[channel*size:], stride)
	}
}
