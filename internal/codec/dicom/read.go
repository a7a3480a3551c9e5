package dicom

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/jpeg"
	"example.com/exactpath/internal/codec/ljpeg"
)

// reader serves the frames of many files, of which it keeps one open.
type reader struct {
	frames []*frame
	limits codec.Limits

	open *file
	src  *codec.Source
	// closers release src.
	closers []func() error
	// cells holds all of the frame decoded, if that is not nil.
	decoded                *frame
	cells, coded, expanded []byte
	words                  []uint16
}

// streams reports whether a file's rows can be read one by one.
func (f *file) streams() bool {
	return f.syntax.compression == uncompressed && !f.planar && !f.packed && !f.halved && !f.swapsBytes()
}

// swapsBytes reports whether small samples are stored in big-endian words.
func (f *file) swapsBytes() bool { return f.bigEndian && f.cell.Size() == 1 && f.pixels.vr == "OW" }

func (r *reader) read(ctx context.Context, page int, dst *codec.Window) error {
	f := r.frames[page]
	return f.named(codec.Blame("the pixel data", r.readFrame(ctx, f, dst)))
}

func (r *reader) readFrame(ctx context.Context, f *frame, dst *codec.Window) error {
	if err := r.turnTo(ctx, f.file); err != nil {
		return err
	}
	if !f.streams() && r.decoded != f {
		r.decoded = nil
		if err := r.decode(ctx, f); err != nil {
			return err
		}
		f.clean(r.cells)
		r.decoded = f
	}
	width := f.rowBytes()
	band := max(1, codec.ChunkBytes/width)
	for top := dst.Rect.Min.Y; top < dst.Rect.Max.Y && ctx.Err() == nil; top += band {
		var cells []byte
		if length := min(band, dst.Rect.Max.Y-top) * width; r.decoded == f {
			cells = r.cells[top*width:][:length]
		} else {
			cells = codec.Sized(&r.coded, length)
			if err := codec.ReadFull(r.src, cells, f.spans[0].offset+int64(f.index)*f.frameBytes()+int64(top)*int64(width)); err != nil {
				return err
			}
			if f.bigEndian {
				swap(cells, f.cell.Size())
			}
			f.clean(cells)
		}
		for y := top; len(cells) > 0; y, cells = y+1, cells[width:] {
			dst.PutPixels(&f.coding, 0, y, f.lookUp(cells[:width], &r.expanded))
		}
	}
	return ctx.Err()
}

// turnTo opens a file in place of the last.
func (r *reader) turnTo(ctx context.Context, f *file) error {
	if r.open == f {
		return nil
	}
	if err := r.Close(); err != nil {
		return err
	}
	if r.src = f.src; r.src == nil {
		src, closer, err := openPath(f.path)
		if err != nil {
			return err
		}
		r.src, r.closers = src, append(r.closers, closer)
	}
	if size, err := r.src.Size(); err != nil || size != f.size {
		return errors.Join(err, errors.New("the file has changed"))
	}
	if f.syntax.deflated {
		r.src = inflate(ctx, r.src, f.deflatedAt, r.limits)
		r.closers = append(r.closers, r.src.Close)
		if _, err := r.src.Size(); err != nil { // all of it, while this context lasts
			return err
		}
	}
	r.open = f
	return nil
}

func (r *reader) Close() (err error) {
	for _, closer := range r.closers {
		err = errors.Join(err, closer())
	}
	r.open, r.closers = nil, nil
	return err
}

// decode fills r.cells with a whole frame: interleaved and little-endian.
func (r *reader) decode(ctx context.Context, f *frame) error {
	cells, size := codec.Sized(&r.cells, int(f.frameBytes())), f.cell.Size()
	if f.syntax.compression == uncompressed {
		return r.rearrange(f, cells)
	}
	data := codec.Sized(&r.coded, int(lengthOf(f.fragments)))
	for at, i := int64(0), 0; i < len(f.fragments); at, i = at+f.fragments[i].length, i+1 {
		if err := codec.ReadFull(r.src, data[at:][:f.fragments[i].length], f.fragments[i].offset); err != nil {
			return err
		}
	}
	switch f.syntax.compression {
	case runLength:
		return decodeRuns(cells, data, f.samples, size)
	case lossyJPEG:
		pixels, err := jpeg.Block{Rows: f.rows, MaxRows: f.rows, Cols: f.cols, Samples: f.samples, YCbCr: f.ybr || halvesColor(data)}.Decode(ctx, data)
		copy(cells, pixels)
		return err
	}
	r.words = slices.Grow(r.words[:0], len(cells)/size)[:len(cells)/size]
	err := ljpeg.Decode(ljpeg.Image{Rows: f.rows, Cols: f.cols, Components: f.samples, Pix: r.words}, data)
	for i, word := range r.words {
		if size == 1 {
			cells[i] = byte(word)
		} else {
			binary.LittleEndian.PutUint16(cells[2*i:], word)
		}
	}
	return err
}

// halvesColor reports whether JPEG data has less colour than brightness. It is then YCbCr, even if the file calls it RGB.
func halvesColor(data []byte) bool {
	const baseline, extended, components, firstSampling = 0xc0, 0xc1, 9, 11
	for at := 2; at+firstSampling+3 < len(data); at += 2 + int(binary.BigEndian.Uint16(data[at+2:])) {
		if segment := data[at:]; segment[1] == baseline || segment[1] == extended {
			return segment[components] == 3 && segment[firstSampling] != segment[firstSampling+3]
		}
	}
	return false
}

