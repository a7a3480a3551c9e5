package codec

import "math"

// Sample is the type of a stored number.
type Sample uint8

// The sample types.
const (
	Uint8 Sample = iota + 1
	Uint16
	Uint32
	Uint64
	Int8
	Int16
	Int32
	Int64
	Float16
	Float32
	Float64
)

var samples = [...]struct {
	name      string
	size      int
	low, high float64
}{
	Uint8:   {"uint8", 1, 0, math.MaxUint8},
	Uint16:  {"uint16", 2, 0, math.MaxUint16},
	Uint32:  {"uint32", 4, 0, math.MaxUint32},
	Uint64:  {"uint64", 8, 0, math.MaxUint64},
	Int8:    {"int8", 1, math.MinInt8, math.MaxInt8},
	Int16:   {"int16", 2, math.MinInt16, math.MaxInt16},
	Int32:   {"int32", 4, math.MinInt32, math.MaxInt32},
	Int64:   {"int64", 8, math.MinInt64, math.MaxInt64},
	Float16: {"float16", 2, -65504, 65504},
	Float32: {"float32", 4, -math.MaxFloat32, math.MaxFloat32},
	Float64: {"float64", 8, -math.MaxFloat64, math.MaxFloat64},
}

// FindSample returns the type of a kind ('u', 'i' or 'f') and a size in bytes.
func FindSample(kind byte, size int) (Sample, bool) {
	for s := Uint8; s <= Float64; s++ {
		if s.Kind() == kind && s.Size() == size {
			return s, true
		}
	}
	return 0, false
}

// Valid reports whether s is one of the types.
func (s Sample) Valid() bool { return s >= Uint8 && s <= Float64 }

// Size returns the type's size in bytes.
func (s Sample) Size() int { return samples[s].size }

// Kind returns 'u', 'i' or 'f'.
func (s Sample) Kind() byte { return samples[s].name[0] }

// IsFloat reports whether s is a floating-point type.
func (s Sample) IsFloat() bool { return s >= Float16 }

func (s Sample) String() string {
	if !s.Valid() {
		return "invalid"
	}
	return samples[s].name
}

// fromHalf returns the value of an IEEE 754 half-precision number.
func fromHalf(h uint16) float64 {
	sign, exponent, fraction := uint64(h>>15)<<63, uint64(h>>10&31), uint64(h&1023)
	switch exponent {
	case 0:
		return math.Float64frombits(sign | math.Float64bits(float64(fraction)*0x1p-24))
	case 31:
		return math.Float64frombits(sign | 2047<<52 | fraction<<42)
	}
	return math.Float64frombits(sign | (exponent-15+1023)<<52 | fraction<<42)
}

// toHalf returns the half-precision number nearest to x.
func toHalf(x float64) uint16 {
	sign := uint16(math.Float64bits(x)>>48) & 0x8000
	switch x = math.Abs(x); {
	case math.IsNaN(x):
		return 0x7e00
	case x >= 65520:
		return sign | 0x7c00
	case x < 0x1p-14:
		return sign | uint16(math.RoundToEven(x*0x1p24))
	}
	// A fraction that rounds up to 1 carries into the exponent, as it should.
	fraction, exponent := math.Frexp(x)
	return sign | (uint16(exponent+13)<<10 + uint16(math.RoundToEven(fraction*2048)))
}
