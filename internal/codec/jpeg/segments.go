package jpeg

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"io"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/exif"
)

const (
	markerBaseline    = 0xc0
	markerProgressive = 0xc2
	markerHuffman     = 0xc4
	markerRestart     = 0xd0 // and the next seven
	markerStart       = 0xd8
	markerEnd         = 0xd9
	markerScan        = 0xda
	markerInterval    = 0xdd // between restarts
	markerJFIF        = 0xe0
	markerEXIF        = 0xe1 // and XMP
	markerICC         = 0xe2 // and MPF
	markerPhotoshop   = 0xed
	markerAdobe       = 0xee
	markerComment     = 0xfe
)

// What the application segments start with.
const (
	jfifPrefix      = "JFIF\x00"
	xmpPrefix       = "http://ns.adobe.com/xap/1.0/\x00"
	iccPrefix       = "ICC_PROFILE\x00"
	mpfPrefix       = "MPF\x00"
	extendedPrefix  = "http://ns.adobe.com/xmp/extension/\x00"
	gainMapPrefix   = "urn:iso:std:iso:ts:21496:-1\x00"
	photoshopPrefix = "Photoshop 3.0\x00"
)

// maxSegment is the most data that a segment holds.
const maxSegment = math.MaxUint16 - 2

// native is what only JPEG holds.
type native struct {
	photoshop []byte // its resources, which carry IPTC
	attached  attached
}

func (n *native) Kinds() (kinds []codec.Kind) {
	if len(n.photoshop) > 0 {
		kinds = append(kinds, codec.KindIPTC)
	}
	if n.attached.present() {
		kinds = append(kinds, codec.KindAttached)
	}
	return kinds
}

// header is what the segments before the first scan say.
type header struct {
	page        codec.Page
	progressive bool
	// separateScans says that some hold one component. grouped has, by their numbers, the
	// components that have several blocks in a group, and how many blocks each has in all.
	separateScans bool
	grouped       map[byte]int
	// miscounted says that image/jpeg would expect too many blocks in a scan of one component.
	miscounted bool
	hasTables  bool        // of Huffman codes
	unknown    []string    // application segments
	profile    [256][]byte // its parts, by their number
	native     native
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
			if h.finish(data); h.separateScans && h.miscounted {
				return nil, codec.Unsupported("JPEG with this chroma ratio in several scans; jpegtran joins them")
			}
			return h, nil
		}
		if c, ok := r.(counter); ok && marker == markerICC && bytes.HasPrefix(data, []byte(mpfPrefix)) {
			h.native.attached.indexAt = c.position() - int64(len(data)-len(mpfPrefix))
		}
		if err := h.parse(marker, data); err != nil {
			return nil, err
		}
		total += len(data) + 64
	}
	return nil, codec.TooLarge("more than %d bytes of JPEG metadata", codec.MaxMetadata)
}

// finish completes the page at the header of the first scan.
func (h *header) finish(scan []byte) {
	p, n := &h.page, &h.native
	h.separateScans = h.progressive || len(scan) > 0 && int(scan[0]) < len(p.Channels)
	p.Meta.ICC, p.Meta.Native = bytes.Join(h.profile[:], nil), n
	n.photoshop, n.attached.xmp = codec.WithoutPhotoshopThumbnails(n.photoshop), p.Meta.XMP
	if p.Orientation <= 1 {
		n.attached.size = image.Pt(p.Cols, p.Rows)
	}
}

// nextSegment returns the next marker that has data or ends the image, skipping any bytes before it.
func nextSegment(r byteReader) (marker byte, data []byte, err error) {
	for previous := byte(0); ; previous = marker {
		if marker, err = r.ReadByte(); err != nil {
			return 0, nil, err
		}
		if previous == 0xff && marker == markerEnd {
			return marker, nil, nil
		}
		if bare := marker <= 1 || marker == 0xff || marker >= 0xd0 && marker < markerEnd; previous == 0xff && !bare {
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
	case marker == markerHuffman:
		h.hasTables = true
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
		h.native.attached.index = data[len(mpfPrefix):]
	case is(markerICC, gainMapPrefix):
		h.native.attached.gainMap = data
	case is(markerEXIF, extendedPrefix):
		h.native.attached.extended = append(h.native.attached.extended, data)
	case is(markerPhotoshop, photoshopPrefix):
		h.native.photoshop = append(h.native.photoshop, data[len(photoshopPrefix):]...)
	case marker > markerJFIF && marker <= markerJFIF+15 && marker != markerAdobe:
		if name := fmt.Sprint("APP", marker-markerJFIF); !slices.Contains(h.unknown, name) {
			h.unknown = append(h.unknown, name)
		}
	case is(markerComment, codec.HistoryPrefix):
		meta.History = append(meta.History, string(data))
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
	const oneBlock, fourBlocks = 0x11, 0x22
	var across, down []int
	for at := 7; len(p.Channels) > 1 && at < len(data); at += 3 {
		across, down = append(across, max(1, int(data[at]>>4))), append(down, max(1, int(data[at]&15)))
	}
	h.grouped = map[byte]int{}
	blocks := func(pixels, k int, factors []int) int {
		group := 8 * slices.Max(factors)
		n := codec.CeilDiv(pixels*factors[k], group)
		h.miscounted = h.miscounted || n != min(factors[k]*codec.CeilDiv(pixels, group), codec.CeilDiv(pixels, 8))
		return n
	}
	for k := range across {
		if data[7+3*k] != oneBlock {
			h.grouped[data[6+3*k]] = blocks(p.Cols, k, across) * blocks(p.Rows, k, down)
		}
	}
	p.HalfChroma = len(h.grouped) == 1 && data[7] == fourBlocks
	return codec.CheckSize(int64(p.Rows), int64(p.Cols), 1)
}
