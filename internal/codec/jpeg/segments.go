package jpeg

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/exif"
)

const (
	markerBaseline    = 0xc0
	markerProgressive = 0xc2
	markerStart       = 0xd8
	markerScan        = 0xda
	markerJFIF        = 0xe0
	markerEXIF        = 0xe1 // and XMP
	markerICC         = 0xe2 // and MPF
	markerPhotoshop   = 0xed
	markerAdobe       = 0xee
	markerComment     = 0xfe
)

// What the application segments start with.
const (
	jfifPrefix = "JFIF\x00"
	xmpPrefix  = "http://ns.adobe.com/xap/1.0/\x00"
	iccPrefix  = "ICC_PROFILE\x00"
	mpfPrefix  = "MPF\x00"
)

// maxSegment is the most data that a segment holds.
const maxSegment = math.MaxUint16 - 2

// native holds the Photoshop segments, which carry IPTC.
type native [][]byte

func (n native) Kinds() []codec.Kind {
	if len(n) == 0 {
		return nil
	}
	return []codec.Kind{codec.KindIPTC}
}

// header is what the segments before the first scan say.
type header struct {
	page         codec.Page
	progressive  bool
	morePictures bool
	profile      [256][]byte // its parts, by their number
	photoshop    native
}

type byteReader interface {
	io.Reader
	io.ByteReader
}

func scan(r byteReader) (*header, error) {
	h := new(header)
	for total := 0; total < codec.MaxMetadata; {
		marker, data, err := nextSegment(r)
		if err != nil {
			return nil, codec.Blame("the JPEG header", err)
		}
		if marker == markerScan {
			if h.page.Rows == 0 {
				return nil, codec.Malformed("the JPEG file has no frame header")
			}
			h.page.Meta.ICC, h.page.Meta.Native = bytes.Join(h.profile[:], nil), h.photoshop
			return h, nil
		}
		if err := h.parse(marker, data); err != nil {
			return nil, err
		}
		total += len(data) + 64
	}
	return nil, codec.TooLarge("more than %d bytes of JPEG metadata", codec.MaxMetadata)
}

// nextSegment returns the next marker that has data, skipping any bytes before it.
func nextSegment(r byteReader) (marker byte, data []byte, err error) {
	for previous := byte(0); ; previous = marker {
		if marker, err = r.ReadByte(); err != nil {
			return 0, nil, err
		}
		if bare := marker <= 1 || marker == 0xff || marker >= 0xd0 && marker <= 0xd9; previous == 0xff && !bare {
			break
		}
	}
	var length [2]byte
	if _, err := io.ReadFull(r, length[:]); err != nil {
		return 0, nil, err
	}
	data = make([]byte, max(0, int(binary.BigEndian.Uint16(length[:]))-2))
	_, err = io.ReadFull(r, data)
	return marker, data, err
}

func (h *header) parse(marker byte, data []byte) error {
	is := func(m byte, prefix string) bool { return marker == m && bytes.HasPrefix(data, []byte(prefix)) }
	meta := &h.page.Meta
	switch {
	case marker&0xf0 == markerBaseline && (marker&3 != 0 || marker == markerBaseline):
		return h.parseFrame(marker, data)
	case is(markerJFIF, jfifPrefix) && len(data) >= 12 && data[7] <= 2:
		x, y := binary.BigEndian.Uint16(data[8:]), binary.BigEndian.Uint16(data[10:])
		if r := (codec.Resolution{X: float64(x), Y: float64(y), Unit: codec.Unit(data[7] + 1)}); r.Informative() {
			meta.Resolution = r
		}
	case is(markerEXIF, exif.Prefix) && meta.EXIF == nil:
		h.page.SetEXIF(data)
	case is(markerEXIF, xmpPrefix):
		meta.XMP = data[len(xmpPrefix):]
	case is(markerICC, iccPrefix) && len(data) > len(iccPrefix)+2:
		h.profile[data[len(iccPrefix)]] = data[len(iccPrefix)+2:]
	case is(markerICC, mpfPrefix):
		h.morePictures = true
	case marker == markerPhotoshop:
		h.photoshop = append(h.photoshop, data)
	case marker == markerComment && len(meta.Comment) < maxSegment:
		if meta.Comment != "" {
			meta.Comment += "\n"
		}
		meta.Comment += string(bytes.TrimRight(data, "\x00"))
	}
	return nil
}

func (h *header) parseFrame(marker byte, data []byte) error {
	switch {
	case len(data) < 6 || h.page.Rows != 0:
		return codec.Malformed("the JPEG frame header is short or repeated")
	case marker&8 != 0:
		return codec.Unsupported("JPEG with arithmetic coding")
	case marker&4 != 0:
		return codec.Unsupported("hierarchical JPEG")
	case marker&3 == 3:
		return codec.Unsupported("lossless JPEG")
	case data[0] != 8:
		return codec.Unsupported("%d-bit JPEG", data[0])
	}
	p := &h.page
	p.Rows, p.Cols = int(binary.BigEndian.Uint16(data[1:])), int(binary.BigEndian.Uint16(data[3:]))
	p.Sample, h.progressive = codec.Uint8, marker == markerProgressive
	if p.Channels = map[byte][]codec.Channel{1: codec.GrayOnly, 3: codec.RGB, 4: codec.CMYK}[data[5]]; p.Channels == nil {
		return codec.Unsupported("JPEG with %d components", data[5])
	}
	return codec.CheckSize(int64(p.Rows), int64(p.Cols), 1)
}

func appendSegment(b []byte, marker byte, prefix string, data []byte) []byte {
	b = binary.BigEndian.AppendUint16(append(b, 0xff, marker), uint16(2+len(prefix)+len(data)))
	return append(append(b, prefix...), data...)
}

// metadataSegments returns the segments that hold m, and notes what does not fit.
func metadataSegments(sink *codec.Sink, m *codec.Metadata) []byte {
	b := appendSegment(nil, markerJFIF, jfifPrefix, jfif(sink, m.Resolution))
	add := func(kind codec.Kind, marker byte, prefix string, data []byte) {
		if len(prefix)+len(data) > maxSegment {
			sink.Notef("%s is too long for JPEG, and is left out", kind)
		} else if len(data) > 0 {
			b = appendSegment(b, marker, prefix, data)
		}
	}
	add(codec.KindEXIF, markerEXIF, exif.Prefix, m.EXIF)
	add(codec.KindXMP, markerEXIF, xmpPrefix, m.XMP)
	parts := slices.Collect(slices.Chunk(m.ICC, maxSegment-len(iccPrefix)-2))
	if len(parts) > math.MaxUint8 {
		parts = [][]byte{m.ICC} // which add turns down
	}
	for i, part := range parts {
		add(codec.KindICC, markerICC, iccPrefix+string([]byte{byte(i + 1), byte(len(parts))}), part)
	}
	photoshop, _ := m.Native.(native)
	for _, data := range photoshop {
		add(codec.KindIPTC, markerPhotoshop, "", data)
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
