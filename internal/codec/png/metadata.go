package png

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/klauspost/compress/zlib"

	"example.com/exactpath/internal/codec"
)

// metadataChunks returns the chunks that hold the metadata of p.
func metadataChunks(sink *codec.Sink, p *codec.Page) (chunks []chunk) {
	m := &p.Meta
	if len(m.ICC) > 0 {
		data := bytes.NewBufferString("ICC profile\x00\x00")
		w := zlib.NewWriter(data)
		_, _ = w.Write(m.ICC) // a buffer cannot fail
		_ = w.Close()
		chunks = append(chunks, chunk{"iCCP", data.Bytes()})
	}
	if m.Resolution.Valid() {
		chunks = append(chunks, resolutionChunk(m.Resolution)...)
	}
	if len(m.EXIF) > 0 {
		chunks = append(chunks, chunk{"eXIf", m.EXIF})
	}
	if len(m.XMP) > 0 {
		chunks = append(chunks, chunk{"iTXt", append([]byte(xmpKeyword+plainText), m.XMP...)})
	}
	if m.Comment != "" {
		chunks = append(chunks, textChunk(commentKeyword, m.Comment))
	}
	if lines := m.Lines(); len(lines) > 0 {
		chunks = append(chunks, textChunk(historyKeyword, strings.Join(lines, "\n")))
	}
	if n, ok := m.Native.(*native); ok {
		chunks = slices.Concat(chunks, n.color, n.text)
		for _, c := range n.others {
			if c, holds := n.follow(c, p); holds {
				chunks = append(chunks, c)
			} else {
				sink.Notef("the PNG chunk %s is not true of the output, and is left out", c.name)
			}
		}
	}
	return chunks
}

// textChunk returns the plainest that holds a text.
func textChunk(keyword, text string) chunk {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > '~' }) {
		return chunk{"tEXt", []byte(keyword + "\x00" + text)}
	}
	return chunk{"iTXt", []byte(keyword + plainText + strings.ToValidUTF8(text, "?"))}
}

// follow returns a chunk as it is for p, and whether it holds there.
func (n *native) follow(c chunk, p *codec.Page) (_ chunk, holds bool) {
	origin := p.Meta.Origin
	switch c.name {
	case "sBIT", "bKGD":
		return c, n.depth == byte(8*p.Sample.Size()) && n.colorType == colorTypeOf(p)
	case "mDCV", "cLLI", "pCAL": // the last counts in shares of the range, at any depth
		return c, true
	case "sCAL":
		return c, !n.orientation.Swaps()
	case "oFFs":
		if len(c.data) == 9 && c.data[8] == 0 { // in pixels
			x, y := binary.BigEndian.Uint32(c.data)+uint32(origin.X), binary.BigEndian.Uint32(c.data[4:])+uint32(origin.Y)
			c.data = append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, x), y), 0)
			return c, true
		}
		return c, origin == image.Point{}
	}
	return c, c.name[3] >= 'a' // which marks a chunk as safe to copy
}

// resolutionChunk returns the pHYs chunk, unless r is beyond its range.
func resolutionChunk(r codec.Resolution) []chunk {
	scale, unit := 100.0, byte(1)
	if r = r.In(codec.Centimetre); r.Unit == codec.NoUnit {
		scale, unit = 1, 0
		if r.X != math.Floor(r.X) || r.Y != math.Floor(r.Y) {
			scale = 1e6 / max(r.X, r.Y) // only the ratio counts
		}
	}
	x, y := math.Round(r.X*scale), math.Round(r.Y*scale)
	if min(x, y) < 1 || max(x, y) > math.MaxUint32 {
		return nil
	}
	data := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(x)), uint32(y))
	return []chunk{{"pHYs", append(data, unit)}}
}

func (c chunk) appendTo(b []byte) []byte {
	b = binary.BigEndian.AppendUint32(b, uint32(len(c.data)))
	start := len(b)
	b = append(append(b, c.name...), c.data...)
	return binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b[start:]))
}
