package codec

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Coding maps stored samples to the values of a plane and back:
// value = (stored·Mul + Add) / Div.
type Coding struct {
	Sample        Sample
	BigEndian     bool
	Mul, Add, Div float64
	// Low and High bound what Encode stores.
	Low, High float64
	// Biased says that the top bit of a Uint64 is stored flipped. Add cannot
	// express that without losing the small numbers.
	Biased bool
	// Blank is the stored integer that stands for NaN, if HasBlank.
	HasBlank bool
	Blank    int64
}

// NewCoding returns the coding that divides integers by their type's maximum
// and leaves floats as they are.
func NewCoding(s Sample, bigEndian bool) Coding {
	c := Coding{Sample: s, BigEndian: bigEndian, Mul: 1, Div: 1, Low: samples[s].low, High: samples[s].high}
	if !s.IsFloat() {
		c.Div = c.High
	}
	return c
}

// Numbers returns the coding that leaves all samples as they are.
func Numbers(s Sample, bigEndian bool) Coding {
	c := NewCoding(s, bigEndian)
	c.Div = 1
	return c
}

// Scaled returns the coding of real numbers that are stored as (value − add) / mul,
// and the smallest float that tells all its levels apart.
func Scaled(stored Sample, bigEndian bool, mul, add float64) (Coding, Sample) {
	c := Numbers(stored, bigEndian)
	if c.Mul, c.Add = mul, add; stored.Size() <= 2 && math.Abs(add/mul) < 1<<20 {
		return c, Float32
	}
	return c, Float64
}

// Inverse returns the coding that reads white where c reads black.
func (c Coding) Inverse() Coding {
	c.Mul, c.Add = -1, c.Low+c.High
	if c.Sample.IsFloat() {
		c.Add = c.Div
	}
	return c
}

// Decode fills dst from samples that lie stride bytes apart in src.
func (c *Coding) Decode(dst []float64, src []byte, stride int) {
	switch {
	case c.Sample.IsFloat():
		c.decodeFloats(dst, src, stride)
	case c.Sample.Size() > 2 || c.HasBlank:
		c.decodeIntegers(dst, src, stride)
	default:
		if done := c.decodeVector(dst, src, stride); done < len(dst) {
			c.decodeSmall(dst[done:], src[done*stride:], stride)
		}
	}
}

func (c *Coding) decodeIntegers(dst []float64, src []byte, stride int) {
	for i := range dst {
		dst[i] = (c.loadInteger(src[i*stride:])*c.Mul + c.Add) / c.Div
	}
}

// decodeSmall is the fast path for the usual two types.
func (c *Coding) decodeSmall(dst []float64, src []byte, stride int) {
	mul, add, div, big := c.Mul, c.Add, c.Div, c.BigEndian
	switch c.Sample {
	case Uint8:
		for i := range dst {
			dst[i] = (float64(src[i*stride])*mul + add) / div
		}
	case Uint16:
		for i := range dst {
			dst[i] = (float64(load16(src[i*stride:], big))*mul + add) / div
		}
	default:
		c.decodeIntegers(dst, src, stride)
	}
}

func (c *Coding) decodeFloats(dst []float64, src []byte, stride int) {
	big := c.BigEndian
	switch c.Sample {
	case Float16:
		for i := range dst {
			dst[i] = fromHalf(load16(src[i*stride:], big))
		}
	case Float32:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(load32(src[i*stride:], big)))
		}
	default:
		for i := range dst {
			dst[i] = math.Float64frombits(load64(src[i*stride:], big))
		}
	}
	if c.Mul != 1 || c.Add != 0 {
		for i, v := range dst {
			dst[i] = v*c.Mul + c.Add
		}
	}
}

// loadInteger returns the integer at the start of b, or NaN for the blank.
func (c *Coding) loadInteger(b []byte) float64 {
	var n int64
	switch c.Sample {
	case Uint8:
		n = int64(b[0])
	case Int8:
		n = int64(int8(b[0]))
	case Uint16:
		n = int64(load16(b, c.BigEndian))
	case Int16:
		n = int64(int16(load16(b, c.BigEndian)))
	case Uint32:
		n = int64(load32(b, c.BigEndian))
	case Int32:
		n = int64(int32(load32(b, c.BigEndian)))
	default:
		n = int64(load64(b, c.BigEndian))
	}
	switch {
	case c.HasBlank && n == c.Blank:
		return math.NaN()
	case c.Biased:
		return float64(uint64(n) ^ 1<<63)
	case c.Sample == Uint64:
		return float64(uint64(n))
	}
	return float64(n)
}

// Losses counts the samples that could not be stored as they were.
type Losses struct {
	// Clipped samples lay outside the type's range.
	Clipped int64
	// Missing samples were NaN, and were stored as zero.
	Missing int64
}

// roundUp is added before rounding down. Total-variation solutions often lie
// exactly between two levels, where noise of 1e-15 must not pick the side.
const roundUp = 0.5 + 1e-7

