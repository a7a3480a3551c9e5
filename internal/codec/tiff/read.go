package tiff

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"

	"example.com/exactpath/internal/codec"
)

// largeBlock is the size above which a block is not decompressed again and again.
const largeBlock = 1 << 20

// reader serves rectangles of the pages of one file.
type reader struct {
	src     *codec.Source
	limits  codec.Limits
	layouts []*layout
	workers []worker

	// A large compressed block that is read in parts is decompressed into
	// inflated at its second visit. These fields are for one page, current.
	current  *layout
	visited  map[int]bool
	places   map[int]int64
	inflated codec.Spool
}

// worker holds one goroutine's buffers.
type worker struct {
	decompressor
	chunk, padded, colors []byte
}

func (r *reader) read(ctx context.Context, page int, dst *codec.Window) error {
	l := r.layouts[page]
	if array, ok := l.array(); ok {
		return array.Read(ctx, r.src, r.limits.Threads, dst)
	}
	if r.workers == nil {
		r.workers = make([]worker, r.limits.Threads)
	}
	blocks := l.blocksIn(dst.Rect)
	if err := r.inflateRevisited(ctx, l, blocks, dst.Rect); err != nil {
		return err
	}
	return codec.Each(ctx, r.limits.Threads, len(blocks), func(w, i int) error {
		return l.blame(blocks[i], r.readBlock(ctx, &r.workers[w], l, blocks[i], dst))
	})
}

// array returns the page as one plain array, if it is one.
func (l *layout) array() (codec.Array, bool) {
	offset, _ := l.extent(0)
	a := codec.Interleaved(&l.page, l.coding, offset)
	if l.planes > 1 {
		a.Col, a.Row = a.Channel, int64(l.rowBytes)
		a.Channel = a.Row * int64(l.page.Rows)
	}
	return a, l.contiguous && !l.packed() && !l.inverted && !l.reversedBits && l.palette == nil
}

func (l *layout) blame(block int, err error) error {
	if err == nil {
		return nil
	}
	return codec.Blame(fmt.Sprintf("%s %d", l.blockName(), block), err)
}

// blocksIn lists the blocks that meet r.
func (l *layout) blocksIn(r image.Rectangle) (blocks []int) {
	for plane := range l.planes {
		for y := r.Min.Y / l.blockRows; y*l.blockRows < r.Max.Y; y++ {
			for x := r.Min.X / l.blockCols; x*l.blockCols < r.Max.X; x++ {
				blocks = append(blocks, (plane*l.down+y)*l.across+x)
			}
		}
	}
	return blocks
}

// bounds returns the part of the image that a block covers.
func (l *layout) bounds(block int) image.Rectangle {
	x, y := block%l.across*l.blockCols, block/l.across%l.down*l.blockRows
	return image.Rect(x, y, min(x+l.blockCols, l.page.Cols), y+l.rowsIn(block))
}

func (r *reader) inflateRevisited(ctx context.Context, l *layout, blocks []int, wanted image.Rectangle) error {
	if l != r.current {
		r.current, r.visited, r.places = l, map[int]bool{}, map[int]int64{}
		if err := r.inflated.Close(); err != nil {
			return err
		}
	}
	if l.compression == uncompressed || l.blockBytes() <= largeBlock {
		return nil
	}
	for _, block := range blocks {
		if _, done := r.places[block]; done || l.bounds(block).In(wanted) {
			continue
		}
		if r.visited[block] {
			if err := r.inflate(ctx, l, block); err != nil {
				return l.blame(block, err)
			}
		}
		r.visited[block] = true
	}
	return nil
}

func (r *reader) inflate(ctx context.Context, l *layout, block int) error {
	stream, err := r.workers[0].open(ctx, r, l, block)
	if err != nil {
		return err
	}
	place := r.inflated.Size()
	if _, err := io.CopyN(&r.inflated, codec.Cancelable(ctx, stream), int64(l.rowsIn(block))*int64(l.rowBytes)); err != nil {
		return err
	}
	if err := l.checkEnd(ctx, stream, block); err != nil {
		return err
	}
	r.places[block] = place
	return nil
}

