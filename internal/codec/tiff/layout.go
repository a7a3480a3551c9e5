package tiff

import (
	"fmt"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ifd"
	"example.com/exactpath/internal/codec/jpeg"
)

// layout tells how the pixels of one page are stored.
type layout struct {
	page codec.Page // without metadata

	// A pixel has samples numbers of so many bits, spread evenly over planes.
	samples, bits, planes int
	// coding is that of a sample, once it has been padded to whole bytes.
	coding       codec.Coding
	photometric  int64
	inverted     bool     // the first sample runs from white to black
	palette      *palette // the first sample is an index
	predictor    int64
	compression  int64
	reversedBits bool
	jpegTables   []byte

	// A plane is a grid of blocks, across by down, each of blockRows rows of
	// rowBytes. The last ones reach past the image.
	tiled                bool
	blockRows, blockCols int
	across, down         int
	rowBytes             int
	offsets, counts      ifd.Field
	shift                int64 // added to each offset
	// contiguous says that the page is uncompressed strips that follow each other.
	contiguous bool
}

// layout parses and checks a directory. In a file from ImageJ or Zeiss, colour tables
// are for display only.
func (p *parser) layout(d ifd.Dir, displayOnly bool) (*layout, error) {
	for _, f := range d {
		if f.Broken && slices.Contains(structural, f.Tag) {
			return nil, codec.Malformed("TIFF tag %d is cut off or damaged", f.Tag)
		}
	}
	rows, cols, samples := d.Int(tagLength, 0), d.Int(tagWidth, 0), d.Int(tagSamplesPerPixel, 1)
	if err := codec.CheckSize(rows, cols, samples); err != nil {
		return nil, err
	}
	l := &layout{page: codec.Page{Rows: int(rows), Cols: int(cols)}, samples: int(samples), planes: 1}
	if d.Int(tagPlanarConfig, 1) == 2 {
		l.planes = l.samples
	}
	if err := l.parseSamples(d, p.dirs.BigEndian); err != nil {
		return nil, err
	}
	if err := l.parseCompression(d); err != nil {
		return nil, err
	}
	if err := l.parseColor(d, displayOnly); err != nil {
		return nil, err
	}
	if err := l.parseBlocks(d, p.limits); err != nil {
		return nil, err
	}
	return l, p.checkBlocks(l)
}

// uniform returns the value that a tag has for all samples.
func uniform(d ifd.Dir, tag uint16, samples int) (int64, bool) {
	f, first := d.Get(tag), d.Int(tag, 1)
	for i := range min(f.Len(), samples) {
		if f.Int(i) != first {
			return 0, false
		}
	}
	return first, true
}

func (l *layout) parseSamples(d ifd.Dir, bigEndian bool) error {
	bits, sameBits := uniform(d, tagBitsPerSample, l.samples)
	format, sameFormat := uniform(d, tagSampleFormat, l.samples)
	switch {
	case !sameBits || !sameFormat:
		return codec.Unsupported("TIFF whose channels differ in sample type")
	case format == 5 || format == 6:
		return codec.Unsupported("TIFF of complex numbers")
	case bits < 1 || format < 1 || format > int64(len(sampleKinds)):
		return codec.Malformed("TIFF samples of %d bits in format %d", bits, format)
	case d.Int(tagImageDepth, 1) != 1:
		return codec.Unsupported("TIFF volumes (ImageDepth)")
	}
	kind, size := sampleKinds[format-1], 1
	for int64(8*size) < min(bits, 64) {
		size *= 2
	}
	sample, ok := codec.FindSample(kind, size)
	packed := int64(8*size) != bits
	if !ok || packed && (kind == 'f' || bits > 32) {
		return codec.Unsupported("TIFF samples of %d bits in format %d", bits, format)
	}
	l.bits, l.page.Sample = int(bits), sample
	if packed && kind == 'u' {
		l.page.White = float64(int64(1)<<bits - 1)
	}
	l.coding = l.page.Coding(bigEndian)
	return nil
}

// packed reports whether samples must be padded before they can be decoded.
func (l *layout) packed() bool { return l.bits != 8*l.coding.Sample.Size() }

func (l *layout) parseCompression(d ifd.Dir) error {
	l.compression, l.reversedBits = d.Int(tagCompression, uncompressed), d.Int(tagFillOrder, 1) == 2
	l.predictor = noPredictor
	switch l.compression {
	case uncompressed, packBits:
	case lzwCoded, deflated, oldDeflated, zstdCoded:
		l.predictor = d.Int(tagPredictor, noPredictor)
	case jpegCoded:
		l.jpegTables, l.reversedBits = d.Get(tagJPEGTables).Data, false
		if l.bits != 8 {
			return codec.Unsupported("%d-bit JPEG in TIFF", l.bits)
		}
	case group3, group4:
		if l.bits != 1 || l.samples != 1 {
			return codec.Malformed("fax compression of more than one bit a pixel")
		}
		if l.compression == group3 && d.Int(tagT4Options, 0) != 0 {
			return codec.Unsupported("TIFF with two-dimensional or padded Group 3 fax compression")
		}
	default:
		return codec.Unsupported("TIFF compression %d%s", l.compression, compressionName(l.compression))
	}
	if l.predictor < noPredictor || l.predictor > floatPredictor || l.predictor != noPredictor && l.packed() {
		return codec.Unsupported("TIFF predictor %d on samples of %d bits", l.predictor, l.bits)
	}
	return nil
}