// Encode stores src in dst, with samples stride bytes apart.
func (c *Coding) Encode(dst []byte, stride int, src []float64, lost *Losses) {
	switch {
	case c.Sample.IsFloat():
		c.encodeFloats(dst, stride, src, lost)
	case c.Sample.Size() > 2 || c.HasBlank || c.Mul != 1:
		c.encodeIntegers(dst, stride, src, lost)
	default:
		if done := c.encodeVector(dst, stride, src, lost); done < len(src) {
			c.encodeSmall(dst[done*stride:], stride, src[done:], lost)
		}
	}
}

func (c *Coding) encodeIntegers(dst []byte, stride int, src []float64, lost *Losses) {
	for i, x := range src {
		c.storeInteger(dst[i*stride:], c.quantize(x, lost))
	}
}

// levels returns how to find the level of x, in [0, count): as x·scale + shift.
// Levels count from Low, so that the conversion to an integer rounds down.
func (c *Coding) levels() (scale, shift, count float64) {
	return c.Div, roundUp - c.Add - c.Low, c.High - c.Low + 1
}

// encodeSmall is the fast path for 8 and 16 bits.
func (c *Coding) encodeSmall(dst []byte, stride int, src []float64, lost *Losses) {
	scale, shift, levels := c.levels()
	low, wide, big := int64(c.Low), c.Sample.Size() == 2, c.BigEndian
	for i, x := range src {
		var n int64
		if v := x*scale + shift; v >= 0 && v < levels {
			n = int64(v) + low
		} else {
			n = c.quantize(x, lost)
		}
		if wide {
			store16(dst[i*stride:], uint16(n), big)
		} else {
			dst[i*stride] = byte(n)
		}
	}
}

// quantize returns the bits of the integer that stands for x.
func (c *Coding) quantize(x float64, lost *Losses) int64 {
	if math.IsNaN(x) {
		if c.HasBlank {
			return c.Blank
		}
		lost.Missing++
		x = 0
	}
	exact := (x*c.Div - c.Add) / c.Mul
	v := exact
	if math.Abs(v) < 1<<52 { // larger numbers are whole already
		v = math.Floor(v + roundUp)
	}
	if v < c.Low || v > c.High {
		lost.Clipped++
		v = min(max(v, c.Low), c.High)
	}
	n := c.wholeBits(v)
	if c.HasBlank && n == c.Blank { // a valid sample must not go missing
		if v == c.High || (exact < v && v > c.Low) {
			return n - 1
		}
		return n + 1
	}
	return n
}

// wholeBits converts a whole number in [Low, High]. For 64 bits, High itself
// has been rounded up to a power of two.
func (c *Coding) wholeBits(v float64) int64 {
	if c.Sample != Uint64 {
		if v >= 1<<63 {
			return math.MaxInt64
		}
		return int64(v)
	}
	n := uint64(math.MaxUint64)
	if v < 1<<64 {
		n = uint64(v)
	}
	if c.Biased {
		n ^= 1 << 63
	}
	return int64(n)
}

func (c *Coding) storeInteger(b []byte, n int64) {
	switch c.Sample.Size() {
	case 1:
		b[0] = byte(n)
	case 2:
		store16(b, uint16(n), c.BigEndian)
	case 4:
		store32(b, uint32(n), c.BigEndian)
	default:
		store64(b, uint64(n), c.BigEndian)
	}
}

func (c *Coding) encodeFloats(dst []byte, stride int, src []float64, lost *Losses) {
	big := c.BigEndian
	scaled := c.Mul != 1 || c.Add != 0 || c.Div != 1
	if c.Sample == Float64 && !scaled {
		for i, x := range src {
			store64(dst[i*stride:], math.Float64bits(x), big)
		}
		return
	}
	for i, x := range src {
		if scaled {
			x = (x*c.Div - c.Add) / c.Mul
		}
		if math.Abs(x) > c.High && !math.IsInf(x, 0) {
			lost.Clipped++
			x = math.Copysign(c.High, x)
		}
		switch c.Sample {
		case Float16:
			store16(dst[i*stride:], toHalf(x), big)
		case Float32:
			store32(dst[i*stride:], math.Float32bits(float32(x)), big)
		default:
			store64(dst[i*stride:], math.Float64bits(x), big)
		}
	}
}

func load16(b []byte, big bool) uint16 {
	v := binary.LittleEndian.Uint16(b)
	if big {
		return bits.ReverseBytes16(v)
	}
	return v
}

func load32(b []byte, big bool) uint32 {
	v := binary.LittleEndian.Uint32(b)
	if big {
		return bits.ReverseBytes32(v)
	}
	return v
}

func load64(b []byte, big bool) uint64 {
	v := binary.LittleEndian.Uint64(b)
	if big {
		return bits.ReverseBytes64(v)
	}
	return v
}

func store16(b []byte, v uint16, big bool) {
	if big {
		v = bits.ReverseBytes16(v)
	}
	binary.LittleEndian.PutUint16(b, v)
}

func store32(b []byte, v uint32, big bool) {
	if big {
		v = bits.ReverseBytes32(v)
	}
	binary.LittleEndian.PutUint32(b, v)
}

func store64(b []byte, v uint64, big bool) {
	if big {
		v = bits.ReverseBytes64(v)
	}
	binary.LittleEndian.PutUint64(b, v)
}
