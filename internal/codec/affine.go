package codec

import "math"

// Affine maps the column, row and slice of an upright, uncropped voxel, followed by 1, to the place
// of its centre in millimetres: towards the subject's right, front and head. Slices count along Z.
type Affine [3][4]float64

// From returns the map of the voxels from a corner on.
func (a Affine) From(corner [3]float64) Affine {
	for i, row := range a {
		for k, n := range corner {
			a[i][3] += row[k] * n
		}
	}
	return a
}

// Step returns the distance between neighbouring columns (0), rows (1) or slices (2).
func (a Affine) Step(axis int) float64 {
	return math.Hypot(math.Hypot(a[0][axis], a[1][axis]), a[2][axis])
}

// AffineOf returns the map of pages that may be cropped and few. It is nil unless they are
// a whole array that has one, or neighbouring slices of it.
func AffineOf(pages []Page) *Affine {
	p := &pages[0]
	if p.Shape == nil || p.Shape.Affine == nil {
		return nil
	}
	slice := func(q *Page) int {
		if z := p.Shape.Find('Z'); z.Length > 0 {
			return p.Shape.Position(q.Place)[z.Ordinal]
		}
		return 0
	}
	if WholeShape(pages) == nil {
		for i := range pages {
			if pages[i].Shape != p.Shape || slice(&pages[i]) != slice(p)+i {
				return nil
			}
		}
	}
	return new(p.Shape.Affine.From([3]float64{float64(p.Meta.Origin.X), float64(p.Meta.Origin.Y), float64(slice(p))}))
}

// affineAs returns the map under other names of the axes, or nil unless X, Y and Z only change places.
func (s *Shape) affineAs(named *Shape) *Affine {
	const space = "XYZ"
	if s.Affine == nil {
		return nil
	}
	a := *s.Affine
	for to := range space {
		axis, from := named.Find(space[to]), -1
		for k := range space {
			if old := s.Find(space[k]); old.Length == axis.Length && old.Ordinal == axis.Ordinal || k == 2 && to == 2 && max(old.Length, axis.Length) < 2 {
				from = k
			}
		}
		if from < 0 {
			return nil
		}
		for i := range a {
			a[i][to] = s.Affine[i][from]
		}
	}
	return &a
}
