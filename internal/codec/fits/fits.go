// Package fits reads FITS files a rectangle at a time, and writes them a band at
// a time. Each plane of each picture is a page, with its rows in the file's order.
// All other units are copied.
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
	Packs:    packs,
	Keeps:    keeps,
}

// Gzip is FITS within gzip.
var Gzip = codec.WithinGzip(Format)

var (
	samples = []codec.Sample{codec.Uint8, codec.Uint16, codec.Uint32, codec.Uint64,
		codec.Int8, codec.Int16, codec.Int32, codec.Int64, codec.Float32, codec.Float64}
	channels = [][]codec.Channel{codec.GrayOnly, codec.RGB}
	keeps    = []codec.Kind{codec.KindCards, codec.KindExtensions, codec.KindScale, codec.KindUnit, codec.KindHistory}
)

// native is what the pages of one picture keep for the next FITS file.
type native struct {
	*unit
	all []*unit // the file's, in order
}

func (n *native) Kinds() (kinds []codec.Kind) {
	if len(n.header.described()) > 0 || n.number > 0 && len(n.all[0].header.described()) > 0 {
		kinds = append(kinds, codec.KindCards)
	}
	if slices.ContainsFunc(n.all, func(u *unit) bool { return !u.picture && u.size > 0 }) {
		kinds = append(kinds, codec.KindExtensions)
	}
	return kinds
}

// parser holds what is needed while a file is opened.
type parser struct {
	src    *codec.Source
	limits codec.Limits
	budget int64 // bytes that metadata may still take

	units []*unit
	file  codec.File
	reads []func(context.Context, *codec.Window) error // one for each page
}

