package dicom

import (
	"math"

	"example.com/exactpath/internal/codec"
)

// vector is in millimetres towards the patient's left, back and head.
type vector [3]float64

func (v vector) plus(scale float64, w vector) vector {
	return vector{v[0] + scale*w[0], v[1] + scale*w[1], v[2] + scale*w[2]}
}

func (v vector) times(scale float64) vector { return vector{}.plus(scale, v) }
func (v vector) dot(w vector) float64       { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }
func (v vector) length() float64            { return math.Sqrt(v.dot(v)) }
func (v vector) distance(w vector) float64  { return v.plus(-1, w).length() }

func (v vector) cross(w vector) vector {
	return vector{v[1]*w[2] - v[2]*w[1], v[2]*w[0] - v[0]*w[2], v[0]*w[1] - v[1]*w[0]}
}

// rounding is how far directions and sizes may differ and be the same, since files give few digits.
const rounding = 2e-3

// plane is where a frame lies.
type plane struct {
	// width and height are a pixel's in unit, or 0.
	width, height float64
	unit          string
	// The directions are zero unless the frame is placed. Corner is the centre of its first pixel.
	placed                       bool
	corner, across, down, normal vector
}

func (f *frame) locate() (p plane) {
	if x := f.tags.numbers(2, pixelSpacing, imagerSpacing, scannedSpacing); x != nil && codec.Amount(x[0]) > 0 && codec.Amount(x[1]) > 0 {
		p.height, p.width, p.unit = x[0], x[1], "mm"
	}
	corner, directions := f.tags.numbers(3, imagePosition), f.tags.numbers(6, imageOrientation)
	if corner == nil || directions == nil {
		return p
	}
	across, down := vector(directions), vector(directions[3:])
	normal := across.cross(down)
	if max(math.Abs(across.length()-1), math.Abs(down.length()-1), math.Abs(normal.length()-1)) > 10*rounding {
		return p
	}
	p.placed, p.corner = true, vector(corner)
	p.across, p.down, p.normal = across.times(1/across.length()), down.times(1/down.length()), normal.times(1/normal.length())
	if offsets := f.tags.get(gridOffsets).numbers; f.index < len(offsets) && math.Abs(offsets[f.index]-offsets[0]) < largest {
		p.corner = p.corner.plus(offsets[f.index]-offsets[0], p.normal)
	} else if len(f.groups) == 0 && f.integer(1, frameCount) > 1 && f.kindOfFrames() != 'T' {
		p.placed = false // the position is only the first frame's
	}
	return p
}

// parallels reports whether two frames can be slices of one grid.
func (p *plane) parallels(q *plane) bool {
	return p.placed == q.placed && p.across.distance(q.across) < rounding && p.down.distance(q.down) < rounding &&
		math.Abs(p.width-q.width) <= rounding*p.width && math.Abs(p.height-q.height) <= rounding*p.height
}

// depth is the frame's position along a normal.
func (p *plane) depth(normal vector) float64 { return p.corner.dot(normal) }

// affine returns the map of a grid that starts with this plane, or nil if its pixel has no size.
func (p *plane) affine(step vector) *codec.Affine {
	if p.width == 0 {
		return nil
	}
	var a codec.Affine
	for k, column := range [4]vector{p.across.times(p.width), p.down.times(p.height), step, p.corner} {
		a[0][k], a[1][k], a[2][k] = 0-column[0], 0-column[1], column[2] // to the right and the front, without a negative zero
	}
	return &a
}
