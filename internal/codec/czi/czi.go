// Package czi reads the images of Zeiss microscopes.
//
// A file is a chain of segments. One is a directory of the sub-blocks, each of which holds a
// rectangle of pixels at a place in a many-dimensional array, and one is a description in XML.
package czi

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"example.com/exactpath/internal/codec"
)

// Format is CZI. It is only read.
var Format = codec.Format{
	Name:       "CZI",
	Magic:      func(head []byte) bool { return bytes.HasPrefix(head, []byte(fileSegment)) },
	Open:       open,
	HasSeries:  true,
	Microscope: true,
}

// The names of the segments.
const (
	fileSegment        = "ZISRAWFILE"
	directorySegment   = "ZISRAWDIRECTORY"
	blockSegment       = "ZISRAWSUBBLOCK"
	metadataSegment    = "ZISRAWMETADATA"
	attachmentsSegment = "ZISRAWATTDIR"
	attachmentSegment  = "ZISRAWATTACH"
)

// segmentHead is the bytes of a segment's name and sizes, which its content follows.
const segmentHead = 32

func int32At(b []byte, at int) int   { return int(int32(binary.LittleEndian.Uint32(b[at:]))) }
func int64At(b []byte, at int) int64 { return int64(binary.LittleEndian.Uint64(b[at:])) }

// segment returns the first n bytes of the content of the segment at offset, which holds what.
func segment(src *codec.Source, offset int64, name string, n int64, what string) ([]byte, error) {
	data, err := src.Bytes(offset, segmentHead+n, what)
	if err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(data, []byte(name+"\x00")) {
		return nil, codec.Malformed("%s is not at byte %d, where it should be", what, offset)
	}
	return data[segmentHead:], nil
}

// header says where the other segments are, with 0 for those that are absent.
type header struct {
	directory, metadata, attachments int64
	// unfinished says that the writer did not close the file.
	unfinished bool
}

func readHeader(src *codec.Source) (header, error) {
	data, err := segment(src, 0, fileSegment, 80, "the CZI header")
	if err != nil {
		return header{}, err
	}
	h := header{directory: int64At(data, 52), metadata: int64At(data, 60), unfinished: int32At(data, 68) != 0, attachments: int64At(data, 72)}
	switch version := int32At(data, 0); {
	case version != 1:
		return h, unsupported("version %d", version)
	case int32At(data, 48) != 0:
		return h, errManyFiles
	case h.directory == 0:
		return h, codec.Malformed("the CZI file has no directory of sub-blocks; its writing was probably interrupted")
	}
	return h, nil
}

var errManyFiles = unsupported("its image in several files")

// unsupported refuses a feature that Bio-Formats can convert.
func unsupported(format string, args ...any) error {
	return codec.Unsupported("CZI with %s; convert it with Bio-Formats: bfconvert in.czi out.ome.tif", fmt.Sprintf(format, args...))
}

func open(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	h, err := readHeader(src)
	if err != nil {
		return nil, err
	}
	blocks, err := readDirectory(ctx, src, h.directory, limits)
	if err != nil {
		return nil, err
	}
	meta, err := readMetadata(src, h, limits)
	if err != nil {
		return nil, err
	}
	all := splitSeries(withoutPyramid(blocks))
	if len(all) == 0 {
		return nil, codec.Malformed("the CZI file has no image at full resolution")
	}
	names := seriesNames(all, meta)
	chosen, notes, err := limits.ChooseSeries(names)
	if err != nil {
		return nil, err
	}
	s := all[chosen]
	if err := s.locate(ctx, src); err != nil {
		return nil, err
	}
	m, err := layOut(ctx, s, limits)
	if err != nil {
		return nil, err
	}

	page := codec.Page{Rows: m.bounds.Dy(), Cols: m.bounds.Dx(), Sample: s.pixel().sample, Channels: s.pixel().channels()}
	if len(all) > 1 {
		page.Name = names[chosen]
	}
	r := newReader(src, limits, s, m)
	if r.masked {
		page.Channels = append(slices.Clip(page.Channels), codec.Mask)
	}
	pages := slices.Repeat([]codec.Page{page}, len(m.planes))
	meta.describe(pages, s, m)
	if h.unfinished {
		notes = append(notes, "the program that wrote the CZI file did not close it, so some of the image may be lacking")
	}
	return &codec.File{
		Pages: pages, Notes: slices.Concat(notes, m.notes(r.masked), meta.notes),
		Streams: true, Buffers: r.bufferBytes, Read: r.read, Scratch: r.cache,
	}, nil
}