// readBlock puts the rows of a block that dst wants.
func (r *reader) readBlock(ctx context.Context, w *worker, l *layout, block int, dst *codec.Window) error {
	bounds := l.bounds(block)
	part := bounds.Intersect(dst.Rect)
	skip, length := int64(part.Min.Y-bounds.Min.Y)*int64(l.rowBytes), int64(part.Dy())*int64(l.rowBytes)
	if place, ok := r.places[block]; ok {
		return w.putRows(ctx, io.NewSectionReader(&r.inflated, place+skip, length), l, block, dst)
	}
	if l.compression == uncompressed {
		offset, _ := l.extent(block)
		return w.putRows(ctx, l.bitOrdered(io.NewSectionReader(r.src, offset+skip, length)), l, block, dst)
	}
	stream, err := w.open(ctx, r, l, block)
	if err != nil {
		return err
	}
	if _, err := io.CopyN(io.Discard, codec.Cancelable(ctx, stream), skip); err != nil {
		return err
	}
	if err := w.putRows(ctx, stream, l, block, dst); err != nil || part.Max.Y < bounds.Max.Y {
		return err
	}
	return l.checkEnd(ctx, stream, block)
}

// checkEnd reads what follows the last row within the image, which lets the
// decompressor check its sum. A missing end mark is common, and harmless.
func (l *layout) checkEnd(ctx context.Context, stream io.Reader, block int) error {
	padding := int64(l.blockRows-l.rowsIn(block)) * int64(l.rowBytes)
	_, err := io.CopyN(io.Discard, codec.Cancelable(ctx, stream), padding+1)
	switch {
	case err == nil:
		return fmt.Errorf("it inflates past its size of %d bytes", l.blockBytes())
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil
	}
	return err
}

// putRows takes from stream the rows of a block that dst wants.
func (w *worker) putRows(ctx context.Context, stream io.Reader, l *layout, block int, dst *codec.Window) error {
	bounds := l.bounds(block)
	part, plane := bounds.Intersect(dst.Rect), block/(l.across*l.down)
	for y := part.Min.Y; y < part.Max.Y; {
		if err := ctx.Err(); err != nil {
			return err
		}
		chunk := codec.Sized(&w.chunk, l.rowBytes*min(max(1, codec.ChunkBytes/l.rowBytes), part.Max.Y-y))
		if _, err := io.ReadFull(stream, chunk); err != nil {
			return err
		}
		for ; len(chunk) > 0; chunk, y = chunk[l.rowBytes:], y+1 {
			w.putRow(l, w.plainRow(l, chunk[:l.rowBytes]), plane, image.Pt(bounds.Min.X, y), dst)
		}
	}
	return nil
}

// plainRow turns a stored row into samples of l.coding.
func (w *worker) plainRow(l *layout, row []byte) []byte {
	size, stride := l.coding.Sample.Size(), l.samples/l.planes
	switch {
	case l.predictor == integerPredictor:
		accumulate(row, size, stride, l.coding.BigEndian)
	case l.predictor == floatPredictor:
		gatherFloats(codec.Sized(&w.padded, len(row)), row, size, stride, l.coding.BigEndian)
		return w.padded
	case l.packed():
		unpack(codec.Sized(&w.padded, l.blockCols*stride*size), row, l.bits, &l.coding)
		return w.padded
	}
	return row
}

// putRow puts a plain row of a block, which starts at the pixel at.
func (w *worker) putRow(l *layout, row []byte, plane int, at image.Point, dst *codec.Window) {
	size, perPixel := l.coding.Sample.Size(), l.samples/l.planes
	gained := len(l.page.Channels) - l.samples // by a palette
	for i := range perPixel {
		switch sample := plane + i; {
		case sample == 0 && l.palette != nil:
			p := l.palette
			for channel := range p.colors {
				p.lookUp(codec.Sized(&w.colors, l.blockCols*p.size), channel, row, perPixel*size, &l.coding)
				dst.Put(&p.coding, channel, at.X, at.Y, l.blockCols, w.colors, p.size)
			}
		case sample == 0 && l.inverted:
			coding := inverse(l.coding)
			dst.Put(&coding, 0, at.X, at.Y, l.blockCols, row, perPixel*size)
		default:
			dst.Put(&l.coding, sample+gained, at.X, at.Y, l.blockCols, row[i*size:], perPixel*size)
		}
	}
}