// rearrange is decode for an uncompressed frame, which may start within a word or a byte.
func (r *reader) rearrange(f *frame, cells []byte) error {
	const wordBits = 16
	first, size := int64(f.index)*f.frameBits(), f.cell.Size()
	start, end := first/wordBits*2, min(codec.CeilDiv(first+f.frameBits(), wordBits)*2, f.pixels.length)
	data := codec.Sized(&r.coded, int(end-start))
	if err := codec.ReadFull(r.src, data, f.spans[0].offset+start); err != nil {
		return err
	}
	if f.swapsBytes() {
		swap(data, 2)
	} else if f.bigEndian {
		swap(data, size)
	}
	switch data = data[first%wordBits/8:]; {
	case f.packed:
		for i := range cells {
			bit := i + int(first%8)
			cells[i] = data[bit/8] >> (bit % 8) & 1
		}
	case f.halved:
		for i := range len(cells) / 6 {
			pair := data[4*i:]
			copy(cells[6*i:], []byte{pair[0], pair[2], pair[3], pair[1], pair[2], pair[3]})
		}
	case f.planar:
		pixel := f.samples * size
		for k := range pixel {
			plane := data[k/size*(len(cells)/f.samples)+k%size:]
			for i, j := k, 0; i < len(cells); i, j = i+pixel, j+size {
				cells[i] = plane[j]
			}
		}
	default:
		copy(cells, data)
	}
	return nil
}

// swap reverses the bytes of each cell.
func swap(cells []byte, size int) {
	const evenBytes = 0x00ff00ff00ff00ff
	for ; size == 2 && len(cells) >= 8; cells = cells[8:] {
		word := binary.LittleEndian.Uint64(cells)
		binary.LittleEndian.PutUint64(cells, word&evenBytes<<8|word>>8&evenBytes)
	}
	for ; size > 1 && len(cells) >= size; cells = cells[size:] {
		slices.Reverse(cells[:size])
	}
}

// clean makes plain samples of cells, in place.
func (f *frame) clean(cells []byte) {
	f.extract(cells)
	if f.ybr && f.syntax.compression != lossyJPEG { // whose decoder has done it
		toRGB(cells)
	}
	if f.padding.low < f.padding.high {
		f.foldPadding(cells)
	}
}

// extract drops the bits around each sample, which may hold an overlay, and extends its sign.
// It takes a word of cells at a time.
func (l *layout) extract(cells []byte) {
	width := 8 * l.cell.Size()
	if l.bits == width {
		return
	}
	cell := uint64(math.MaxUint64) >> (64 - width)
	ones, sample := math.MaxUint64/cell, cell>>(width-l.bits)
	var extension uint64
	if l.cell.Kind() == 'i' {
		extension = cell &^ sample
	}
	shift, sign, mask := uint(l.shift)&63, uint(l.bits-1)&63, ones*sample
	plain := func(word uint64) uint64 {
		word = word >> shift & mask
		return word | word>>sign&ones*extension
	}
	for ; len(cells) >= 8; cells = cells[8:] {
		binary.LittleEndian.PutUint64(cells, plain(binary.LittleEndian.Uint64(cells)))
	}
	var last [8]byte
	copy(last[:], cells)
	copy(cells, binary.LittleEndian.AppendUint64(last[:0], plain(binary.LittleEndian.Uint64(last[:]))))
}

// foldPadding gives the padding's value to all samples in its range.
func (f *frame) foldPadding(cells []byte) {
	coding, size := codec.Numbers(f.cell, false), f.cell.Size()
	padding, row := make([]byte, size), make([]float64, f.cols)
	coding.Encode(padding, size, []float64{f.padding.value}, new(codec.Losses))
	for ; len(cells) > 0; cells = cells[f.rowBytes():] {
		coding.Decode(row, cells, size)
		for x, sample := range row {
			if sample >= f.padding.low && sample <= f.padding.high {
				copy(cells[x*size:], padding)
			}
		}
	}
}

// toRGB converts from the full range of ITU-R BT.601.
func toRGB(pixels []byte) {
	for ; len(pixels) >= 3; pixels = pixels[3:] {
		y, cb, cr := float64(pixels[0])+0.5, float64(pixels[1])-128, float64(pixels[2])-128
		for i, level := range [3]float64{y + 1.402*cr, y - 0.344136*cb - 0.714136*cr, y + 1.772*cb} {
			pixels[i] = byte(min(max(int(level), 0), math.MaxUint8))
		}
	}
}

// lookUp returns a row in the colours of the palette, if there is one.
func (l *layout) lookUp(row []byte, buffer *[]byte) []byte {
	if l.palette == nil {
		return row
	}
	size, pixel := l.cell.Size(), len(codec.RGB)*l.entry.Size()
	colors := codec.Sized(buffer, l.cols*pixel)
	for x := range l.cols {
		index := int(row[x*size])
		if size == 2 {
			index |= int(row[2*x+1]) << 8
		}
		copy(colors[x*pixel:][:pixel], l.palette[index*pixel:])
	}
	return colors
}
