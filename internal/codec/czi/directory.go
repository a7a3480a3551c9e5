package czi

import (
	"bytes"
	"context"
	"image"
	"io"
	"strings"

	"example.com/exactpath/internal/codec"
)

// axisNames lists the dimensions that count planes, the slowest first: acquisition block,
// view, illumination, rotation, phase, time, channel and depth.
const axisNames = "BVIRHTCZ"

// coordinates has a number for each of axisNames.
type coordinates [len(axisNames)]int

// pixelType is how a pixel is stored. Its colours run blue, green, red; a fourth sample is padding.
type pixelType struct {
	name    string
	sample  codec.Sample
	samples int
}

var pixelTypes = map[int]pixelType{
	0: {"Gray8", codec.Uint8, 1}, 1: {"Gray16", codec.Uint16, 1}, 2: {"Gray32Float", codec.Float32, 1},
	3: {"Bgr24", codec.Uint8, 3}, 4: {"Bgr48", codec.Uint16, 3}, 8: {"Bgr96Float", codec.Float32, 3},
	9: {"Bgra32", codec.Uint8, 4}, 12: {"Gray32", codec.Int32, 1}, 13: {"Gray64Float", codec.Float64, 1},
	10: {name: "Gray64ComplexFloat"}, 11: {name: "Bgr192ComplexFloat"},
}

func (p pixelType) bytes() int { return p.samples * p.sample.Size() }

func (p pixelType) channels() []codec.Channel {
	if p.samples == 1 {
		return codec.GrayOnly
	}
	return codec.RGB
}

// The compressions that are read.
const (
	uncompressed = 0
	zstd0        = 5
	zstd1        = 6 // has a header, and may store the low bytes before the high ones
)

var otherCompressions = map[int]string{1: "JPEG", 2: "LZW", 3: "lossless JPEG", 4: "JPEG XR", 7: "chunked"}

// block is a sub-block.
type block struct {
	segment                int64
	pixelType, compression int
	pyramid                bool
	scene, tile            int
	// It covers size pixels of the scene from corner on, with stored pixels of its own.
	corner, size, stored image.Point
	// It holds count planes along each axis from start on, which lie stride planes apart.
	start, count, stride coordinates
	planes               int

	// The rest is known once it is located. Its data are the length bytes at offset.
	offset, length int64
	// valid, unless it is 0, is the offset of a bit for each pixel, in rows of validStride bytes.
	valid, validStride int64
}

// The sizes of the parts of the directory.
const directoryHead, entryHead, dimensionBytes = 128, 32, 20

func readDirectory(ctx context.Context, src *codec.Source, offset int64, limits codec.Limits) ([]*block, error) {
	const what, blockBytes = "the directory of sub-blocks", 512
	head, err := segment(src, offset, directorySegment, directoryHead, what)
	if err != nil {
		return nil, err
	}
	count, first := int64(int32At(head, 0)), offset+segmentHead+directoryHead
	if err := src.Need(first, count*entryHead, what); err != nil {
		return nil, err
	}
	if err := limits.Afford(count*blockBytes, what); err != nil {
		return nil, err
	}
	blocks, entries := make([]*block, count), src.From(ctx, first)
	for i := range blocks {
		if blocks[i], err = readEntry(entries); err != nil {
			return nil, codec.Blame(what, err)
		}
	}
	return blocks, nil
}

func readEntry(r io.Reader) (*block, error) {
	data := make([]byte, entryHead)
	if _, err := io.ReadFull(r, data); err != nil {
		return nil, err
	}
	switch schema := string(data[:2]); {
	case schema == "DE":
		return nil, unsupported("a directory of the old kind DE")
	case schema != "DV":
		return nil, codec.Malformed("the directory of sub-blocks has an entry of the unknown kind %q", schema)
	case int32At(data, 14) != 0:
		return nil, errManyFiles
	}
	one := image.Pt(1, 1)
	b := &block{
		pixelType: int32At(data, 2), segment: int64At(data, 6), compression: int32At(data, 18), pyramid: data[22] != 0,
		size: one, stored: one, planes: 1,
	}
	for range int32At(data, 28) {
		if _, err := io.ReadFull(r, data[:dimensionBytes]); err != nil {
			return nil, err
		}
		if err := b.setDimension(string(bytes.TrimRight(data[:4], "\x00")), int32At(data, 4), int32At(data, 8), int32At(data, 16)); err != nil {
			return nil, err
		}
	}
	for axis, n := range b.count {
		b.count[axis] = max(n, 1)
	}
	return b, nil
}

