// Package ifd reads and writes the tagged directories that TIFF and EXIF share.
package ifd

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
)

// Type is the type of a field's values.
type Type uint16

// The types that have a use here.
const (
	Byte      Type = 1
	ASCII     Type = 2
	Short     Type = 3
	Long      Type = 4
	Rational  Type = 5
	Undefined Type = 7
	SShort    Type = 8
	SLong     Type = 9
	SRational Type = 10
	Float     Type = 11
	Double    Type = 12
	Pointer   Type = 13
	Long8     Type = 16
	Pointer8  Type = 18
)

// size returns the bytes of one value, or 0 for an unknown type.
func (t Type) size() int {
	sizes := [...]int{0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8}
	if int(t) >= len(sizes) {
		return 0
	}
	return sizes[t]
}

// swap reverses the byte order of values in place.
func (t Type) swap(data []byte) {
	word := t.size()
	if t == Rational || t == SRational {
		word = 4
	}
	for i := 0; word > 1 && i < len(data); i += word {
		slices.Reverse(data[i : i+word])
	}
}

// The tags that both TIFF and EXIF give a meaning.
const (
	Description    = 270
	Orientation    = 274
	XResolution    = 282
	YResolution    = 283
	ResolutionUnit = 296
	EXIF           = 34665
	GPS            = 34853
	Interop        = 40965
)

// Field is one entry of a directory. The zero Field has no values.
type Field struct {
	Tag  uint16
	Type Type
	// Data holds the values, little-endian whatever the file's order.
	Data []byte
	// Sub is the directory that the field points to, if any.
	Sub Dir
	// At is where the values were read from.
	At int64
	// Broken says that the values lay outside the file, or were of no known type.
	Broken bool
}

// Len returns the number of values.
func (f Field) Len() int { return len(f.Data) / max(1, f.Type.size()) }

// Int returns the i-th value. It is -1 if that is no whole number in [0, 2⁶³).
func (f Field) Int(i int) int64 {
	if i >= f.Len() {
		return -1
	}
	switch f.Type {
	case Byte:
		return int64(f.Data[i])
	case Short:
		return int64(binary.LittleEndian.Uint16(f.Data[2*i:]))
	case SShort:
		return max(-1, int64(int16(binary.LittleEndian.Uint16(f.Data[2*i:]))))
	case Long, Pointer:
		return int64(binary.LittleEndian.Uint32(f.Data[4*i:]))
	case SLong:
		return max(-1, int64(int32(binary.LittleEndian.Uint32(f.Data[4*i:]))))
	case Long8, Pointer8:
		return max(-1, int64(binary.LittleEndian.Uint64(f.Data[8*i:])))
	}
	return -1
}

// Float returns the i-th value, or NaN if it is no number.
func (f Field) Float(i int) float64 {
	switch {
	case i >= f.Len():
		return math.NaN()
	case f.Type == Rational:
		return float64(binary.LittleEndian.Uint32(f.Data[8*i:])) / float64(binary.LittleEndian.Uint32(f.Data[8*i+4:]))
	case f.Type == Float:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(f.Data[4*i:])))
	case f.Type == Double:
		return math.Float64frombits(binary.LittleEndian.Uint64(f.Data[8*i:]))
	case f.Int(i) >= 0:
		return float64(f.Int(i))
	}
	return math.NaN()
}

// From returns the field without its first i values.
func (f Field) From(i int) Field {
	f.Data = f.Data[min(i, f.Len())*f.Type.size():]
	return f
}

// Swapped returns the values in the other byte order, as plain bytes.
func (f Field) Swapped() Field {
	f.Data = bytes.Clone(f.Data)
	f.Type.swap(f.Data)
	f.Type = Undefined
	return f
}

// Text returns the values as text, up to the first NUL.
func (f Field) Text() string {
	text, _, _ := bytes.Cut(f.Data, []byte{0})
	return string(text)
}

// Ints returns a field of whole numbers.
func Ints(tag uint16, t Type, values ...int64) Field {
	size := t.size()
	data := make([]byte, 0, len(values)*size+8)
	for i, v := range values {
		data = binary.LittleEndian.AppendUint64(data, uint64(v))[:(i+1)*size]
	}
	return Field{Tag: tag, Type: t, Data: data}
}

// Text returns a field of text.
func Text(tag uint16, text string) Field {
	return Field{Tag: tag, Type: ASCII, Data: append([]byte(text), 0)}
}

// Fraction returns a field with the fraction closest to x, which is in (0, 2³²).
// It follows x's continued fraction, so a fraction that was read comes back.
func Fraction(tag uint16, x float64) Field {
	num, den, oldNum, oldDen := math.Floor(x), 1.0, 1.0, 0.0
	for rest := x - num; rest > 0 && num/den != x; {
		term := math.Floor(1 / rest)
		rest = 1/rest - term
		nextNum, nextDen := term*num+oldNum, term*den+oldDen
		if max(nextNum, nextDen) > math.MaxUint32 {
			break
		}
		num, den, oldNum, oldDen = nextNum, nextDen, num, den
	}
	field := Ints(tag, Long, int64(num), int64(den))
	field.Type = Rational
	return field
}

// Dir is a directory.
type Dir []Field

// Get returns the first field with the tag, or the zero Field.
func (d Dir) Get(tag uint16) Field {
	for _, f := range d {
		if f.Tag == tag {
			return f
		}
	}
	return Field{}
}

// Has reports whether the directory has the tag.
func (d Dir) Has(tag uint16) bool { return d.Get(tag).Type != 0 }

// Int returns the first value of a tag, or fallback if it has none.
func (d Dir) Int(tag uint16, fallback int64) int64 {
	if f := d.Get(tag); f.Len() > 0 {
		return f.Int(0)
	}
	return fallback
}

// Resolution returns the pixels per unit, NaN where absent, and the unit's code.
func (d Dir) Resolution() (x, y float64, unit int64) {
	return d.Get(XResolution).Float(0), d.Get(YResolution).Float(0), d.Int(ResolutionUnit, 2)
}

// Layout is the flavour of a file.
type Layout struct {
	BigEndian bool
	// Big selects BigTIFF's 64-bit offsets.
	Big bool
}

// ByteOrder can both read and append numbers.
type ByteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

// Order returns the byte order.
func (l Layout) Order() ByteOrder {
	if l.BigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// sizes returns the bytes of a directory's count, of an entry and of an offset.
func (l Layout) sizes() (count, entry, offset int) {
	if l.Big {
		return 8, 20, 8
	}
	return 2, 12, 4
}
