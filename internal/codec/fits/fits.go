// Package fits reads FITS files a rectangle at a time, and writes them a band at
// a time. Each plane of each image is a page, with its rows in the file's order.
package fits

import (
	"bytes"
	"cmp"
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

const magic = "SIMPLE  ="

// Format is the FITS format.
var Format = codec.Format{
	Name:     "FITS",
	Magic:    func(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) },
	Open:     open,
	Create:   create,
	Samples:  samples,
	Channels: channels,
	Paging:   codec.AnyPages,
	Blanks:   true,
	Keeps:    keeps,
}

var (
	samples = []codec.Sample{codec.Uint8, codec.Uint16, codec.Uint32, codec.Uint64,
		codec.Int8, codec.Int16, codec.Int32, codec.Int64, codec.Float32, codec.Float64}
	channels = [][]codec.Channel{codec.GrayOnly, codec.RGB}
	keeps    = []codec.Kind{codec.KindCards}
)

// unit is a header and the shape of its data.
type unit struct {
	header header
	bitpix int64
	axes   []int64
	// The header is at start, the data at data, and their last byte before end.
	start, data, end int64
}

// native is what the pages of one image keep for the next FITS file.
type native struct {
	unit
	// primary is the file's first unit if that is no image, and before and after
	// are the units around this one that are not pages, all as they were stored.
	primary, before, after []byte
}

func (n *native) Kinds() []codec.Kind {
	if len(n.header.described()) > 0 || len(n.primary)+len(n.before)+len(n.after) > 0 {
		return keeps
	}
	return nil
}

// parser holds what is needed while a file is opened.
type parser struct {
	src    *codec.Source
	limits codec.Limits
	most   int64 // bytes that src can have
	budget int64 // bytes that metadata may still take

	file            codec.File
	arrays          []codec.Array
	images          []*native
	primary, others []byte   // units that are only copied
	companions      []string // the names of those that are images
}

func open(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	return parse(ctx, src, limits, math.MaxInt64)
}

func parse(ctx context.Context, src *codec.Source, limits codec.Limits, most int64) (*codec.File, error) {
	p := &parser{src: src, limits: limits, most: most, budget: limits.Memory / 8}
	for at, more := int64(0), true; more; {
		u, err := p.readUnit(at)
		if err == nil {
			err = cmp.Or(ctx.Err(), p.add(u))
		}
		if err != nil {
			return nil, err
		}
		at = u.end + padding(u.end)
		if more, err = p.extensionAt(at); err != nil {
			return nil, err
		}
	}
	if len(p.images) == 0 {
		return nil, codec.Unsupported("a FITS file without an image")
	}
	p.images[len(p.images)-1].after = p.others
	if len(p.images) > 1 {
		p.file.Notes = append(p.file.Notes, fmt.Sprintf("all %d images in the FITS file are read as pages", len(p.images)))
	}
	if len(p.companions) > 0 {
		slices.Sort(p.companions)
		p.file.Notes = append(p.file.Notes, fmt.Sprintf("the FITS extensions %s hold flags or errors: FITS output copies them whole and unchanged",
			strings.Join(slices.Compact(p.companions), ", ")))
	}
	p.file.Streams = true
	p.file.Read = func(ctx context.Context, page int, dst *codec.Window) error {
		return p.arrays[page].Read(ctx, src, limits.Threads, dst)
	}
	return &p.file, nil
}

func (p *parser) extensionAt(offset int64) (bool, error) {
	const opening = "XTENSION"
	head := make([]byte, len(opening))
	n, err := p.src.ReadAt(head, offset)
	if err != nil && !errors.Is(err, io.EOF) {
		return false, codec.Blame("the FITS file", err)
	}
	return n > 0 && opening[:n] == string(head[:n]), nil
}

func (p *parser) readUnit(at int64) (u unit, err error) {
	u.start = at
	if u.header, u.data, err = readHeader(p.src, at); err != nil {
		return u, err
	}
	if p.budget -= 2 * (u.data - at); p.budget < 0 {
		return u, codec.TooLarge("the FITS headers need more memory than is allowed (-max-memory)")
	}
	h := u.header
	u.bitpix, err = h.integer("BITPIX", -64, 64)
	if _, ok := storedSample(u.bitpix); err != nil || !ok {
		return u, codec.Malformed("the FITS card BITPIX is missing or invalid")
	}
	count, err := h.integer("NAXIS", 0, 999)
	if err != nil {
		return u, err
	}
	elements := float64(min(count, 1)) // exact as far as a file can reach
	for i := range count {
		n, err := h.integer("NAXIS"+strconv.FormatInt(i+1, 10), 0, math.MaxInt64)
		if err != nil {
			return u, err
		}
		u.axes, elements = append(u.axes, n), min(elements*float64(n), 1<<60)
	}
	if heap, err := h.integer("PCOUNT", 0, 1<<50); err == nil && at > 0 {
		elements += float64(heap)
	}
	u.end = u.data + int64(min(elements*math.Abs(float64(u.bitpix))/8, 1<<60))
	return u, nil
}

