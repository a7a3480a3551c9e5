package tiff

import (
	"encoding/binary"
	"image"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// A regridding says where the pixels of a map have gone: each new coordinate is
// sign·old + shift, after which x and y may change places.
type regridding struct {
	sign, shift [2]float64
	swap        bool
}

// cropped returns GeoTIFF's tags, among others, for an image that has been cropped at origin.
func cropped(tags ifd.Dir, origin image.Point) ifd.Dir {
	if origin == (image.Point{}) {
		return tags
	}
	r := regridding{sign: [2]float64{1, 1}, shift: [2]float64{-float64(origin.X), -float64(origin.Y)}}
	return r.apply(tags, r)
}

// upright returns them for a page that has been turned by its orientation. They
// count the pixels as those are stored, since programs for maps ignore that tag.
func upright(tags ifd.Dir, p *codec.Page) ifd.Dir {
	if p.Orientation <= 1 {
		return tags
	}
	corners := regridding{sign: [2]float64{1, 1}, swap: p.Orientation.Swaps()}
	centres := corners
	x, y := p.Orientation.Reverses()
	for k, reversed := range []bool{x, y} {
		if length := float64([]int{p.Cols, p.Rows}[k]); reversed {
			corners.sign[k], corners.shift[k], centres.sign[k], centres.shift[k] = -1, length, -1, length-1
		}
	}
	if countsCentres(tags.Get(tagGeoKeys)) {
		corners = centres
	}
	// A scale cannot turn or mirror a map, as a matrix can.
	if scale, tie := tags.Get(tagPixelScale), tags.Get(tagTiepoint); scale.Len() >= 2 && tie.Len() >= 6 {
		dx, dy, dz := scale.Float(0), -scale.Float(1), 0.0
		if scale.Len() > 2 {
			dz = scale.Float(2)
		}
		matrix := doubles(tagTransformation, dx, 0, 0, tie.Float(3)-dx*tie.Float(0), 0, dy, 0, tie.Float(4)-dy*tie.Float(1),
			0, 0, dz, tie.Float(5)-dz*tie.Float(2), 0, 0, 0, 1)
		tags = append(slices.DeleteFunc(slices.Clone(tags), func(f ifd.Field) bool {
			return f.Tag == tagPixelScale || f.Tag == tagTiepoint || f.Tag == tagTransformation
		}), matrix)
	}
	return corners.apply(tags, centres)
}

// countsCentres reports whether the keys put whole coordinates at the centres of pixels, and not at their corners.
func countsCentres(keys ifd.Field) bool {
	const rasterType, pixelIsPoint = 1025, 2
	for i := 4; i+4 <= keys.Len(); i += 4 { // the key, the tag and the count of its value, and that
		if keys.Int(i) == rasterType {
			return keys.Int(i+3) == pixelIsPoint
		}
	}
	return false
}

// apply returns tags that put each pixel where it was on the map. Rational polynomials always count centres.
func (r regridding) apply(tags ifd.Dir, centres regridding) ifd.Dir {
	tags = slices.Clone(tags)
	for i, f := range tags {
		if f.Type != ifd.Double {
			continue
		}
		v := make([]float64, f.Len())
		for k := range v {
			v[k] = f.Float(k)
		}
		switch f.Tag {
		case tagTiepoint: // pixel i, j, k, then map x, y, z
			for k := 0; k+6 <= len(v); k += 6 {
				v[k], v[k+1] = r.pair(r.sign[0]*v[k]+r.shift[0], r.sign[1]*v[k+1]+r.shift[1])
			}
		case tagTransformation: // a 4×4 matrix from pixel to map
			for k := 0; k+4 <= len(v); k += 4 {
				x, y := r.sign[0]*v[k], r.sign[1]*v[k+1]
				v[k+3] -= x*r.shift[0] + y*r.shift[1]
				v[k], v[k+1] = r.pair(x, y)
			}
		case tagRPC:
			centres.movePolynomials(v)
		}
		tags[i] = doubles(f.Tag, v...)
	}
	return tags
}

func (r regridding) pair(x, y float64) (_, _ float64) {
	if r.swap {
		return y, x
	}
	return x, y
}

// movePolynomials changes those that give the row and the column of a place. Each part has the row's first.
func (r regridding) movePolynomials(v []float64) {
	const offsets, scales, coefficients, each = 2, 7, 12, 40
	if len(v) < coefficients+2*each {
		return
	}
	v[offsets+1], v[offsets] = r.pair(r.sign[0]*v[offsets+1]+r.shift[0], r.sign[1]*v[offsets]+r.shift[1])
	v[scales+1], v[scales] = r.pair(r.sign[0]*v[scales+1], r.sign[1]*v[scales])
	for k := coefficients; k < coefficients+each; k++ {
		v[k+each], v[k] = r.pair(v[k+each], v[k])
	}
}

func doubles(tag uint16, values ...float64) ifd.Field {
	data, _ := binary.Append(nil, binary.LittleEndian, values) // fails only for a type of no fixed size
	return ifd.Field{Tag: tag, Type: ifd.Double, Data: data}
}
