package zarr

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"sync"

	"example.com/exactpath/internal/codec"
)

const (
	// slabBytes is the most that the cache keeps of the chunks that one page crosses: half of its room.
	slabBytes = 1 << 30
	// mostAbsent bounds the memory of the absent chunks that are remembered.
	mostAbsent = 1 << 14
)

// reader fills windows from the chunks that they cross.
type reader struct {
	*array
	// shape names the axes, and axes has the array's axis for each of them.
	shape *codec.Shape
	axes  []int
	// The array's axes of the rows, the columns and the channels of a pixel, which may be −1.
	y, x, c int
	coding  codec.Coding
	// filler is the fill value on the scale of the planes, as a float64.
	filler [8]byte
	// kept is how many bytes of a decoded chunk the cache takes at a time.
	kept int
	// workerBytes is what the buffers of one worker may take.
	workerBytes int64

	cache   *codec.Cache[key]
	buffers []buffers
	mu      sync.Mutex
	absent  map[key]bool
}

// key names a chunk, or the index of a shard, by its first sample.
type key struct {
	corner [mostAxes]int
	// part counts runs of kept bytes. The indexes of shards count down from −1.
	part int
}

var fillerCoding = codec.NewCoding(codec.Float64, false)

func newReader(a *array, p *codec.Page, axes []int) (*reader, error) {
	r := &reader{array: a, shape: p.Shape, axes: axes, c: -1, coding: p.Coding(a.chunk.bigEndian), absent: map[key]bool{}}
	for i, axis := range r.shape.Axes {
		if own := map[codec.Role]*int{codec.CountsRows: &r.y, codec.CountsCols: &r.x, codec.CountsChannels: &r.c}[axis.Role]; own != nil {
			*own = axes[i]
		}
	}
	fillerCoding.Encode(r.filler[:], len(r.filler), []float64{a.fill / r.coding.Div}, nil)
	memory := a.chunk.memory()
	if len(a.chunk.steps) == 0 { // no more than a page of it is read
		extent := [3]int{a.chunk.shape[r.y], a.chunk.shape[r.x], r.side(r.c)}
		memory = int64(r.span(extent))
	}
	for _, s := range a.shards {
		memory = max(memory, s.index.memory())
	}
	if err := a.limits.Afford(memory, fmt.Sprintf("a chunk of the shape %v", a.chunk.shape)); err != nil {
		return nil, err
	}
	r.workerBytes = memory
	r.buffers = make([]buffers, r.workers(a.limits))
	r.kept, r.cache = r.keptBytes(slabBytes), codec.NewCache[key](a.limits)
	return r, nil
}

// workers share an eighth of the memory, since the caller needs the rest.
func (r *reader) workers(l codec.Limits) int64 {
	return max(1, min(int64(l.Threads), l.Memory/8/r.workerBytes))
}

func (r *reader) bufferBytes(l codec.Limits) int64 {
	return r.workers(l)*r.workerBytes + l.SpoolMemory()
}

// keptBytes returns a chunk's size, unless the chunks that a page crosses exceed room.
// It is then the size of as many slices of a chunk as fit, so that each decoding serves several pages.
func (r *reader) keptBytes(room int64) int {
	slowest := -1
	for i, stride := range r.chunk.strides {
		if r.chunk.shape[i] > 1 && stride*r.chunk.shape[i] == r.chunk.size {
			slowest = i
		}
	}
	if slowest < 0 || slowest == r.y || slowest == r.x || slowest == r.c {
		return r.chunk.size
	}
	crossed := int64(codec.CeilDiv(r.lengths[r.y], r.side(r.y))) * int64(codec.CeilDiv(r.lengths[r.x], r.side(r.x)))
	slice := int64(r.chunk.strides[slowest])
	return int(slice * max(1, min(room/crossed/slice, int64(r.chunk.shape[slowest]))))
}

// side and stride are a chunk's along an axis, which may be −1.
func (r *reader) side(axis int) int {
	if axis < 0 {
		return 1
	}
	return r.chunk.shape[axis]
}

func (r *reader) stride(axis int) int {
	if axis < 0 {
		return 0
	}
	return r.chunk.strides[axis]
}

// span returns the bytes in a chunk from the first to the last sample of so many rows, columns and channels.
func (r *reader) span(extent [3]int) int {
	return (extent[0]-1)*r.stride(r.y) + (extent[1]-1)*r.stride(r.x) + (extent[2]-1)*r.stride(r.c) + r.sample.Size()
}

