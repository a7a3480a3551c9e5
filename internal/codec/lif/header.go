package lif

import (
	"context"
	"encoding/binary"
	"encoding/xml"
	"io"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
	"golang.org/x/text/encoding/unicode"
)

// A file is a block of XML, and then a named block for the pixels of each image. A block starts
// with blockMark and a length of 4 bytes, and each of its fields with fieldMark.
const (
	blockMark = "\x70\x00\x00\x00"
	fieldMark = '*'
	// firstField is where a block's first field starts, and xmlStart where the XML does.
	firstField = 9
	xmlStart   = firstField + 4
)

var (
	le    = binary.LittleEndian
	utf16 = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
)

type header struct {
	Version  int       `xml:",attr"`
	Elements []element `xml:"Element"`
	// end is where the blocks of pixels start.
	end int64
}

// element is an image, a folder, or anything else in the project's tree.
type element struct {
	Name     string    `xml:",attr"`
	Children []element `xml:"Children>Element"`
	Image    *image    `xml:"Data>Image"`
	Photons  *struct {
		IsImage string `xml:",attr"`
	} `xml:"Data>SingleMoleculeDetection"`
	Memory struct {
		Size  string `xml:",attr"`
		Block string `xml:"MemoryBlockID,attr"`
	}
}

type image struct {
	Channels    []channel   `xml:"ImageDescription>Channels>ChannelDescription"`
	Dimensions  []dimension `xml:"ImageDescription>Dimensions>DimensionDescription"`
	Times       *struct{}   `xml:"TimeStampList"`
	Attachments []struct {
		Name string `xml:",attr"`
	} `xml:"Attachment"`
}

type channel struct {
	IsFloat    int                           `xml:"DataType,attr"`
	Tag        int                           `xml:"ChannelTag,attr"` // 1, 2 and 3 are a camera's red, green and blue
	Bits       int                           `xml:"Resolution,attr"`
	Unit       string                        `xml:",attr"`
	Table      string                        `xml:"LUTName,attr"`
	Offset     int64                         `xml:"BytesInc,attr"`
	BitOffset  int                           `xml:"BitInc,attr"`
	Properties []struct{ Key, Value string } `xml:"ChannelProperty"`
}

type dimension struct {
	ID    int `xml:"DimID,attr"`
	Count int `xml:"NumberOfElements,attr"`
	// Length is from the first element, which is at Origin, to the last.
	Origin    measure `xml:",attr"`
	Length    measure `xml:",attr"`
	Unit      string  `xml:",attr"`
	Stride    int64   `xml:"BytesInc,attr"`
	BitStride int     `xml:"BitInc,attr"`
}

// measure is a number as Windows prints it. It may have a decimal comma, and is 0 if it is such as "1.#INF".
type measure float64

func (m *measure) UnmarshalText(text []byte) error {
	value, _ := strconv.ParseFloat(strings.Replace(strings.TrimSpace(string(text)), ",", ".", 1), 64)
	*m = measure(value)
	return nil
}

// The values of dimension.ID.
const (
	alongX, alongY, alongZ, alongTime = 1, 2, 3, 4
	alongEmission, alongExcitation    = 5, 9
	alongTiles                        = 10
)

func readHeader(src *codec.Source, limits codec.Limits) (*header, error) {
	const what = "the LIF header"
	start, err := src.Bytes(0, xmlStart, what)
	if err != nil {
		return nil, err
	}
	size := 2 * int64(le.Uint32(start[firstField:]))
	if err := src.Need(xmlStart, size, what); err != nil {
		return nil, err
	}
	if err := limits.Afford(2*size, what); err != nil { // with its copies in UTF-8
		return nil, err
	}
	text := make([]byte, size) // which a large project has more of than codec.MaxMetadata
	if err := codec.ReadFull(src, text, xmlStart); err != nil {
		return nil, codec.Blame(what, err)
	}
	decoder := xml.NewDecoder(strings.NewReader(emptyAttachments(decode(text))))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	h := &header{end: xmlStart + size}
	if err := decoder.Decode(h); err != nil {
		return nil, codec.Blame(what, err)
	}
	if h.Version != 1 && h.Version != 2 {
		return nil, codec.Unsupported("LIF version %d; %s", h.Version, converter)
	}
	return h, nil
}

// emptyAttachments takes out the content of the attachments. It is most of
// the header, and parsing it takes longer than reading a small image.
func emptyAttachments(text string) string {
	const opening, closing = "<Attachment ", "</Attachment>"
	var kept strings.Builder
	for part := range strings.SplitAfterSeq(text, opening) {
		tag, content, _ := strings.Cut(part, ">")
		end := strings.Index(content, closing)
		if end >= 0 && kept.Len() > 0 && strings.HasSuffix(tag, `"`) && strings.Count(tag, `"`)%2 == 0 {
			kept.WriteString(tag + ">")
			part = content[end:]
		}
		kept.WriteString(part)
	}
	return kept.String()
}

// block is where the pixels of an image lie.
type block struct{ offset, size int64 }

// readBlocks returns the blocks by their names: all, or those before a fault.
func (h *header) readBlocks(ctx context.Context, src *codec.Source) (map[string]block, error) {
	const what = "a block of the LIF file"
	blocks, sizeBytes := map[string]block{}, int64(4*h.Version)
	end, err := src.Size()
	for at := h.end; err == nil && at < end; err = ctx.Err() {
		start, err := src.Bytes(at, firstField+sizeBytes+5, what)
		if err != nil {
			return blocks, err
		}
		if !isBlock(start) || start[firstField+sizeBytes] != fieldMark {
			return blocks, codec.Malformed("no block of the LIF file starts at byte %d", at)
		}
		at += int64(len(start))
		name, err := src.Bytes(at, 2*int64(le.Uint32(start[len(start)-4:])), what)
		if err != nil {
			return blocks, err
		}
		var size [8]byte
		copy(size[:sizeBytes], start[firstField:])
		b := block{at + int64(len(name)), int64(le.Uint64(size[:]))}
		if err := src.Need(b.offset, b.size, what); err != nil {
			return blocks, err
		}
		blocks[decode(name)], at = b, b.offset+b.size
	}
	return blocks, codec.Blame(what, err)
}

func isBlock(start []byte) bool {
	return len(start) > xmlStart && strings.HasPrefix(string(start), blockMark) && start[firstField-1] == fieldMark
}

// decode returns UTF-16 as a string. What is invalid is replaced.
func decode(text []byte) string {
	plain, _ := utf16.NewDecoder().Bytes(text)
	return string(plain)
}