func open(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	p := &parser{src: src, limits: limits, budget: limits.Memory / 8}
	for at, more := int64(0), true; more; {
		u, end, err := p.readUnit(at)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		p.units, at = append(p.units, u), end+padding(end)
		if more, err = p.extensionAt(at); err != nil {
			return nil, err
		}
	}
	if err := choosePictures(p.units, limits); err != nil {
		return nil, err
	}
	assignOwners(p.units)
	p.file.Streams = true
	for _, u := range p.units {
		add := p.keep
		if u.picture {
			add = p.addPicture
		}
		if err := add(u); err != nil {
			return nil, err
		}
	}
	p.file.Notes = choiceNotes(p.units)
	p.file.Read = func(ctx context.Context, page int, dst *codec.Window) error { return p.reads[page](ctx, dst) }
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

// readUnit returns the unit whose header is at an offset, and the end of its data.
func (p *parser) readUnit(at int64) (*unit, int64, error) {
	h, data, err := readHeader(p.src, at)
	if err != nil {
		return nil, 0, err
	}
	if p.budget -= 2 * (data - at); p.budget < 0 {
		return nil, 0, codec.TooLarge("the FITS headers need more memory than is allowed (ReadOptions.MaxMemory)")
	}
	u, err := newUnit(h, len(p.units))
	switch {
	case err != nil:
	case h.value("GROUPS") == "T" && at == 0 && u.size == 0 && len(u.axes) > 0:
		err = codec.Unsupported("FITS random groups")
	case u.isImage() && float64(u.axes[0])*float64(u.rows()) > codec.MaxPixels:
		err = codec.CheckSize(u.rows(), u.axes[0], 1)
	default:
		err = p.src.Need(data, u.size, "the FITS data")
	}
	if err != nil {
		return nil, 0, err
	}
	end := data + u.size
	if u.data = io.NewSectionReader(p.src, data, u.size); h.value("ZIMAGE") == "T" {
		err = u.expand(p.limits)
	}
	return u, end, err
}

// keep brings a unit that is only copied into memory if there is room, so that it
// outlives the file. Otherwise it is read as it is written.
func (p *parser) keep(u *unit) error {
	size := u.data.Size()
	if size > min(p.budget/2, codec.MaxMetadata) {
		return nil
	}
	p.budget -= size
	stored := make([]byte, size)
	err := codec.ReadFull(u.data, stored, 0)
	u.data = io.NewSectionReader(bytes.NewReader(stored), 0, size)
	return codec.Blame("a FITS extension", err)
}

func (p *parser) addPicture(u *unit) error {
	if err := cmp.Or(u.refusal, codec.CheckSize(u.rows(), u.axes[0], 1)); err != nil {
		return err
	}
	page := codec.Page{Rows: int(u.rows()), Cols: int(u.axes[0]), Channels: codec.GrayOnly, StackChannel: u.pictureIndex}
	n := &native{u, p.units}
	page.Meta.Native = n
	if len(p.units) > 1 {
		page.Name = u.name()
	}
	if len(u.axes) >= 3 && u.axes[2] == 3 {
		if u.header.value("CTYPE3") == "RGB" || strings.EqualFold(u.header.value("COLORSPC"), "RGB") && !p.limits.FirstRules {
			page.Channels = codec.RGB
		}
	} else {
		page.Mosaic, page.MosaicShift = u.header.mosaic(), u.mosaicShift()
	}
	coding, err := u.coding(&page)
	if err != nil {
		return err
	}
	if scaled := coding.Div == 1 && (coding.Mul != 1 || coding.Add != 0); scaled || n.calibrated() {
		page.Calibration = codec.Measurements(cmp.Or(u.header.value("BUNIT"), p.units[0].header.value("BUNIT")))
	}
	perPage := int64(len(page.Channels))
	count := u.planes() / perPage
	if err := p.limits.AffordPages(int64(len(p.reads)) + count); err != nil {
		return err
	}
	for i := range count {
		p.reads = append(p.reads, u.reader(coding, i*perPage, len(page.Channels), p.limits.Threads))
	}
	pages := slices.Repeat([]codec.Page{page}, int(count))
	u.shape(perPage > 1).Attach(pages)
	p.file.Pages = append(p.file.Pages, pages...)
	p.file.Streams = p.file.Streams && (u.tiles == nil || u.tiles.small())
	return nil
}

// shape returns the picture's array as NumPy has it, with the last FITS axis first.
func (u *unit) shape(rgb bool) *codec.Shape {
	s, free := new(codec.Shape), "ZT"
	for i, length := range u.axes {
		number := strconv.Itoa(i + 1)
		a, kind := codec.Axis{Name: 'Q', Length: int(length)}, u.header.value("CTYPE"+number)
		switch {
		case i == 0:
			a.Name, a.Role = 'X', codec.CountsCols
		case i == 1:
			a.Name, a.Role = 'Y', codec.CountsRows
		case i == 2 && rgb:
			a.Name, a.Role = 'S', codec.CountsChannels
		case (kind == "TIME" || kind == "UTC") && strings.Contains(free, "T"):
			a.Name = 'T'
		case length > 1 && free != "":
			a.Name = free[0]
		}
		free = strings.Trim(free, string(a.Name))
		if a.Role == codec.CountsPages && length > 1 && kind == "" {
			s.Basis = codec.Guessed
		}
		// Axes without a unit each have their own default, so such a pixel compares with nothing.
		unit := u.header.value("CUNIT" + number)
		if step, err := u.header.number("CDELT"+number, 0); err == nil && (a.Role == codec.CountsPages || unit != "") {
			a.Spacing, a.Unit = math.Abs(step), unit
		}
		s.Axes = slices.Insert(s.Axes, 0, a)
	}
	return s
}

// choiceNotes tells which images are read, if there was a choice.
func choiceNotes(units []*unit) []string {
	var pictures, copied []string
	for _, u := range units {
		if u.picture {
			pictures = append(pictures, u.name())
		} else if u.isImage() {
			copied = append(copied, u.name())
		}
	}
	if len(pictures)+len(copied) == 1 {
		return nil
	}
	note := "the FITS images taken for pictures are " + brief(pictures)
	if len(copied) > 0 {
		note += "; FITS output copies " + brief(copied)
	}
	return []string{note + "; ReadOptions.HDUs chooses others"}
}

func brief(names []string) string {
	const most = 24
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
