package tiff

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"

	"example.com/exactpath/internal/codec"
)

// reader serves rectangles of the pages of one file.
type reader struct {
	src     *codec.Source
	limits  codec.Limits
	layouts []*layout
	workers []worker
	cache   cache
	masks   *reader // that of the pages' masks, whose layouts may be nil
}

// worker holds one goroutine's buffers.
type worker struct {
	decompressor
	chunk, padded, colors []byte
}

func (r *reader) read(ctx context.Context, page int, dst *codec.Window) error {
	l := r.layouts[page]
	if r.masks != nil && r.masks.layouts[page] != nil {
		if err := r.masks.read(ctx, page, dst.Channels(len(l.page.Channels), 1)); err != nil {
			return err
		}
		dst = dst.Channels(0, len(l.page.Channels))
	}
	if array, ok := l.array(); ok {
		return array.Read(ctx, r.src, r.limits.Threads, dst)
	}
	if r.workers == nil {
		r.workers = make([]worker, r.limits.Threads)
	}
	blocks := l.blocksIn(dst.Rect)
	if err := r.cacheRevisited(ctx, l, blocks, dst.Rect); err != nil {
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

// readBlock puts the rows of a block that dst wants.
func (r *reader) readBlock(ctx context.Context, w *worker, l *layout, block int, dst *codec.Window) error {
	bounds := l.bounds(block)
	part, plane := bounds.Intersect(dst.Rect), block/(l.across*l.down)
	if place, ok := r.cache.find(block); ok {
		return w.putPart(ctx, &r.cache.spool, place, l, block, dst)
	}
	put := func(y int, row []byte) error {
		w.putRow(l, row, plane, image.Pt(bounds.Min.X, y), dst)
		return nil
	}
	skip := int64(part.Min.Y-bounds.Min.Y) * int64(l.rowBytes)
	if l.compression == uncompressed {
		offset, count := l.extent(block)
		if l.isSliver(part) && !l.packed() && !l.reversedBits {
			return w.putPart(ctx, r.src, offset, l, block, dst)
		}
		return w.eachRow(ctx, l.bitOrdered(io.NewSectionReader(r.src, offset+skip, count-skip)), l, part, put)
	}
	stream, err := w.open(ctx, r, l, block)
	if err != nil {
		return err
	}
	if _, err := io.CopyN(io.Discard, codec.Cancelable(ctx, stream), skip); err != nil {
		return err
	}
	if err := w.eachRow(ctx, stream, l, part, put); err != nil || part.Max.Y < bounds.Max.Y {
		return err
	}
	return l.checkEnd(ctx, stream, block)
}

// isSliver reports whether part is a small share of each row of a wide strip.
func (l *layout) isSliver(part image.Rectangle) bool {
	return !l.tiled && l.rowBytes > 4096 && 3*part.Dx() <= l.blockCols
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

// eachRow takes the rows of part from stream, and hands them on plain.
func (w *worker) eachRow(ctx context.Context, stream io.Reader, l *layout, part image.Rectangle, use func(y int, row []byte) error) error {
	for y := part.Min.Y; y < part.Max.Y; {
		chunk := codec.Sized(&w.chunk, l.rowBytes*min(max(1, codec.ChunkBytes/l.rowBytes), part.Max.Y-y))
		if _, err := io.ReadFull(codec.Cancelable(ctx, stream), chunk); err != nil {
			return err
		}
		for ; len(chunk) > 0; chunk, y = chunk[l.rowBytes:], y+1 {
			if err := use(y, w.plainRow(l, chunk[:l.rowBytes])); err != nil {
				return err
			}
		}
	}
	return nil
}

// putPart reads only the pixels that dst wants of a block whose plain rows
// start at offset in src.
func (w *worker) putPart(ctx context.Context, src io.ReaderAt, offset int64, l *layout, block int, dst *codec.Window) error {
	bounds, pixel := l.bounds(block), l.coding.Sample.Size()*l.samples/l.planes
	part := bounds.Intersect(dst.Rect)
	row := codec.Sized(&w.chunk, part.Dx()*pixel)
	for y := part.Min.Y; y < part.Max.Y; y++ {
		pixels := int64(y-bounds.Min.Y)*int64(l.blockCols) + int64(part.Min.X-bounds.Min.X)
		if err := cmp.Or(ctx.Err(), codec.ReadFull(src, row, offset+pixels*int64(pixel))); err != nil {
			return err
		}
		w.putRow(l, row, block/(l.across*l.down), image.Pt(part.Min.X, y), dst)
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
	n := len(row) / (size * perPixel)
	gained := len(l.page.Channels) - l.samples // by a palette
	for i := range perPixel {
		switch sample := plane + i; {
		case sample == 0 && l.palette != nil:
			p := l.palette
			for channel := range p.colors {
				p.lookUp(codec.Sized(&w.colors, n*p.size), channel, row, perPixel*size, &l.coding)
				dst.Put(&p.coding, channel, at.X, at.Y, n, w.colors, p.size)
			}
		case sample == 0 && l.inverted:
			coding := l.coding.Inverse()
			dst.Put(&coding, 0, at.X, at.Y, n, row, perPixel*size)
		default:
			dst.Put(&l.coding, sample+gained, at.X, at.Y, n, row[i*size:], perPixel*size)
		}
	}
}

// Close removes the caches.
func (r *reader) Close() error {
	return errors.Join(r.cache.spool.Close(), r.masks.cache.spool.Close())
}
