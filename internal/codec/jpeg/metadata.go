package jpeg

import (
	"encoding/binary"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/exif"
)

func appendSegment(b []byte, marker byte, prefix string, data []byte) []byte {
	b = binary.BigEndian.AppendUint16(append(b, 0xff, marker), uint16(2+len(prefix)+len(data)))
	return append(append(b, prefix...), data...)
}

// metadataSegments returns the segments that hold m and announce a, and notes what does not fit.
func metadataSegments(sink *codec.Sink, m *codec.Metadata, a *attached) []byte {
	b := appendSegment(nil, markerJFIF, jfifPrefix, jfif(sink, m.Resolution))
	add := func(kind codec.Kind, marker byte, prefix string, data []byte) {
		if len(prefix)+len(data) > maxSegment {
			sink.Notef("%s is too long for JPEG, and is left out", kind)
		} else if len(data) > 0 {
			b = appendSegment(b, marker, prefix, data)
		}
	}
	add(codec.KindEXIF, markerEXIF, exif.Prefix, m.EXIF)
	xmp := m.XMP
	if a.present() {
		xmp = codec.WithoutThumbnails(a.xmp)
	}
	add(codec.KindXMP, markerEXIF, xmpPrefix, xmp)
	for _, part := range a.extended {
		add(codec.KindXMP, markerEXIF, "", part)
	}
	add(codec.KindAttached, markerICC, "", a.gainMap)
	parts := slices.Collect(slices.Chunk(m.ICC, maxSegment-len(iccPrefix)-2))
	if len(parts) > math.MaxUint8 {
		parts = [][]byte{m.ICC} // which add turns down
	}
	for i, part := range parts {
		add(codec.KindICC, markerICC, iccPrefix+string([]byte{byte(i + 1), byte(len(parts))}), part)
	}
	if n, ok := m.Native.(*native); ok {
		for part := range slices.Chunk(n.photoshop, maxSegment-len(photoshopPrefix)) {
			add(codec.KindIPTC, markerPhotoshop, photoshopPrefix, part)
		}
	}
	for _, line := range m.Lines() { // first, since readers that show one comment show the last
		add(codec.KindHistory, markerComment, "", []byte(line))
	}
	add(codec.KindComment, markerComment, "", []byte(m.Comment))
	return b
}

// jfif returns the data of the JFIF segment, whose resolution is two 16-bit numbers.
func jfif(sink *codec.Sink, r codec.Resolution) []byte {
	square := codec.Resolution{X: 1, Y: 1, Unit: codec.NoUnit}
	fits := func(r codec.Resolution) bool { return min(r.X, r.Y) >= 0.5 && max(r.X, r.Y) <= math.MaxUint16 }
	whole := r.X == math.Floor(r.X) && r.Y == math.Floor(r.Y)
	switch {
	case !r.Informative():
		r = square
	case whole && fits(r):
	case r.Unit == codec.NoUnit: // only the ratio counts
		scale := 1e4 / max(r.X, r.Y)
		r.X, r.Y = max(1, r.X*scale), max(1, r.Y*scale)
	case fits(r.In(codec.Inch)):
		r = r.In(codec.Inch)
	case fits(r.In(codec.Centimetre)):
		r = r.In(codec.Centimetre)
	default:
		sink.Notef("the resolution is beyond JPEG's range, and is left out")
		r = square
	}
	data := []byte{1, 2, byte(r.Unit - 1)} // the version, then the unit
	data = binary.BigEndian.AppendUint16(data, uint16(math.Round(r.X)))
	data = binary.BigEndian.AppendUint16(data, uint16(math.Round(r.Y)))
	return append(data, 0, 0) // no thumbnail
}