func (r *reader) read(ctx context.Context, page int, dst *codec.Window) error {
	if err := r.cache.Trim(); err != nil {
		return err
	}
	var position [mostAxes]int
	for i, at := range r.shape.Position(page) {
		position[r.axes[i]] = at
	}
	size, channels := image.Pt(r.side(r.x), r.side(r.y)), r.shape.Count(codec.CountsChannels)
	left, top := dst.Rect.Min.X/size.X, dst.Rect.Min.Y/size.Y
	across, down := (dst.Rect.Max.X-1)/size.X+1-left, (dst.Rect.Max.Y-1)/size.Y+1-top
	return codec.Each(ctx, len(r.buffers), across*down*codec.CeilDiv(channels, r.side(r.c)), func(worker, i int) error {
		corner, first := image.Pt((left+i%across)*size.X, (top+i/across%down)*size.Y), i/(across*down)*r.side(r.c)
		part, at := image.Rectangle{corner, corner.Add(size)}.Intersect(dst.Rect), position
		if at[r.y], at[r.x] = part.Min.Y, part.Min.X; r.c >= 0 {
			at[r.c] = first
		}
		n := min(r.side(r.c), channels-first)
		return r.put(dst.Channels(first, n), part, n, at[:len(r.lengths)], &r.buffers[worker])
	})
}

// put fills a part of dst, in so many channels, from the one chunk that holds it from a position on.
func (r *reader) put(dst *codec.Window, part image.Rectangle, channels int, position []int, b *buffers) error {
	data, err := r.samples(position, [3]int{part.Dy(), part.Dx(), channels}, b)
	coding, down, right, next := &r.coding, r.stride(r.y), r.stride(r.x), r.stride(r.c)
	if errors.Is(err, errAbsent) {
		data, coding, down, right, next = r.filler[:], &fillerCoding, 0, 0, 0
	} else if err != nil {
		return codec.Blame("the chunk "+r.fileOf(position), err)
	}
	for c := range channels {
		for y := range part.Dy() {
			dst.Put(coding, c, part.Min.X, part.Min.Y+y, part.Dx(), data[y*down+c*next:], right)
		}
	}
	return nil
}

// samples returns a chunk's bytes from a position on, as far as the extent reaches.
func (r *reader) samples(position []int, extent [3]int, b *buffers) (data []byte, err error) {
	var k key
	start, held := 0, 1 // held counts the samples of the chunk that are within the array
	for i, at := range position {
		within := at % r.chunk.shape[i]
		k.corner[i], start = at-within, start+within*r.chunk.strides[i]
		held *= min(r.chunk.shape[i], r.lengths[i]-k.corner[i])
	}
	if r.isAbsent(k) {
		return nil, errAbsent
	}
	defer func(k key) { r.remember(k, err) }(k)
	if len(r.chunk.steps) == 0 { // plain samples are read where they lie
		err = r.visit(position, b, func(src *io.SectionReader) error {
			if err := r.chunk.checkSize(src.Size()); err != nil {
				return err
			}
			data = codec.Sized(&b.plain, r.span(extent))
			return codec.ReadFull(src, data, int64(start))
		})
		return data, err
	}
	decode := func(src *io.SectionReader) (err error) {
		data, err = r.chunk.decode(src, b)
		return err
	}
	if held == extent[0]*extent[1]*extent[2] { // no other window needs the chunk
		if err := r.visit(position, b, decode); err != nil {
			return nil, err
		}
		return data[start:], nil
	}
	k.part = start / r.kept
	from := k.part * r.kept
	size := min(r.kept, r.chunk.size-from)
	kept, err := r.cache.Block(k, int64(size), func(w io.Writer) (err error) {
		if err = r.visit(position, b, decode); err == nil {
			_, err = w.Write(data[from:][:size])
		}
		return err
	})
	if err != nil {
		return nil, err
	} else if data != nil {
		return data[start:], nil
	}
	data = codec.Sized(&b.plain, r.span(extent))
	return data, codec.ReadFull(kept, data, int64(start-from))
}

// visit shows use the stored bytes of the chunk that holds a position.
func (r *reader) visit(position []int, b *buffers, use func(*io.SectionReader) error) error {
	f, err := r.open(r.fileOf(position))
	if errors.Is(err, fs.ErrNotExist) {
		return errAbsent
	} else if err != nil {
		return err
	}
	defer f.Close()
	src := f.SectionReader
	for depth, s := range r.shards {
		k := key{part: -1 - depth}
		for i, at := range position {
			k.corner[i] = at - at%s.shape[i]
		}
		index, err := r.cache.Block(k, int64(s.index.size), func(w io.Writer) error {
			index, err := s.readIndex(src, b)
			if err != nil {
				return codec.Blame("the index of the shard "+r.fileOf(position), err)
			}
			_, err = w.Write(index)
			return err
		})
		if err == nil {
			src, err = s.part(src, index, position)
		}
		if err != nil {
			return err
		}
	}
	return use(src)
}

func (r *reader) isAbsent(k key) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.absent[k]
}

// remember spares further pages the search for a chunk that is absent.
func (r *reader) remember(k key, err error) {
	if !errors.Is(err, errAbsent) {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.absent) == mostAbsent {
		clear(r.absent)
	}
	r.absent[k] = true
}
