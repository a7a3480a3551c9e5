package png

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/hex"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/zlib"
	"golang.org/x/text/encoding/charmap"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/exif"
)

const (
	xmpKeyword     = "XML:com.adobe.xmp"
	commentKeyword = "Comment"
	historyKeyword = "exactpath"
	// plainText follows the keyword of an iTXt chunk that is not compressed and
	// names no language.
	plainText = "\x00\x00\x00\x00\x00"
)

type chunk struct {
	name string
	data []byte
}

// native holds the chunks that are copied from one PNG file to the next.
type native struct {
	color, text, others []chunk
	// How the image was stored, which some of the others depend on.
	depth, colorType byte
	orientation      codec.Orientation
}

func (n *native) Kinds() (kinds []codec.Kind) {
	if len(n.color) > 0 {
		kinds = append(kinds, codec.KindGamma)
	}
	if len(n.text) > 0 {
		kinds = append(kinds, codec.KindText)
	}
	var names []string
	for _, c := range n.others {
		if !slices.Contains(names, c.name) && len(names) < 16 {
			names = append(names, c.name)
		}
	}
	if len(names) > 0 {
		kinds = append(kinds, codec.KindChunks.With(names))
	}
	return kinds
}

// ignored lists the chunks that speak only of how and when the file was stored.
var ignored = []string{"tIME", "hIST", "iDOT", "fcTL", "fdAT"}

func isName(name string) bool {
	return !strings.ContainsFunc(name, func(r rune) bool { return r|0x20 < 'a' || r|0x20 > 'z' })
}

// scan walks all chunks, since metadata may follow the pixels.
func scan(ctx context.Context, src *codec.Source) (*header, error) {
	const what = "the PNG file"
	h := new(header)
	h.page.Meta.Native = &h.native
	var kept int64
	for at := int64(len(magic)); ctx.Err() == nil; {
		lead, err := src.Bytes(at, 8, what)
		if err != nil {
			return nil, err
		}
		n, name := int64(binary.BigEndian.Uint32(lead)), string(lead[4:])
		switch {
		case name == "CgBI":
			return nil, codec.Unsupported("Apple's CgBI variant of PNG")
		case (name == "IHDR") != (at == int64(len(magic))):
			return nil, codec.Malformed("the PNG header is out of place")
		case name == "IEND":
			return h, nil
		case name == "IDAT":
			h.compressed += n
		case isName(name) && !slices.Contains(ignored, name):
			if kept += n + 64; kept > codec.MaxMetadata {
				return nil, codec.TooLarge("more than %d bytes of PNG metadata", codec.MaxMetadata)
			}
			data, err := src.Bytes(at+8, n, what)
			if err == nil {
				err = h.parse(chunk{name, data})
			}
			if err != nil {
				return nil, err
			}
		}
		at += n + 12
	}
	return nil, ctx.Err()
}

func (h *header) parse(c chunk) error {
	switch c.name {
	case "IHDR":
		return h.parseIHDR(c.data)
	case "acTL":
		if len(c.data) >= 4 && binary.BigEndian.Uint32(c.data) > 1 {
			return codec.Unsupported("an animated PNG (%d frames)", binary.BigEndian.Uint32(c.data))
		}
	case "PLTE":
		for rgb := range slices.Chunk(c.data[:min(len(c.data)/3, 256)*3], 3) {
			h.palette = append(h.palette, [4]byte{rgb[0], rgb[1], rgb[2], 255})
		}
	case "tRNS":
		h.transparent = true
		for i := range min(len(c.data), len(h.palette)) {
			h.palette[i][3] = c.data[i]
		}
	case "iCCP":
		h.parseProfile(c.data)
	case "pHYs":
		h.parseResolution(c.data)
	case "eXIf":
		h.page.SetEXIF(c.data)
	case "tEXt", "zTXt", "iTXt":
		h.parseText(c)
	case "gAMA", "cHRM", "sRGB", "cICP":
		h.native.color = append(h.native.color, c)
	default:
		h.native.others = append(h.native.others, c)
	}
	return nil
}

// inflate expands a profile or a text, within one budget for the whole file.
func (h *header) inflate(data []byte) []byte {
	r, err := zlib.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil
	}
	plain, err := io.ReadAll(io.LimitReader(r, codec.MaxMetadata-h.inflated))
	if h.inflated += int64(len(plain)); err != nil || h.inflated >= codec.MaxMetadata {
		return nil
	}
	return plain
}

func (h *header) parseProfile(data []byte) {
	if _, rest, _ := bytes.Cut(data, []byte{0}); len(rest) > 1 {
		h.page.Meta.ICC = h.inflate(rest[1:])
	}
	if h.page.Meta.ICC == nil {
		h.notes = []string{"the ICC profile is damaged, and is left out"}
	}
}

func (h *header) parseResolution(data []byte) {
	if len(data) != 9 {
		return
	}
	r := codec.Resolution{X: float64(binary.BigEndian.Uint32(data)), Y: float64(binary.BigEndian.Uint32(data[4:])), Unit: codec.NoUnit}
	if data[8] == 1 { // per metre
		r = codec.Resolution{X: r.X / 100, Y: r.Y / 100, Unit: codec.Centimetre}
	}
	h.page.Meta.Resolution = r
}

// parseText picks out the texts that other formats have a place for.
func (h *header) parseText(c chunk) {
	keyword, rest, _ := bytes.Cut(c.data, []byte{0})
	switch string(keyword) {
	case xmpKeyword:
		h.page.Meta.XMP = h.text(c.name, rest)
		return
	case commentKeyword:
		if h.page.Meta.Comment == "" {
			text := h.text(c.name, rest)
			if c.name != "iTXt" && !utf8.Valid(text) {
				text, _ = charmap.ISO8859_1.NewDecoder().Bytes(text) // every byte has a character
			}
			h.page.Meta.Comment = string(text)
			return
		}
	case historyKeyword:
		h.page.Meta.History = append(h.page.Meta.History, strings.Split(string(h.text(c.name, rest)), "\n")...)
		return
	case "Raw profile type exif", "Raw profile type APP1": // a name, a length, then hexadecimal
		if words := strings.Fields(string(h.text(c.name, rest))); len(words) > 2 {
			block, err := hex.DecodeString(strings.Join(words[2:], ""))
			if _, isEXIF := exif.Read(block); err == nil && isEXIF {
				if h.page.Meta.EXIF == nil {
					h.page.SetEXIF(block)
				}
				return
			}
		}
	}
	h.native.text = append(h.native.text, c)
}

// text returns the text that follows the keyword in a chunk of the given name.
func (h *header) text(name string, rest []byte) []byte {
	switch {
	case name == "tEXt":
		return rest
	case len(rest) < 2:
		return nil
	case name == "zTXt":
		return h.inflate(rest[1:])
	}
	parts := bytes.SplitN(rest[2:], []byte{0}, 3) // language, translated keyword, text
	if rest[0] != 0 {
		return h.inflate(parts[len(parts)-1])
	}
	return parts[len(parts)-1]
}
