package dicom

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"

	"example.com/exactpath/internal/codec"
)

const (
	preambleBytes = 128
	magic         = "DICM"
	// undefined is the length of what ends at a delimiter.
	undefined = 1<<32 - 1
	// deepest bounds the nesting of sequences, far beyond that of any report.
	deepest = 64
	// valueBytes is the most memory that a byte of a value takes once it is parsed.
	valueBytes = 16
)

func hasMagic(head []byte) bool {
	return len(head) > preambleBytes && bytes.HasPrefix(head[preambleBytes:], []byte(magic))
}

// isBare reports whether a file starts with two elements of the first groups, as those without a preamble do.
func isBare(head []byte) bool {
	const metaGroup, firstGroup = 2, 8
	p := newParser(context.Background(), codec.NewSource(bytes.NewReader(head), int64(len(head))), int64(len(head)))
	p.guessEncoding()
	first, err := p.element()
	if group := first.tag >> 16; err != nil || group != metaGroup && group != firstGroup || first.length%2 != 0 || p.skip(first.length) != nil {
		return false
	}
	second, err := p.element()
	return err == nil && second.tag > first.tag && second.tag>>16 == first.tag>>16
}

// object is what is read of a file.
type object struct {
	attributes
	// groups holds the functional groups of each frame, if there are any.
	groups    []attributes
	syntax    syntax
	bigEndian bool
	// deflatedAt is where the deflated part starts, if there is one. Offsets then count within that.
	deflatedAt int64
	// pixels is the element of the pixel data, or zero. Its value is one span, or the fragments.
	pixels element
	spans  []span
}

type span struct {
	offset, length int64
	startsJPEG     bool
}

type element struct {
	tag    tag
	vr     string // empty if it is implicit
	length int64
}

// encoding is how the elements are written.
type encoding struct{ implicit, bigEndian bool }

type parser struct {
	encoding
	ctx      context.Context
	src      *codec.Source
	size, at int64
	// buffer holds the bytes from bufferAt on.
	buffer   []byte
	bufferAt int64
	limits   codec.Limits
	kept     int64 // bytes of memory
	object   *object
}

func newParser(ctx context.Context, src *codec.Source, size int64) *parser {
	return &parser{ctx: ctx, src: src, size: size}
}

// parse reads the allowed attributes of a file, and finds its pixel data.
func parse(ctx context.Context, src *codec.Source, path string, limits codec.Limits) (*object, error) {
	size, err := src.Size()
	if err != nil {
		return nil, err
	}
	o, p := &object{attributes: attributes{own: map[tag]value{}}}, newParser(ctx, src, size)
	p.object, p.limits = o, limits
	switch head, err := p.peek(min(size, codec.HeadBytes)); {
	case err != nil:
		return nil, err
	case hasMagic(head):
		p.at = preambleBytes + int64(len(magic))
	case isBare(head):
	case slices.Contains(Extensions, strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))):
		return nil, codec.Malformed("it does not start as a DICOM file does, and may be cut off")
	default:
		return nil, errNoImage
	}
	if err := p.meta(); err != nil {
		return nil, err
	}
	if o.syntax = syntaxOf(o.word(transferSyntax)); o.syntax.deflated {
		o.deflatedAt = p.at
		inflated := inflate(ctx, src, o.deflatedAt, limits)
		defer inflated.Close()
		p.src, p.at, p.buffer = inflated, 0, nil
		if p.size, err = inflated.Size(); err != nil {
			return nil, codec.Blame("the deflated DICOM data", err)
		}
	}
	if p.at == p.size {
		return nil, p.cutOff()
	}
	p.guessEncoding()
	o.bigEndian = p.bigEndian
	return o, p.dataset(&o.attributes, p.size, 0)
}

func inflate(ctx context.Context, src *codec.Source, offset int64, limits codec.Limits) *codec.Source {
	return codec.NewStreamSource(codec.Cancelable(ctx, flate.NewReader(src.From(ctx, offset))), limits.SpoolMemory())
}

// meta reads the file's own group, which is always little-endian.
func (p *parser) meta() error {
	for {
		if group, _ := p.peek(2); string(group) != "\x02\x00" {
			return nil
		}
		e, err := p.element()
		if err == nil {
			err = p.value(e, &p.object.attributes, 0)
		}
		if err != nil {
			return err
		}
	}
}

// guessEncoding goes by the first element, since files omit or misstate their transfer syntax.
func (p *parser) guessEncoding() {
	if b, err := p.peek(6); err == nil {
		p.encoding = encoding{implicit: !isVR(b[4:]), bigEndian: isVR(b[4:]) && b[0] == 0 && b[1] != 0}
	}
}

func isVR(b []byte) bool { return b[0] >= 'A' && b[0] <= 'Z' && b[1] >= 'A' && b[1] <= 'Z' }

func (p *parser) cutOff() error {
	return codec.Malformed("the DICOM file is cut off, or a length in it is wrong: it needs more than its %d bytes", p.size)
}