// setDimension takes the dimensions in the order of the entry, in which the first runs fastest.
func (b *block) setDimension(name string, start, size, stored int) error {
	if stored == 0 {
		stored = size
	}
	axis := strings.Index(axisNames, name)
	switch {
	case name == "S":
		b.scene = start
	case name == "M":
		b.tile = start
	case size < 1 || stored < 1:
		return codec.Malformed("a sub-block is empty along %q", name)
	case name == "X" && (stored == 1 || b.planes == 1 && b.stored.Y == 1):
		b.corner.X, b.size.X, b.stored.X = start, size, stored
	case name == "Y" && (stored == 1 || b.planes == 1):
		b.corner.Y, b.size.Y, b.stored.Y = start, size, stored
	case len(name) == 1 && axis >= 0 && b.count[axis] == 0 && stored == size:
		if size > codec.MaxPages/b.planes {
			return codec.TooLarge("a sub-block of more than %d planes", codec.MaxPages)
		}
		b.start[axis], b.count[axis], b.stride[axis] = start, size, b.planes
		b.planes *= size
	case start != 0 || size != 1:
		return unsupported("sub-blocks that are laid out in an unusual way along %q", name)
	}
	return nil
}

// planeBytes returns the size of one plane, decoded.
func (b *block) planeBytes() int64 {
	return int64(b.stored.X) * int64(b.stored.Y) * int64(pixelTypes[b.pixelType].bytes())
}

// bytes returns the size of the block, decoded.
func (b *block) bytes() int64 { return int64(b.planes) * b.planeBytes() }

// locate finds the block's data, and checks that they can hold its pixels.
func (b *block) locate(src *codec.Source) error {
	const what = "a sub-block"
	const sizes, leastHead = 16, 256 // the head has three sizes and the entry again
	const zstdRatio = 1 << 15        // four bytes can stand for a run of 128 KiB
	if b.compression != uncompressed && b.compression != zstd0 && b.compression != zstd1 {
		if name, known := otherCompressions[b.compression]; known {
			return unsupported("%s compression", name)
		}
		return unsupported("the compression or raw camera format number %d", b.compression)
	}
	if err := codec.CheckSize(int64(b.stored.Y), int64(b.stored.X), 1); err != nil {
		return err
	}
	head, err := segment(src, b.segment, blockSegment, sizes+entryHead, what)
	if err != nil {
		return err
	}
	metadata, attached := int64(uint32(int32At(head, 0))), int64(int32At(head, 4))
	b.offset = b.segment + segmentHead + max(leastHead, sizes+entryHead+dimensionBytes*int64(int32At(head, sizes+28))) + metadata
	b.length = int64At(head, 8)
	if err := src.Need(b.offset, b.length, what); err != nil {
		return err
	}
	if b.length < b.bytes()/zstdRatio || b.compression == uncompressed && b.length < b.bytes() {
		return codec.Malformed("the sub-block at byte %d has %d bytes, too few for its %d×%d pixels", b.segment, b.length, b.stored.X, b.stored.Y)
	}
	return b.locateMask(src, b.offset+b.length, attached)
}

// maskID is the GUID of the attachment that tells which of a block's pixels were measured.
const maskID = "\x67\xea\xe3\xcb\xfc\x5b\x2b\x49\xa1\x6a\xec\xe3\x78\x03\x14\x48"

// locateMask looks through the chunks that are attached to the block. Each has a GUID and a size.
func (b *block) locateMask(src *codec.Source, offset, length int64) error {
	const what, chunkHead, maskHead, mostChunks = "the mask of a sub-block", 20, 16, 16
	for i, end := 0, offset+length; i < mostChunks && offset+chunkHead+maskHead <= end; i++ {
		head, err := src.Bytes(offset, chunkHead+maskHead, what)
		if err != nil {
			return err
		}
		size := int64(uint32(int32At(head, len(maskID))))
		if !bytes.HasPrefix(head, []byte(maskID)) {
			offset += chunkHead + size
			continue
		}
		mask := head[chunkHead:]
		b.valid, b.validStride = offset+chunkHead+maskHead, int64(int32At(mask, 12))
		bits := b.validStride * int64(b.stored.Y)
		if image.Pt(int32At(mask, 0), int32At(mask, 4)) != b.stored || int32At(mask, 8) != 0 || 8*b.validStride < int64(b.stored.X) || maskHead+bits > size {
			return codec.Malformed("the mask of the sub-block at byte %d does not fit it", b.segment)
		}
		return src.Need(b.valid, bits, what)
	}
	return nil
}