func compressionName(compression int64) string {
	return map[int64]string{
		2: " (CCITT run lengths)", 6: " (old-style JPEG)", 33003: " (JPEG 2000)", 33005: " (JPEG 2000)", 34712: " (JPEG 2000)",
		34676: " (LogLuv)", 34887: " (LERC)", 34925: " (LZMA)", 50001: " (WebP)", 50002: " (JPEG XL)",
	}[compression]
}

func (l *layout) parseBlocks(d ifd.Dir, limits codec.Limits) error {
	rows, cols := int64(l.page.Rows), int64(l.page.Cols)
	l.offsets, l.counts = d.Get(tagStripOffsets), d.Get(tagStripByteCounts)
	if l.tiled = d.Has(tagTileWidth); l.tiled {
		rows, cols = d.Int(tagTileLength, 0), d.Int(tagTileWidth, 0)
		if d.Has(tagTileOffsets) {
			l.offsets, l.counts = d.Get(tagTileOffsets), d.Get(tagTileByteCounts)
		}
		if err := codec.CheckSize(rows, cols, 1); err != nil {
			return fmt.Errorf("a TIFF tile: %w", err)
		}
	} else if n := d.Int(tagRowsPerStrip, rows); n > 0 {
		rows = min(rows, n)
	}
	l.blockRows, l.blockCols = int(rows), int(cols)
	l.across, l.down = codec.CeilDiv(l.page.Cols, l.blockCols), codec.CeilDiv(l.page.Rows, l.blockRows)
	samples := cols * int64(l.samples/l.planes)
	work := 16 * samples // a row as stored, padded and in colour
	if l.compression == jpegCoded {
		work = (jpeg.WorkBytes + 1) * samples * rows
	}
	l.rowBytes = int(codec.CeilDiv(samples*int64(l.bits), 8))
	return limits.Afford(work, "a "+l.blockName())
}

func (l *layout) blockName() string {
	if l.tiled {
		return "TIFF tile"
	}
	return "TIFF strip"
}

// rowsIn returns how many rows of a block lie within the image.
func (l *layout) rowsIn(block int) int {
	return min(l.blockRows, l.page.Rows-block/l.across%l.down*l.blockRows)
}

// blockBytes returns the size of a whole block, uncompressed.
func (l *layout) blockBytes() int64 { return int64(l.blockRows) * int64(l.rowBytes) }

// extent returns where a block is stored.
func (l *layout) extent(block int) (offset, count int64) {
	offset = l.offsets.Int(block) + l.shift
	if l.counts.Len() == 0 && l.compression == uncompressed { // old writers leave the counts out
		return offset, int64(l.rowsIn(block)) * int64(l.rowBytes)
	}
	return offset, l.counts.Int(block)
}

// expansion returns the most bytes that one stored byte can stand for.
func (l *layout) expansion() int64 {
	switch l.compression {
	case uncompressed:
		return 1
	case packBits:
		return 64
	case lzwCoded:
		return 4096
	case jpegCoded:
		return jpeg.PixelsPerByte * 4
	case zstdCoded:
		return 1 << 15
	case group3, group4:
		return 8 * int64(l.rowBytes)
	}
	return codec.DeflateRatio
}

// checkBlocks makes sure that the file can hold what the directory claims.
func (p *parser) checkBlocks(l *layout) error {
	blocks := int64(l.across) * int64(l.down) * int64(l.planes)
	if int64(l.offsets.Len()) < blocks {
		return codec.Malformed("%d×%d pixels need %d %ss, and %d are listed", l.page.Cols, l.page.Rows, blocks, l.blockName(), l.offsets.Len())
	}
	if p.blocks += blocks; p.blocks > p.size {
		return codec.Malformed("the pages have more %ss than the file has bytes", l.blockName())
	}
	l.contiguous = l.compression == uncompressed && !l.tiled
	var total int64
	for block := range int(blocks) {
		offset, count := l.extent(block)
		plain := int64(l.rowsIn(block)) * int64(l.rowBytes)
		least := codec.CeilDiv(plain, l.expansion())
		switch {
		case offset == 0 && count == 0:
			return codec.Unsupported("a sparse or unfinished file: %s %d is absent", l.blockName(), block)
		case count < least:
			return codec.Malformed("%s %d has %d bytes, too few for %d×%d pixels", l.blockName(), block, count, l.blockCols, l.rowsIn(block))
		case l.compression == uncompressed:
			count = plain
		}
		if offset <= 0 || offset > p.size-count {
			return codec.Malformed("%s %d is cut off or lies outside the file", l.blockName(), block)
		}
		l.contiguous = l.contiguous && offset == l.offsets.Int(0)+total
		total += least
	}
	if total > p.size {
		return codec.Malformed("a file of %d bytes cannot hold %d×%d pixels", p.size, l.page.Cols, l.page.Rows)
	}
	return nil
}

// streams reports whether a rectangle can be read in little memory.
func (l *layout) streams() bool { return l.compression != jpegCoded || l.blockBytes() <= 8*largeBlock }