// peek returns the next n bytes, which last until the next call.
func (p *parser) peek(n int64) ([]byte, error) {
	const chunk = 8 << 10 // most headers
	if n > p.size-p.at {
		return nil, p.cutOff()
	}
	if p.at < p.bufferAt || p.at+n > p.bufferAt+int64(len(p.buffer)) {
		if err := p.ctx.Err(); err != nil {
			return nil, err
		}
		p.bufferAt = p.at
		if err := codec.ReadFull(p.src, codec.Sized(&p.buffer, int(min(max(n, chunk), p.size-p.at))), p.at); err != nil {
			p.buffer = nil
			return nil, codec.Blame("the DICOM header", err)
		}
	}
	return p.buffer[p.at-p.bufferAt:][:n], nil
}

func (p *parser) skip(n int64) error {
	if n > p.size-p.at {
		return p.cutOff()
	}
	p.at += n
	return nil
}

// element reads up to the value of the next element.
func (p *parser) element() (e element, err error) {
	var order binary.ByteOrder = binary.LittleEndian
	if p.bigEndian {
		order = binary.BigEndian
	}
	b, err := p.peek(8)
	if err != nil {
		return e, err
	}
	p.at += 8
	e.tag, e.length = tag(order.Uint16(b))<<16|tag(order.Uint16(b[2:])), int64(order.Uint32(b[4:]))
	if p.implicit || e.tag>>16 == item>>16 || !isVR(b[4:]) {
		return e, nil
	}
	e.vr, e.length = string(b[4:6]), int64(order.Uint16(b[6:]))
	if strings.Contains("OB OD OF OL OV OW SQ SV UC UN UR UT UV", e.vr) { // these have a longer length
		if b, err = p.peek(4); err != nil {
			return e, err
		}
		p.at, e.length = p.at+4, int64(order.Uint32(b))
	}
	return e, nil
}

// dataset reads elements up to end, a delimiter or the image's pixels. It keeps none if into is nil.
func (p *parser) dataset(into *attributes, end int64, depth int) error {
	for p.at < end {
		e, err := p.element()
		switch {
		case err != nil:
			return err
		case e.tag == itemEnd && depth > 0:
			return nil
		case depth == 0 && (e.tag == pixelData || e.tag == floatPixelData || e.tag == doublePixelData):
			return p.pixelData(e)
		}
		if err := p.value(e, into, depth); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) value(e element, into *attributes, depth int) error {
	if e.vr == "UN" { // it was copied from an implicit file by a program that did not know it
		defer func(outer encoding) { p.encoding = outer }(p.encoding)
		p.encoding = encoding{implicit: true}
	}
	vr := allowed[e.tag]
	switch {
	case into != nil && (vr == "SQ" || e.tag == frameGroups && depth == 0):
		if e.length > 0 {
			into.own[e.tag] = value{}
		}
		return p.sequence(e, into, depth+1)
	case e.length == undefined:
		return p.sequence(e, nil, depth+1)
	case into == nil || vr == "" || e.length == 0:
		return p.skip(e.length)
	}
	if err := p.keep(min(e.length, p.size) * valueBytes); err != nil {
		return err
	}
	data, err := p.peek(e.length)
	if err == nil {
		into.own[e.tag], p.at = newValue(vr, data, p.bigEndian), p.at+e.length
	}
	return err
}

// keep counts the memory of one more entry.
func (p *parser) keep(bytes int64) error {
	const entry = 128
	p.kept += entry + bytes
	return p.limits.Afford(p.kept, "the DICOM header")
}

func (p *parser) endOf(e element) int64 {
	if e.length == undefined {
		return p.size + 1 // which is cut off, unless a delimiter comes first
	}
	return p.at + e.length
}

func (p *parser) sequence(e element, into *attributes, depth int) error {
	if depth > deepest {
		return codec.Malformed("the DICOM sequences are nested more than %d deep", deepest)
	}
	for end := p.endOf(e); p.at < end; {
		next, err := p.element()
		switch {
		case err != nil || next.tag == sequenceEnd:
			return err
		case next.tag != item:
			return codec.Malformed("a DICOM sequence has no item at byte %d", p.at)
		case into == nil && next.length != undefined:
			err = p.skip(next.length)
		case into != nil && e.tag == frameGroups:
			group := attributes{own: map[tag]value{}, parent: into}
			if err = p.keep(0); err == nil {
				err = p.dataset(&group, p.endOf(next), depth)
			}
			p.object.groups = append(p.object.groups, group)
		default:
			err = p.dataset(into, p.endOf(next), depth)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// pixelData finds the pixels, or each fragment of them.
func (p *parser) pixelData(e element) error {
	o := p.object
	if o.pixels = e; e.length != undefined {
		o.spans = []span{{offset: p.at, length: e.length}}
		return p.src.Need(p.at, e.length, "the pixel data")
	}
	for table := true; ; table = false { // the first item is a table of offsets, which is often empty
		next, err := p.element()
		switch {
		case err != nil || next.tag == sequenceEnd:
			return err
		case next.tag != item:
			return codec.Malformed("the pixel data has no fragment at byte %d", p.at)
		case !table && next.length > 0:
			start, _ := p.peek(2) // or the skip fails
			o.spans = append(o.spans, span{p.at, next.length, string(start) == "\xff\xd8"})
		}
		if err := cmp.Or(p.keep(0), p.skip(next.length)); err != nil {
			return err
		}
	}
}
