package czi_test

import (
	"bytes"
	"encoding/binary"
	"image"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// The pixel types and compressions, by the numbers that a file has for them.
const (
	gray8, gray16, gray32Float, bgr24, bgr48, bgr96Float, bgra32, gray64Complex, gray32, gray64Float = 0, 1, 2, 3, 4, 8, 9, 10, 12, 13
	plain, jpegXR, zstd0, zstd1                                                                      = 0, 4, 5, 6
)

var pixelBytes = map[int]int{gray8: 1, gray16: 2, gray32Float: 4, bgr24: 3, bgr48: 6, bgr96Float: 12, bgra32: 4, gray64Complex: 8, gray32: 4, gray64Float: 8}

// dim is a dimension of a sub-block beside X and Y.
type dim struct {
	name        string
	start, size int
}

func at(name string, start int) dim { return dim{name, start, 1} }

type subBlock struct {
	pixel, compression, part int
	split, pyramid           bool
	rect                     image.Rectangle
	stored                   image.Point
	dims                     []dim
	data                     []byte
	// valid, if not nil, tells which pixels were measured.
	valid func(x, y int) bool
}

// noise returns a sub-block of random bytes, which are finite as floats.
func noise(pixel int, rect image.Rectangle, dims ...dim) subBlock {
	b := subBlock{pixel: pixel, rect: rect, stored: rect.Size(), dims: dims}
	seed, n := uint64(rect.Min.X+100*rect.Min.Y), rect.Dx()*rect.Dy()*pixelBytes[pixel]
	for _, d := range dims {
		seed, n = seed*31+uint64(d.start), n*d.size
	}
	random := rand.New(rand.NewPCG(seed, 1))
	for range n {
		b.data = append(b.data, byte(1+random.IntN(100)))
	}
	return b
}

func (b subBlock) with(change func(*subBlock)) subBlock {
	change(&b)
	return b
}

// pack lays out numbers and bytes in order. An int takes 32 bits.
func pack(fields ...any) (data []byte) {
	for _, f := range fields {
		switch v := f.(type) {
		case int:
			f = int32(v)
		case string:
			f = []byte(v)
		}
		data, _ = binary.Append(data, binary.LittleEndian, f)
	}
	return data
}

func padded(data []byte, n int) []byte { return append(data, make([]byte, max(0, n-len(data)))...) }

func (b subBlock) entry(offset int64) []byte {
	e := pack("DV", b.pixel, offset, b.part, b.compression, b.pyramid, [5]byte{}, 2+len(b.dims),
		"X\x00\x00\x00", b.rect.Min.X, b.rect.Dx(), 0, b.stored.X, "Y\x00\x00\x00", b.rect.Min.Y, b.rect.Dy(), 0, b.stored.Y)
	for _, d := range b.dims {
		e = append(e, pack(padded([]byte(d.name), 4), d.start, d.size, 0, d.size)...)
	}
	return e
}

var encoder = sync.OnceValue(func() *zstd.Encoder {
	e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	return e
})

func (b subBlock) encoded() []byte {
	switch {
	case b.compression == zstd0:
		return encoder().EncodeAll(b.data, nil)
	case b.compression == zstd1 && b.split:
		halves := make([]byte, len(b.data))
		for i, v := range b.data {
			halves[i%2*len(halves)/2+i/2] = v
		}
		return encoder().EncodeAll(halves, []byte{3, 1, 1})
	case b.compression == zstd1:
		return encoder().EncodeAll(b.data, []byte{1})
	}
	return b.data
}

func (b subBlock) mask() []byte {
	if b.valid == nil {
		return nil
	}
	stride := (b.stored.X + 7) / 8
	bits := make([]byte, stride*b.stored.Y)
	for y := range b.stored.Y {
		for x := range b.stored.X {
			if b.valid(x, y) {
				bits[y*stride+x/8] |= 0x80 >> (x % 8)
			}
		}
	}
	return pack("\x67\xea\xe3\xcb\xfc\x5b\x2b\x49\xa1\x6a\xec\xe3\x78\x03\x14\x48", 16+len(bits), b.stored.X, b.stored.Y, 0, stride, bits)
}

// build returns a file whose last byte belongs to the directory.
func build(xml string, stamps []float64, blocks ...subBlock) []byte {
	file := make([]byte, 32+80)
	segment := func(name string, parts ...[]byte) (offset int64) {
		offset, content := int64(len(file)), bytes.Join(parts, nil)
		file = append(append(file, pack(padded([]byte(name), 16), int64(len(content)), int64(len(content)))...), content...)
		return offset
	}
	var metadata, attachments int64
	if xml != "" {
		metadata = segment("ZISRAWMETADATA", padded(pack(len(xml)), 256), []byte(xml))
	}
	if stamps != nil {
		list := segment("ZISRAWATTACH", padded(pack(8+8*len(stamps)), 256), pack(8+8*len(stamps), len(stamps), stamps))
		attachments = segment("ZISRAWATTDIR", padded(pack(1), 256), padded(pack("A1", [10]byte{}, list, [28]byte{}, "TimeStamps"), 128))
	}
	directory := padded(pack(len(blocks)), 128)
	for _, b := range blocks {
		const tags = "<METADATA/>"
		entry, data, mask := b.entry(int64(len(file))), b.encoded(), b.mask()
		segment("ZISRAWSUBBLOCK", padded(pack(len(tags), len(mask), int64(len(data)), entry), 256), []byte(tags), data, mask)
		directory = append(directory, entry...)
	}
	last := segment("ZISRAWDIRECTORY", directory)
	copy(file, pack(padded([]byte("ZISRAWFILE"), 16), int64(80), int64(80), 1, [48]byte{}, last, metadata, 0, attachments))
	return slices.Clip(file)
}
