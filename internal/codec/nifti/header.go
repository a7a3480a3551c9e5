package nifti

import (
	"bytes"
	"math"

	"example.com/exactpath/internal/codec"
)

// layout tells where one version of the header has its fields.
type layout struct {
	size, magicAt int
	magic         string
	// dim starts with the number of axes, and pixdim with the handedness of the quaternion's frame.
	dim, pixdim, datatype, bitpix, dataAt     codec.Field
	slope, intercept, units, timeOffset       codec.Field
	dimInfo, sliceCode, sliceStart, sliceEnd  codec.Field
	qformCode, sformCode, quaternion, qoffset codec.Field
	// rows lists the three of the affine map.
	rows, intent, displayRange  codec.Field
	intentParameters            codec.Field
	descriptionAt, intentNameAt int
}

func at(offset int, s codec.Sample) codec.Field { return codec.Field{At: offset, Type: s} }

const (
	u8, i16, i32, i64 = codec.Uint8, codec.Int16, codec.Int32, codec.Int64
	f32, f64          = codec.Float32, codec.Float64
)

var (
	version1 = &layout{
		size: 348, magicAt: 344, magic: "n+1\x00",
		dim: at(40, i16), pixdim: at(76, f32), datatype: at(70, i16), bitpix: at(72, i16), dataAt: at(108, f32),
		slope: at(112, f32), intercept: at(116, f32), units: at(123, u8), timeOffset: at(136, f32),
		dimInfo: at(39, u8), sliceCode: at(122, u8), sliceStart: at(74, i16), sliceEnd: at(120, i16),
		qformCode: at(252, i16), sformCode: at(254, i16), quaternion: at(256, f32), qoffset: at(268, f32),
		rows: at(280, f32), intent: at(68, i16), displayRange: at(124, f32), descriptionAt: 148,
		intentParameters: at(56, f32), intentNameAt: 328,
	}
	version2 = &layout{
		size: 540, magicAt: 4, magic: "n+2\x00\r\n\x1a\n",
		dim: at(16, i64), pixdim: at(104, f64), datatype: at(12, i16), bitpix: at(14, i16), dataAt: at(168, i64),
		slope: at(176, f64), intercept: at(184, f64), units: at(500, i32), timeOffset: at(216, f64),
		dimInfo: at(524, u8), sliceCode: at(496, i32), sliceStart: at(224, i64), sliceEnd: at(232, i64),
		qformCode: at(344, i32), sformCode: at(348, i32), quaternion: at(352, f64), qoffset: at(376, f64),
		rows: at(400, f64), intent: at(504, i32), displayRange: at(192, f64), descriptionAt: 240,
		intentParameters: at(80, f64), intentNameAt: 508,
	}
	headerSize = at(0, i32)
	// extremes is the greatest and the least sample, which the first version inherits from Analyze.
	extremes = at(140, i32)
)

const mostAxes = 7

// The codes of the colours, whose samples are bytes.
const typeRGB, typeRGBA = 128, 2304

// types gives the samples that a datatype names.
var types = map[int]codec.Sample{
	2: codec.Uint8, 4: codec.Int16, 8: codec.Int32, 16: codec.Float32, 64: codec.Float64, 256: codec.Int8,
	512: codec.Uint16, 768: codec.Uint32, 1024: codec.Int64, 1280: codec.Uint64,
}

// The units of space and of the fourth axis, whose codes are added.
const (
	spaceBits, millimetres, micrometres = 0x07, 2, 3
	timeBits, seconds                   = 0x38, 8
)

var units = map[int]string{
	1: "m", millimetres: "mm", micrometres: "um", seconds: "s", 16: "ms", 24: "us", 32: "Hz", 40: "ppm", 48: "rad/s",
}

type header struct {
	codec.Fields
	*layout
}

// newHeader takes the version and the byte order from the size that data starts with, and reports whether it can.
func newHeader(data []byte) (h header, ok bool) {
	for _, l := range []*layout{version1, version2} {
		for _, bigEndian := range []bool{false, true} {
			h = header{codec.Fields{Data: data, BigEndian: bigEndian}, l}
			if len(data) >= 4 && h.Int(headerSize) == l.size {
				return h, true
			}
		}
	}
	return h, false
}

// hasMagic reports whether the header is that of a whole file.
func (h header) hasMagic() bool {
	return len(h.Data) > h.magicAt && bytes.HasPrefix(h.Data[h.magicAt:], []byte(h.magic[:3]))
}

// lengths returns those of all axes, the fastest first. It caps them far beyond any limit.
func (h header) lengths() (lengths [mostAxes]int) {
	for i := range lengths {
		if lengths[i] = 1; float64(i) < h.Get(h.dim) {
			lengths[i] = int(min(max(h.Get(h.dim.Index(i+1)), math.MinInt32), math.MaxInt32))
		}
	}
	return lengths
}

// setLengths stores them, with at least so many axes.
func (h header) setLengths(lengths [mostAxes]int, rank int) {
	for i, n := range lengths {
		if h.Set(h.dim.Index(i+1), float64(n)); n > 1 {
			rank = max(rank, i+1)
		}
	}
	h.Set(h.dim, float64(rank))
}

// spacing returns that along an axis, from 0, or 0 if it is unknown.
func (h header) spacing(axis int) float64 {
	return codec.Amount(math.Abs(h.Get(h.pixdim.Index(axis + 1))))
}

// scaling returns what turns stored numbers into physical ones. A slope of 0 stands for none.
func (h header) scaling() (slope, intercept float64) {
	finite := func(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
	if slope, intercept = h.Get(h.slope), h.Get(h.intercept); slope == 0 || !finite(slope) {
		return 1, 0
	} else if !finite(intercept) {
		return slope, 0
	}
	return slope, intercept
}

// isLabels reports whether the voxels name regions: by any list, or by NeuroNames.
func (h header) isLabels() bool {
	const label, neuroName = 1002, 1003
	return h.Int(h.intent) == label || h.Int(h.intent) == neuroName
}

func (h header) clearIntent() {
	const nameBytes = 16
	h.Set(h.intent, 0)
	h.Set(h.intentParameters, 0, 0, 0)
	clear(h.Data[h.intentNameAt:][:nameBytes])
}

func (h header) isColor() bool { return h.Int(h.datatype) == typeRGB || h.Int(h.datatype) == typeRGBA }

// setType names the samples of pixels with so many channels.
func (h header) setType(s codec.Sample, channels int) {
	code := map[int]int{len(codec.RGB): typeRGB, len(codec.RGBA): typeRGBA}[channels]
	for other, stored := range types {
		if stored == s && channels == 1 {
			code = other
		}
	}
	h.Set(h.datatype, float64(code))
	h.Set(h.bitpix, float64(8*s.Size()*channels))
}
