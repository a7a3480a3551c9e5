package pnm

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

type header struct {
	page      codec.Page
	kind      byte // what follows the P
	bigEndian bool
	end       int64
}

func (h *header) isText() bool { return h.kind <= '3' }

// leastBytes returns the size of the pixel data, or for text a lower bound.
func (h *header) leastBytes() int64 {
	switch {
	case h.isText():
		return h.page.Bytes() / int64(h.page.Sample.Size())
	case h.kind == '4':
		return int64(h.page.Rows) * int64(codec.CeilDiv(h.page.Cols, 8))
	}
	return h.page.Bytes()
}

// readHeader reads the header at an offset that has the magic number.
func readHeader(ctx context.Context, src *codec.Source, at int64) (*header, error) {
	const longest = 1 << 20
	s := &scanner{r: bufio.NewReaderSize(codec.Cancelable(ctx, io.NewSectionReader(src, at, longest)), 256)}
	s.next()
	h := &header{kind: s.next(), bigEndian: true}
	var cols, rows int64
	channels, white, alpha := int64(1), int64(1), false
	if strings.IndexByte("36F", h.kind) >= 0 {
		channels = 3
	}
	switch h.kind {
	case '7':
		cols, rows, channels, white, alpha = s.tuples()
	case '1', '4', 'f', 'F':
		cols, rows = s.number(), s.number()
	default:
		cols, rows, white = s.number(), s.number(), s.number()
	}
	h.setSample(s, white)
	if s.err != nil {
		return nil, s.err
	}
	if err := codec.CheckSize(rows, cols, channels); err != nil {
		return nil, err
	}
	h.page.Rows, h.page.Cols, h.page.Channels = int(rows), int(cols), channelsOf(int(channels), alpha)
	if h.end = at + s.offset; h.endsInCRLF(src) {
		h.end++
	}
	return h, nil
}

// endsInCRLF reports whether a line feed after the header's last byte belongs to
// the header, as Windows programs write it. Only the file's length can tell.
func (h *header) endsInCRLF(src *codec.Source) bool {
	pair, _ := src.Bytes(h.end-1, 2, "")
	return !h.isText() && string(pair) == "\r\n" && src.Need(h.end, h.leastBytes()+1, "") == nil
}

func (h *header) setSample(s *scanner, white int64) {
	p := &h.page
	switch {
	case h.kind == 'f' || h.kind == 'F':
		scale, err := strconv.ParseFloat(string(s.word()), 64)
		s.fail(err)
		p.Sample, p.Orientation, h.bigEndian = codec.Float32, codec.BottomUp, scale > 0
		return
	case white < 1 || white > math.MaxUint16:
		s.fail(fmt.Errorf("the largest value is %d", white))
	case white > math.MaxUint8:
		p.Sample = codec.Uint16
	default:
		p.Sample = codec.Uint8
	}
	if white != math.MaxUint8 && white != math.MaxUint16 {
		p.White = float64(white)
	}
}

func channelsOf(n int, alpha bool) []codec.Channel {
	channels := slices.Repeat([]codec.Channel{codec.Extra}, n)
	channels[0] = codec.Gray
	if alpha && n > 1 {
		n--
		channels[n] = codec.Alpha
	}
	if n == 3 {
		copy(channels, codec.RGB)
	}
	return channels
}

// scanner reads words between spaces and comments. It keeps its first error.
type scanner struct {
	r      *bufio.Reader
	offset int64
	err    error
	buffer [32]byte
}

func isSpace(b byte) bool { return b == ' ' || b >= '\t' && b <= '\r' }

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// next returns the next byte, and for a comment the line end that closes it.
func (s *scanner) next() byte {
	for comment := false; ; comment = true {
		b, err := s.r.ReadByte()
		if err != nil {
			s.fail(err)
			return 0
		}
		if s.offset++; b == '\n' || b == '\r' || !comment && b != '#' {
			return b
		}
	}
}

// skipSpace returns the next byte that is no space.
func (s *scanner) skipSpace() byte {
	for {
		if b := s.next(); !isSpace(b) {
			return b
		}
	}
}

// word returns the next word, and takes the one space after it.
func (s *scanner) word() []byte {
	word := s.buffer[:0]
	for b := s.skipSpace(); s.err == nil && !isSpace(b); b = s.next() {
		if word = append(word, b); len(word) == len(s.buffer) {
			s.fail(errors.New("a number is too long"))
		}
	}
	if len(word) > 0 && errors.Is(s.err, io.EOF) { // the last line need not end
		s.err = nil
	}
	return word
}

func (s *scanner) number() int64 {
	word := s.word()
	n, err := strconv.ParseInt(string(word), 10, 64)
	if err != nil {
		s.fail(fmt.Errorf("%q is not a number", word))
	}
	return n
}

// tuples reads the rest of a PAM header.
func (s *scanner) tuples() (cols, rows, channels, white int64, alpha bool) {
	numbers := map[string]*int64{"WIDTH": &cols, "HEIGHT": &rows, "DEPTH": &channels, "MAXVAL": &white}
	for word := ""; s.err == nil && word != "ENDHDR"; {
		word = string(s.word())
		if n := numbers[word]; n != nil {
			*n = s.number()
		}
		alpha = alpha || strings.HasSuffix(word, "_ALPHA")
	}
	return cols, rows, channels, white, alpha
}
