package codec

import (
	"context"
	"io"
)

// Array is a page of plain samples at regular places in a file.
type Array struct {
	Coding Coding
	// The sample (x, y) of channel c starts at Offset + x·Col + y·Row + c·Channel.
	Offset, Col, Row, Channel int64
}

// Interleaved returns the array of a page whose pixels follow each other from offset.
func Interleaved(p *Page, c Coding, offset int64) Array {
	size := int64(c.Sample.Size())
	pixel := size * int64(len(p.Channels))
	return Array{Coding: c, Offset: offset, Col: pixel, Row: pixel * int64(p.Cols), Channel: size}
}

// Read fills dst, reading little but what it needs, a chunk at a time.
func (a Array) Read(ctx context.Context, src io.ReaderAt, threads int, dst *Window) error {
	r := dst.Rect
	// One read brings all the channels that lie within a pixel, of a part of a
	// long row, or of several rows if the window covers most of them.
	together := len(dst.planes)
	if a.Channel > a.Col {
		together = 1
	}
	cols, rows := min(r.Dx(), int(max(1, ChunkBytes/a.Col))), 1
	if 2*int64(cols)*a.Col > a.Row {
		rows = int(max(1, ChunkBytes/a.Row))
	}
	across, down := CeilDiv(r.Dx(), cols), CeilDiv(r.Dy(), rows)
	buffers := make([][]byte, threads)
	return Each(ctx, threads, across*down*len(dst.planes)/together, func(worker, i int) error {
		x, y, first := r.Min.X+i%across*cols, r.Min.Y+i/across%down*rows, i/(across*down)
		width, height := min(cols, r.Max.X-x), min(rows, r.Max.Y-y)
		chunk := Sized(&buffers[worker], int(a.at(width-1, height-1, together-1))+a.Coding.Sample.Size())
		if err := ReadFull(src, chunk, a.Offset+a.at(x, y, first)); err != nil {
			return Blame("the pixel data", err)
		}
		for dy := range height {
			for c := range together {
				dst.Put(&a.Coding, first+c, x, y+dy, width, chunk[a.at(0, dy, c):], int(a.Col))
			}
		}
		return nil
	})
}

func (a *Array) at(x, y, channel int) int64 {
	return int64(x)*a.Col + int64(y)*a.Row + int64(channel)*a.Channel
}