func (p *parser) add(u unit) error {
	switch kind := u.header.value("XTENSION"); {
	case u.header.value("ZIMAGE") == "T":
		return codec.Unsupported("tile-compressed FITS; funpack expands it")
	case u.header.value("GROUPS") == "T" && u.start == 0 && u.end == u.data && len(u.axes) > 0:
		return codec.Unsupported("FITS random groups")
	case kind == "IMAGE" && len(p.images) > 0 && isCompanion(u.header.value("EXTNAME")):
		p.companions = append(p.companions, u.header.value("EXTNAME"))
	case (u.start == 0 || kind == "IMAGE") && len(u.axes) > 0 && !slices.Contains(u.axes, 0):
		return p.addImage(u)
	}
	return p.addOther(u)
}

// isCompanion reports whether an extension's name marks the flags, weights or
// errors of another image, which smoothing would spoil.
func isCompanion(name string) bool {
	name = strings.ToUpper(name)
	return strings.HasPrefix(name, "VAR_") || slices.Contains([]string{"DQ", "MASK", "FLAGS", "QUALITY", "CON", "CTX",
		"WHT", "WEIGHT", "AREA", "ERR", "ERROR", "SIGMA", "UNCERT", "UNCERTAINTY", "VAR", "VARIANCE", "IVAR"}, name)
}

// need checks that the unit's data exist, without inflating what cannot be there.
func (p *parser) need(u *unit) error {
	if u.end > p.most {
		return codec.Malformed("the file is too short for the %d bytes that a FITS header claims", u.end-u.data)
	}
	return p.src.Need(u.data, u.end-u.data, "the FITS data")
}

// addOther keeps a table, a companion or a bare header, so that it can be copied.
func (p *parser) addOther(u unit) error {
	if err := p.need(&u); err != nil {
		return err
	}
	if size := u.end - u.data; size > p.budget/2 || u.end-u.start > codec.MaxMetadata {
		p.file.Notes = append(p.file.Notes, fmt.Sprintf("the FITS extension %q of %d bytes is too large to keep", u.header.value("EXTNAME"), size))
		return nil
	}
	stored, err := p.src.Bytes(u.start, u.end-u.start, "a FITS extension")
	if err != nil {
		return err
	}
	p.budget -= u.end - u.data
	filler := "\x00"
	if u.header.value("XTENSION") == "TABLE" {
		filler = " "
	}
	if stored = append(stored, strings.Repeat(filler, int(padding(u.end)))...); u.start == 0 {
		p.primary = stored
	} else {
		p.others = append(p.others, stored...)
	}
	return nil
}

func (p *parser) addImage(u unit) error {
	shape := append(slices.Clone(u.axes), 1)
	if err := codec.CheckSize(shape[1], shape[0], 1); err != nil {
		return err
	}
	if err := p.need(&u); err != nil {
		return err
	}
	n := &native{unit: u, primary: p.primary, before: p.others}
	page := codec.Page{Rows: int(shape[1]), Cols: int(shape[0]), Channels: codec.GrayOnly, StackChannel: len(p.images)}
	page.Meta.Native = n
	if u.isRGB() {
		page.Channels = codec.RGB
	}
	coding, err := u.coding(&page)
	if err != nil {
		return err
	}
	size := int64(coding.Sample.Size())
	array := codec.Array{Coding: coding, Offset: u.data, Col: size, Row: size * shape[0], Channel: size * shape[0] * shape[1]}
	count := u.pages()
	if err := p.limits.AffordPages(int64(len(p.arrays)) + count); err != nil {
		return err
	}
	for range count {
		p.file.Pages, p.arrays = append(p.file.Pages, page), append(p.arrays, array)
		array.Offset += array.Channel * int64(len(page.Channels))
	}
	p.images, p.others = append(p.images, n), nil
	return nil
}

// isRGB reports whether the third axis is marked as colour.
func (u *unit) isRGB() bool {
	return len(u.axes) >= 3 && u.axes[2] == 3 && u.header.value("CTYPE3") == "RGB"
}

// pageAxes returns the axes that count pages.
func (u *unit) pageAxes() []int64 {
	if u.isRGB() {
		return u.axes[3:]
	}
	return u.axes[min(2, len(u.axes)):]
}

// pages returns their number. The data must exist, or it may overflow.
func (u *unit) pages() int64 {
	count := int64(1)
	for _, n := range u.pageAxes() {
		count *= n
	}
	return count
}
