package nifti

import (
	"cmp"
	"math"

	"example.com/exactpath/internal/codec"
)

// A header places its voxels twice: by the rows of a matrix (the sform), and by a
// rotation, the spacings and an offset (the qform).

// scanner is the code of a map into the scanner's own space.
const scanner = 1

// affine returns the map that programs go by, in millimetres, or nil.
func (h header) affine() *codec.Affine {
	var a codec.Affine
	switch {
	case h.Int(h.sformCode) > 0:
		a = h.sform()
	case h.Int(h.qformCode) > 0:
		a = h.qform()
	default:
		return nil
	}
	scale := codec.PerCentimetre("mm") / codec.PerCentimetre(cmp.Or(units[h.Int(h.units)&spaceBits], "mm"))
	for i := range a {
		for k := range a[i] {
			if a[i][k] *= scale; math.IsNaN(a[i][k]) || math.IsInf(a[i][k], 0) {
				return nil
			}
		}
	}
	return &a
}

func (h header) sform() (a codec.Affine) {
	for i := range a {
		for k := range a[i] {
			a[i][k] = h.Get(h.rows.Index(4*i + k))
		}
	}
	return a
}

// qform takes a spacing of 0 for 1, as the standard's library does.
func (h header) qform() (a codec.Affine) {
	for i, row := range h.rotation() {
		for k, share := range row {
			a[i][k] = share * cmp.Or(h.spacing(k), 1)
		}
		if a[i][3] = h.Get(h.qoffset.Index(i)); h.Get(h.pixdim) < 0 {
			a[i][2] = -a[i][2]
		}
	}
	return a
}

// move keeps the voxels in their places, by both maps, when the first along each axis go.
func (h header) move(by [3]float64) {
	if by == [3]float64{} {
		return
	}
	q, s := h.qform().From(by), h.sform().From(by)
	for i := range 3 {
		h.Set(h.qoffset.Index(i), q[i][3])
		h.Set(h.rows.Index(4*i+3), s[i][3])
	}
}

// setAffine stores both maps, and the voxel's size. A rotation cannot shear, as the
// slices of a tilted gantry do, so those get the sform alone.
func (h header) setAffine(a codec.Affine) {
	const skew = 1e-3 // DICOM gives directions to few digits
	var r [3][3]float64
	for k := range 3 {
		h.Set(h.rows.Index(4*k), a[k][:]...)
		h.Set(h.qoffset.Index(k), a[k][3])
		h.Set(h.pixdim.Index(k+1), cmp.Or(a.Step(k), 1))
		for i := range 3 {
			r[i][k] = a[i][k] / a.Step(k)
		}
	}
	h.Set(h.units, millimetres)
	h.Set(h.sformCode, scanner)
	var volume float64
	for k := range 3 {
		next, last := (k+1)%3, (k+2)%3
		volume += r[0][k] * (r[1][next]*r[2][last] - r[1][last]*r[2][next])
		if cosine := r[0][k]*r[0][next] + r[1][k]*r[1][next] + r[2][k]*r[2][next]; !(math.Abs(cosine) < skew) {
			return
		}
	}
	if volume < 0 {
		r[0][2], r[1][2], r[2][2] = -r[0][2], -r[1][2], -r[2][2]
		h.Set(h.pixdim, -1)
	}
	h.setRotation(r)
	h.Set(h.qformCode, scanner)
}

// setRotation undoes rotation.
func (h header) setRotation(r [3][3]float64) {
	// This is 4qqᵀ for the quaternion q. The row with the greatest diagonal gives q best.
	outer := [4][4]float64{
		{1 + r[0][0] + r[1][1] + r[2][2], r[2][1] - r[1][2], r[0][2] - r[2][0], r[1][0] - r[0][1]},
		{r[2][1] - r[1][2], 1 + r[0][0] - r[1][1] - r[2][2], r[0][1] + r[1][0], r[0][2] + r[2][0]},
		{r[0][2] - r[2][0], r[0][1] + r[1][0], 1 - r[0][0] + r[1][1] - r[2][2], r[1][2] + r[2][1]},
		{r[1][0] - r[0][1], r[0][2] + r[2][0], r[1][2] + r[2][1], 1 - r[0][0] - r[1][1] + r[2][2]},
	}
	best := 0
	for i := range outer {
		if outer[i][i] > outer[best][best] {
			best = i
		}
	}
	q := outer[best]
	norm := math.Copysign(math.Sqrt(q[0]*q[0]+q[1]*q[1]+q[2]*q[2]+q[3]*q[3]), q[0])
	h.Set(h.quaternion, q[1]/norm, q[2]/norm, q[3]/norm)
}

// rotation returns that of the unit quaternion (a, b, c, d), of which a is not stored.
func (h header) rotation() [3][3]float64 {
	const rounding = 1e-7 // of float32, whose root would turn half a turn by a thousandth
	b, c, d := h.Get(h.quaternion), h.Get(h.quaternion.Index(1)), h.Get(h.quaternion.Index(2))
	var a float64
	if squares := b*b + c*c + d*d; squares < 1-rounding {
		a = math.Sqrt(1 - squares)
	} else {
		norm := math.Sqrt(squares)
		b, c, d = b/norm, c/norm, d/norm
	}
	return [3][3]float64{
		{1 - 2*(c*c+d*d), 2 * (b*c - a*d), 2 * (b*d + a*c)},
		{2 * (b*c + a*d), 1 - 2*(b*b+d*d), 2 * (c*d - a*b)},
		{2 * (b*d - a*c), 2 * (c*d + a*b), 1 - 2*(b*b+c*c)},
	}
}
