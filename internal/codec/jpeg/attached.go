package jpeg

import (
	"bufio"
	"bytes"
	"context"
	"image"
	"io"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
)

// attached is what belongs to the image only at its own size and orientation: more
// XMP, such as a depth map, and what follows its end, such as a gain map or a video.
type attached struct {
	xmp      []byte // which announces them
	extended [][]byte
	// gainMap and index are the segments of ISO 21496 and of MPF. That counts its
	// offsets from indexAt, and the trailer started at end.
	gainMap, index []byte
	indexAt, end   int64
	trailer        []byte
	size           image.Point // of the image, unless it is turned
}

func (a *attached) present() bool { return len(a.extended)+len(a.trailer) > 0 }

// counter tells how far a buffered reader has come.
type counter struct {
	*bufio.Reader
	file *io.SectionReader
}

func newCounter(ctx context.Context, src *codec.Source, size int64) counter {
	file := io.NewSectionReader(src, 0, size)
	return counter{bufio.NewReaderSize(codec.Cancelable(ctx, file), 32<<10), file}
}

func (c counter) position() int64 {
	at, _ := c.file.Seek(0, io.SeekCurrent) // it cannot fail
	return at - int64(c.Buffered())
}

// readTrailer keeps what follows the image, whose first scan r has reached. It reports
// whether there is room for that. Damage is left for the decoder to name.
func (a *attached) readTrailer(r counter, limits codec.Limits) bool {
	var last [2]byte
	size := r.file.Size()
	if codec.ReadFull(r.file, last[:], size-2) == nil && last == [2]byte{0xff, markerEnd} &&
		a.index == nil && len(codec.WithoutAttachments(a.xmp)) == len(a.xmp) {
		return true
	}
	for marker := byte(0); marker != markerEnd; {
		var err error
		if marker, _, err = nextSegment(r); err != nil {
			return true
		}
	}
	if a.end = r.position(); size-a.end > min(codec.MaxMetadata, limits.Memory/8) {
		return false
	}
	a.trailer, _ = io.ReadAll(r)
	if !slices.ContainsFunc(a.trailer, func(b byte) bool { return b > ' ' && b < 0xff }) { // only padding
		a.trailer = nil
	}
	return true
}

// movedIndex returns the MPF segment's data for a file in which it lies at indexAt, and the trailer at end.
func (a *attached) movedIndex(indexAt, end int64) []byte {
	const tagEntries, entryBytes = 0xb002, 16
	index := slices.Clone(a.index)
	r, err := ifd.NewReader(bytes.NewReader(index), int64(len(index)), codec.MaxMetadata)
	if err != nil {
		return index
	}
	d, _, _ := r.Dir(r.First) // a damaged one has no entries
	entries, order := d.Get(tagEntries), r.Order()
	for i := 0; i+entryBytes <= len(entries.Data); i += entryBytes {
		size, offset := index[entries.At+int64(i)+4:], index[entries.At+int64(i)+8:]
		if was := int64(order.Uint32(offset)); was == 0 { // the image itself
			order.PutUint32(size, uint32(end))
		} else {
			order.PutUint32(offset, uint32(was+a.indexAt-a.end+end-indexAt))
		}
	}
	return index
}
