// Package mrc reads the MRC files of electron microscopy a rectangle at a time, and writes
// them a band at a time. Each section is a page, with its rows in the file's order.
package mrc

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
)

// Format is the MRC format.
var Format = codec.Format{
	Name: "MRC",
	Magic: func(head []byte) bool {
		h, ok := newHeader(head)
		return ok && h.stamped()
	},
	Resembles: func(head []byte) bool {
		h, _ := newHeader(head)
		return h.stamped() || h.sense() == senseOfSize+senseOfAxes
	},
	Open:         open,
	Create:       create,
	Samples:      []codec.Sample{codec.Uint8, codec.Int8, codec.Int16, codec.Uint16, codec.Float16, codec.Float32},
	Channels:     [][]codec.Channel{codec.GrayOnly, codec.RGB},
	BytesOfColor: true,
	Paging:       codec.LikePages,
	Keeps:        []codec.Kind{codec.KindMRC, codec.KindResolution, codec.KindSpacing, codec.KindAxes, codec.KindHistory},
}

// Gzip is MRC within gzip.
var Gzip = codec.WithinGzip(Format)

// source is what the pages of a file keep for the next one.
type source struct {
	header   header
	extended []byte
}

// native is a page's source, and the number of its section.
type native struct {
	*source
	section int
}

func (s *source) Kinds() (kinds []codec.Kind) {
	var details []string
	if s.header.hasAny(origin) || s.header.hasAny(starts) {
		details = append(details, "origin")
	}
	if axes, _ := s.header.axes(); !slices.IsSorted(axes[:]) {
		details = append(details, "order of axes")
	}
	if len(s.header.labels()) > 0 {
		details = append(details, "labels")
	}
	if len(s.extended) > 0 {
		details = append(details, "extended header")
	}
	if details != nil {
		kinds = append(kinds, codec.KindMRC.With(details))
	}
	return kinds
}

func open(_ context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	data, err := src.Bytes(0, headerBytes, "the MRC header")
	if err != nil {
		return nil, err
	}
	h, _ := newHeader(data)
	file := &codec.File{Streams: true}
	page, err := h.page(file)
	if err != nil {
		return nil, err
	}
	pageBytes, nibbles := page.Bytes(), h.Int(mode) == modeNibbles
	if nibbles {
		pageBytes = int64(page.Rows) * int64(codec.CeilDiv(page.Cols, 2))
	}
	s := &source{header: h}
	sections, extra := h.counts()[2], int64(h.Int(extendedBytes))
	if extra < 0 {
		return nil, codec.Malformed("the extended MRC header has %d bytes", extra)
	}
	if err := src.NeedPages(headerBytes+extra, int64(sections), pageBytes, limits); err != nil {
		return nil, err
	}
	if s.extended, err = src.Kept(headerBytes, extra, "the extended MRC header", limits); err != nil {
		return nil, err
	}
	h.modernize()
	s.nameExtended()
	file.Pages = slices.Repeat([]codec.Page{page}, sections)
	for i := range file.Pages {
		file.Pages[i].Meta.Native = native{s, i}
	}
	h.calibrate(file)
	coding := page.Coding(h.BigEndian)
	file.Read = func(ctx context.Context, index int, dst *codec.Window) error {
		offset := headerBytes + extra + int64(index)*pageBytes
		if nibbles {
			return readNibbles(ctx, src, offset, &page, dst)
		}
		return codec.Interleaved(&page, coding, offset).Read(ctx, src, limits.Threads, dst)
	}
	return file, nil
}

// page describes a section.
func (h header) page(file *codec.File) (codec.Page, error) {
	const deltaVision = -16224
	n, m := h.counts(), h.Int(mode)
	p := codec.Page{Rows: n[1], Cols: n[0], Channels: codec.GrayOnly, Sample: modes[m]}
	switch {
	case !h.stamped() && h.Int(creator) == deltaVision:
		return p, codec.Unsupported("a DeltaVision or Priism file")
	case m == modeComplexInt || m == modeComplexFloat:
		return p, codec.Unsupported("an MRC file of complex numbers (mode %d)", m)
	case !p.Sample.Valid():
		return p, codec.Unsupported("MRC mode %d", m)
	case m == 0 && h.flagged(twoInAByte):
		return p, codec.Unsupported("an MRC file of mode 0 with two samples in a byte")
	case m == 0:
		var certain bool
		if p.Sample, certain = h.byteType(); !certain {
			file.Notes = append(file.Notes,
				"the MRC header leaves the sign of its bytes open; they are read as unsigned")
		}
	case m == modeRGB:
		p.Channels = codec.RGB
	case m == modeNibbles:
		p.White = 15
	}
	if m != modeRGB {
		p.Calibration = codec.Measurements("")
	}
	if p.Sample == codec.Int8 && h.fromIMOD() { // which shows them with 128 added
		p.Range = [2]float64{float64(math.MinInt8) / math.MaxInt8, 1}
	}
	return p, codec.CheckSize(int64(p.Rows), int64(p.Cols), 1)
}

// calibrate gives the pages their axes.
func (h header) calibrate(file *codec.File) {
	axes, _ := h.axes()
	basis, depth := codec.Described, h.depth()
	t := codec.Axis{Name: 'T', Length: len(file.Pages) / depth}
	z := codec.Axis{Name: 'Z', Length: depth, Spacing: h.spacing(axes[2]), Unit: codec.Angstrom}
	if h.isImages() {
		t.Length, z.Length = len(file.Pages), 1
	} else if h.Int(spaceGroup) == groupImages && depth > 1 {
		basis = codec.Guessed
	}
	if !slices.IsSorted(axes[:]) {
		file.Notes = append(file.Notes, fmt.Sprintf("the axes that are read as X, Y and Z are the map's %c, %c and %c",
			"XYZ"[axes[0]], "XYZ"[axes[1]], "XYZ"[axes[2]]))
	}
	codec.Calibrate(file.Pages, basis, h.spacing(axes[0]), h.spacing(axes[1]), codec.Angstrom, t, z)
}

// readNibbles reads samples of four bits. Each row starts a byte, and each byte with its low half.
func readNibbles(ctx context.Context, src *codec.Source, offset int64, p *codec.Page, dst *codec.Window) error {
	r, coding := dst.Rect, p.Coding(false)
	first, rowBytes := r.Min.X/2, int64(codec.CeilDiv(p.Cols, 2))
	packed := make([]byte, codec.CeilDiv(r.Max.X, 2)-first)
	row := make([]byte, 2*len(packed))
	return codec.Each(ctx, 1, r.Dy(), func(_, i int) error {
		y := r.Min.Y + i
		if err := codec.ReadFull(src, packed, offset+int64(y)*rowBytes+int64(first)); err != nil {
			return codec.Blame("the pixel data", err)
		}
		for k, b := range packed {
			row[2*k], row[2*k+1] = b&15, b>>4
		}
		dst.PutPixels(&coding, 2*first, y, row)
		return nil
	})
}
