// Package npy reads and writes NumPy arrays. They do not name their axes, so those
// are guessed from their lengths.
package npy

import (
	"bytes"
	"context"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

const magic = "\x93NUMPY"

// Format is the .npy format.
var Format = codec.Format{
	Name:   ".npy",
	Magic:  func(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) },
	Open:   open,
	Create: create,
	Paging: codec.LikePages,
}

// native says that a page came from an array, whose shape is to come back.
type native struct{}

func (native) Kinds() []codec.Kind { return nil }

// guess returns the likeliest names for the axes of up to six lengths.
func guess(n []int64) (letters string, basis codec.Basis) {
	const mostSamples, fewChannels, leastSide = 4, 8, 16
	last := len(n) - 1
	if last < 2 {
		return "YX"[1-last:], codec.Described
	}
	// A long last axis is X if the one before makes a better picture with it than with the next.
	pixel := n[last] <= mostSamples || last > 2 && (n[last] < leastSide || n[last-2] >= min(n[last-1], n[last]) && n[last-1] != n[last])
	letters, basis = "YX", codec.Guessed
	switch {
	case pixel && (n[last] == 3 || n[last] == 4):
		letters += "S"
	case pixel:
		letters += "C"
	case last > 2 && n[last-2] <= fewChannels:
		letters = "CYX"
	}
	if leading := len(n) - len(letters); leading == 1 && letters[0] == 'C' {
		letters = "T" + letters
	} else {
		letters = "QQTZ"[4-leading:] + letters
	}
	if last > 2 && n[last] > mostSamples {
		basis = codec.Doubtful
	}
	return letters, basis
}

// shapeFor returns the guess as a shape. The lengths must have been checked.
func shapeFor(lengths []int64, firstRules bool) *codec.Shape {
	letters, basis := guess(lengths)
	if firstRules && len(lengths) == 4 && strings.HasSuffix(letters, "X") {
		letters = "ZYXC"
	}
	shape := &codec.Shape{Basis: basis}
	for i, n := range lengths {
		role := map[byte]codec.Role{'Y': codec.CountsRows, 'X': codec.CountsCols}[letters[i]]
		if i > strings.IndexByte(letters, 'X') {
			role = codec.CountsChannels
		}
		shape.Axes = append(shape.Axes, codec.Axis{Name: letters[i], Role: role, Length: int(n)})
	}
	return shape
}

func open(_ context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	const mostAxes = 6
	h, err := readHeader(src)
	if err != nil {
		return nil, err
	}
	if len(h.shape) == 0 || len(h.shape) > mostAxes {
		return nil, codec.Unsupported("a .npy array of %d dimensions", len(h.shape))
	}
	shape, pages := shapeFor(h.shape, limits.FirstRules), int64(1)
	for _, a := range shape.Axes {
		if a.Role == codec.CountsPages {
			pages *= min(int64(a.Length), codec.MaxPages+1)
			pages = min(pages, codec.MaxPages+1)
		}
	}
	rows, cols, channels := shape.Count(codec.CountsRows), shape.Count(codec.CountsCols), shape.Count(codec.CountsChannels)
	if err := codec.CheckSize(int64(rows), int64(cols), int64(channels)); err != nil {
		return nil, err
	}
	page := codec.Page{
		Rows: rows, Cols: cols, Channels: codec.ChannelsOf(shape.Axes[len(shape.Axes)-1].Name, channels),
		Sample: h.sample, White: h.white, Meta: codec.Metadata{Native: native{}},
	}
	if err := src.NeedPages(h.end, pages, page.Bytes(), limits); err != nil {
		return nil, err
	}
	if slices.Contains(page.Channels, codec.Alpha) && h.sample != codec.Uint8 {
		shape.Basis = codec.Doubtful
	}
	if h.fortran { // the first axis runs fastest, so the file's rows are the image's columns
		page.Rows, page.Cols, page.Orientation = page.Cols, page.Rows, codec.Transposed
	}
	file := &codec.File{Pages: slices.Repeat([]codec.Page{page}, int(pages)), Streams: true}
	shape.Attach(file.Pages)
	file.Read = func(ctx context.Context, index int, dst *codec.Window) error {
		return h.array(&page, shape, index).Read(ctx, src, limits.Threads, dst)
	}
	return file, nil
}

// array returns where a page is stored.
func (h *header) array(p *codec.Page, shape *codec.Shape, index int) codec.Array {
	a := codec.Interleaved(p, p.Coding(h.bigEndian), h.end)
	if !h.fortran {
		a.Offset += int64(index) * p.Bytes()
		return a
	}
	stride := int64(h.sample.Size())
	for i, at := range shape.Position(index) {
		if axis := shape.Axes[i]; axis.Role == codec.CountsPages {
			a.Offset, stride = a.Offset+int64(at)*stride, stride*int64(axis.Length)
		}
	}
	a.Col, a.Row, a.Channel = stride, stride*int64(p.Cols), stride*int64(p.Cols)*int64(p.Rows)
	return a
}

// planar is the encoder of an array whose channels come before its rows.
type planar struct {
	codec.Plain
	page *codec.Page
}

func (e *planar) Write(ctx context.Context, _, y int, planes [][]float64) error {
	return e.Sink.ByPlane(ctx, e.page, y, planes, func(y int, plane [][]float64) error { return e.Plain.Write(ctx, 0, y, plane) })
}

func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	p := &pages[0]
	plain := codec.Plain{Sink: sink, Coding: p.Coding(false)}
	var encoder codec.Encoder = &plain
	lengths := shortest(pages)
	_, wasArray := p.Meta.Native.(native)
	if own := codec.WholeShape(pages); own != nil && (wasArray || own.Basis == codec.Given) {
		if lengths = own.Lengths(); own.Planar() {
			encoder = &planar{plain, p}
		}
	} else if leading := own.Leading(); len(leading) > 1 {
		lengths = append((&codec.Shape{Axes: leading}).Lengths(), int64(p.Rows), int64(p.Cols))
		if len(p.Channels) > 1 {
			lengths = append(lengths, int64(len(p.Channels)))
		}
	}
	_, err := sink.Write(encodeHeader(p.Sample, lengths))
	return encoder, err
}

// shortest returns the fewest lengths that read back as the pages.
func shortest(pages []codec.Page) []int64 {
	p := &pages[0]
	all := []int64{int64(len(pages)), int64(p.Rows), int64(p.Cols), int64(len(p.Channels))}
	for _, lengths := range [][]int64{all[1:3], all[1:], all[:3]} {
		s := shapeFor(lengths, false)
		if s.Count(codec.CountsPages) == len(pages) && s.Count(codec.CountsChannels) == len(p.Channels) && s.Count(codec.CountsRows) == p.Rows {
			return lengths
		}
	}
	return all
}
