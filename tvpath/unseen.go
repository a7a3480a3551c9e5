package tvpath

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/sys/hugepage"
)

// Under a blur, light that the camera did not measure still reaches the pixels that it did:
// from beyond the frame, and from where it saturated. Both are solved for as missing pixels,
// and then dropped. The margin keeps its edges, which carry the picture on into it. A saturated
// spot has none: the penalty would spread a star's light, and pay for that with a dark ring.

// hasUnseen reports whether the solved image has such pixels.
func (s Settings) hasUnseen() bool { return s.OpenBorder || s.Saturation != 0 }

// margin returns how many pixels the solved image has beyond each side.
func (s Settings) margin() (margin engine.Point) {
	if s.OpenBorder && s.Blur != nil {
		for axis, n := range blur.Size(s.spec().Blur) {
			margin[axis] = n / 2
		}
	}
	return margin
}

// frames returns where an image of this size lies, and the box that is solved for it.
func (s Settings) frames(rows, cols int) (seen, solved engine.Box) {
	depth := max(s.Slices, 1)
	for axis, n := range (engine.Point{cols, rows / depth, depth}) {
		margin := s.margin()[axis]
		seen[axis], solved[axis] = engine.Span{From: margin, To: margin + n}, engine.Span{To: n + 2*margin}
	}
	return seen, solved
}

// tall returns the size of the image that holds a box.
func tall(b engine.Box) (rows, cols int) {
	return b[engine.Y].Len() * b[engine.Z].Len(), b[engine.X].Len()
}

// widened returns the image that is solved for img.
func (m setup) widened(img Image) Image {
	if !m.hasUnseen() {
		return img
	}
	seen, solved := m.frames(img.Rows, img.Cols)
	return m.placed(img, seen, solved)
}

// placed returns the samples of a box, given those of img in a part of it. The others are missing, as are saturated ones.
func (m setup) placed(img Image, part, box engine.Box) Image {
	out := Image{Planes: make([][]float64, len(img.Planes))}
	out.Rows, out.Cols = tall(box)
	for c, plane := range img.Planes {
		out.Planes[c] = hugepage.Make[float64](box.Len())
		for i := range out.Planes[c] {
			out.Planes[c][i] = math.NaN()
		}
		for at := range part.Rows() {
			from, row := part.Index(at), out.Planes[c][box.Index(at):]
			for j, v := range plane[from:][:img.Cols] {
				if row[j] = v; m.saturated(img, c, from+j) {
					row[j] = math.Inf(1)
				} else if !engine.Finite(v) {
					row[j] = math.NaN()
				}
			}
		}
		if m.Saturation != 0 {
			m.fitWideAreas(out.Planes[c], box.Size())
		}
	}
	return out
}

// fitWideAreas takes back the saturated pixels that lie in a long run, along a row or a column. Their
// surroundings tell too little of them: left out, a blown sky would take any light at all, and get a dark halo.
func (m setup) fitWideAreas(plane []float64, size engine.Point) {
	const kernelsPerSpot = 2
	kernel, cols := blur.Size(m.solved.Problem.Blur), size[engine.X]
	longest, wide := kernelsPerSpot*max(kernel[engine.X], kernel[engine.Y]), make([]bool, len(plane))
	mark := func(first, step, count int) {
		for run, n := 0, 0; n <= count; n++ {
			if n < count && math.IsInf(plane[first+n*step], 1) {
				run++
				continue
			}
			for back := 1; run > longest && back <= run; back++ {
				wide[first+(n-back)*step] = true
			}
			run = 0
		}
	}
	for row := 0; row < len(plane); row += cols {
		mark(row, 1, cols)
	}
	for i := range cols * size[engine.Z] {
		mark(i/cols*cols*size[engine.Y]+i%cols, cols, size[engine.Y])
	}
	for i := range plane {
		if wide[i] {
			plane[i] = m.Saturation
		}
	}
}

// saturated reports whether sample i of channel c is. Mixed channels are missing together,
// so one that is saturated alone would take the others' light out of the fit.
func (m setup) saturated(img Image, c, i int) bool {
	below := func(plane []float64) bool { return !(plane[i] >= m.Saturation) }
	return m.Saturation != 0 && engine.Finite(img.Planes[c][i]) && !below(img.Planes[c]) &&
		(!m.solved.Mixes() || !slices.ContainsFunc(img.Planes, below))
}

// narrow writes the part of a solved image that was seen to out. What is missing there comes out as it is in img.
func (m setup) narrow(out, solved, img Image) {
	seen, box := m.frames(img.Rows, img.Cols)
	if len(out.Planes) < len(img.Planes) {
		img.Planes = [][]float64{planes.Gray(img.Planes)}
	}
	for k, plane := range out.Planes {
		if plane == nil {
			plane = hugepage.Make[float64](seen.Len())
			out.Planes[k] = plane
		}
		for at := range seen.Rows() {
			to := seen.Index(at)
			for j, v := range solved.Planes[k][box.Index(at):][:img.Cols] {
				if plane[to+j] = v; !engine.Finite(v) {
					plane[to+j] = img.Planes[k][to+j]
				}
			}
		}
	}
}

// widenedSource serves the image that is solved for a source, in rectangles that lie within a slice.
type widenedSource struct {
	Source
	setup
}

func (s widenedSource) Size() (rows, cols, planes int) {
	rows, cols, planes = s.Source.Size()
	_, solved := s.frames(rows, cols)
	rows, cols = tall(solved)
	return rows, cols, planes
}

func (s widenedSource) Crop(r image.Rectangle) (img Image, err error) {
	rows, cols, channels := s.Source.Size()
	seen, solved := s.frames(rows, cols)
	height := solved[engine.Y].Len()
	z := r.Min.Y / height
	box := engine.BoxOf(r.Sub(image.Pt(0, z*height)), engine.Span{From: z, To: z + 1})
	part := box.Intersect(seen)
	if img.Planes = make([][]float64, channels); part.Len() > 0 {
		own := part.Within(seen)
		if img, err = s.Source.Crop(own.Rect().Add(image.Pt(0, own[engine.Z].From*seen[engine.Y].Len()))); err != nil {
			return img, err
		}
	}
	img = s.placed(img, part, box)
	for c := 0; s.Saturation != 0 && c < channels; c++ {
		s.hideGlare(img.Planes[c], box.Size())
	}
	return img, nil
}

// hideGlare makes the surroundings of saturated pixels missing too, unless they are most of the plane.
// Rough trials are far from fitting so much light, and its misfit would outweigh all the noise.
func (m setup) hideGlare(plane []float64, size engine.Point) {
	kernel, bounds := blur.Size(m.solved.Problem.Blur), image.Rect(0, 0, size[engine.X], size[engine.Y])
	reach, hidden := image.Pt(kernel[engine.X]/3, kernel[engine.Y]/3), slices.Clone(plane)
	for i, v := range plane {
		if !math.IsInf(v, 1) {
			continue
		}
		at := image.Pt(i%bounds.Dx(), i/bounds.Dx())
		near := image.Rectangle{at.Sub(reach), at.Add(reach).Add(image.Pt(1, 1))}.Intersect(bounds)
		for y := near.Min.Y; y < near.Max.Y; y++ {
			for x := near.Min.X; x < near.Max.X; x++ {
				hidden[y*bounds.Dx()+x] = v
			}
		}
	}
	if 2*floats.Count(engine.Finite, hidden) >= floats.Count(engine.Finite, plane) {
		copy(plane, hidden)
	}
}
