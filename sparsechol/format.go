package sparsechol

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/klauspost/compress/zstd"
)

// A cache file is one zstd frame with its checksum. It holds, little-endian, a
// header and then a band's values, or a sparse factor's order, widths, heights,
// rows and values. A new layout, order or choice of factor needs a new version.
const (
	formatVersion = 1
	zstdWindow    = 8 << 20
	chunkLength   = 1 << 14 // numbers converted at a time
)

var (
	formatMagic = [8]byte{'g', 'r', 'i', 'd', 'c', 'h', 'o', 'l'}
	errDamaged  = errors.New("sparsechol: the cache file is damaged")
)

type header struct {
	Magic               [8]byte
	Version, Rows, Cols int64
	Supernodes, Below   int64 // zero for a band
	Values              int64
}

func encode(ctx context.Context, w io.Writer, f Factor, rows, cols int) error {
	p, values := &Pattern{}, []float64(nil)
	switch f := f.(type) {
	case *Band:
		values = f.values
	case *transposed:
		values = f.values
	case *Sparse:
		p, values = f.pattern, f.values
	}
	z, err := zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderCRC(true),
		zstd.WithWindowSize(zstdWindow), zstd.WithEncoderConcurrency(1))
	if err != nil {
		return err
	}
	h := header{formatMagic, formatVersion, int64(rows), int64(cols), int64(len(p.widths)), int64(len(p.rows)), int64(len(values))}
	return errors.Join(
		binary.Write(z, binary.LittleEndian, h),
		writeAll(ctx, z, p.order, p.widths, p.heights, p.rows),
		writeAll(ctx, z, values),
		z.Close(),
	)
}

func writeAll[T int32 | float64](ctx context.Context, w io.Writer, arrays ...[]T) error {
	var buffer []byte
	for _, array := range arrays {
		for chunk := range slices.Chunk(array, chunkLength) {
			buffer, _ = binary.Append(buffer[:0], binary.LittleEndian, chunk) // fails only for other types
			if _, err := w.Write(buffer); err != nil || ctx.Err() != nil {
				return errors.Join(err, ctx.Err())
			}
		}
	}
	return nil
}

func readAll[T int32 | float64](ctx context.Context, r io.Reader, arrays ...[]T) error {
	buffer := make([]byte, 8*chunkLength)
	for _, array := range arrays {
		for chunk := range slices.Chunk(array, chunkLength) {
			if _, err := io.ReadFull(r, buffer[:binary.Size(chunk)]); err != nil || ctx.Err() != nil {
				return errors.Join(err, ctx.Err())
			}
			_, _ = binary.Decode(buffer, binary.LittleEndian, chunk) // fails only for a short buffer
		}
	}
	return nil
}

func decode(ctx context.Context, r io.Reader, rows, cols int) (Factor, error) {
	z, err := zstd.NewReader(r, zstd.WithDecoderMaxWindow(zstdWindow), zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(false))
	if err != nil {
		return nil, err
	}
	defer z.Close()
	f, err := decodeFactor(ctx, z, rows, cols)
	if err != nil {
		return nil, err
	}
	// The checksum is compared at the end of the frame.
	if n, err := z.Read(make([]byte, 1)); n > 0 || !errors.Is(err, io.EOF) || !solvesGrid(f) {
		return nil, errDamaged
	}
	return f, nil
}

func decodeFactor(ctx context.Context, r io.Reader, rows, cols int) (Factor, error) {
	var h header
	if err := binary.Read(r, binary.LittleEndian, &h); err != nil {
		return nil, err
	}
	if !h.plausible(rows, cols) {
		return nil, errDamaged
	}
	n, values := rows*cols, make([]float64, h.Values)
	if h.Supernodes == 0 {
		band := &Band{n: n, width: min(rows, cols, n-1), values: values}
		if len(values) != n*band.stride() {
			return nil, errDamaged
		}
		return orient(band, rows, cols), readAll(ctx, r, values)
	}
	p := &Pattern{make([]int32, n), make([]int32, h.Supernodes), make([]int32, h.Supernodes), make([]int32, h.Below)}
	if err := readAll(ctx, r, p.order, p.widths, p.heights, p.rows); err != nil {
		return nil, err
	}
	if !p.inBounds() || p.NonZeros() != len(values) {
		return nil, errDamaged
	}
	return newSparse(p, values), readAll(ctx, r, values)
}

// plausible keeps a damaged header from taking much more memory than a factor.
func (h header) plausible(rows, cols int) bool {
	const mostPerPixel = widestBand + 4 // a sparse factor has fewer at every size
	n := int64(rows * cols)
	return h.Magic == formatMagic && h.Version == formatVersion && h.Rows == int64(rows) && h.Cols == int64(cols) &&
		0 <= h.Supernodes && h.Supernodes <= n && 0 <= h.Below && h.Below <= h.Values && h.Values <= mostPerPixel*n
}

// inBounds reports whether a solve with p would stay within its slices.
func (p *Pattern) inBounds() bool {
	n, columns, rows := len(p.order), 0, p.rows
	for s, width := range p.widths {
		height := int(p.heights[s])
		if columns += int(width); width < 1 || height < 0 || height > len(rows) || columns+height > n {
			return false
		}
		for _, row := range rows[:height] {
			if int(row) < columns || int(row) >= n {
				return false
			}
		}
		rows = rows[height:]
	}
	return columns == n && len(rows) == 0 && isPermutation(p.order, n)
}

// solvesGrid tries f on the one system whose answer every grid knows: VᵀV maps
// the flat image to its last pixel.
func solvesGrid(f Factor) bool {
	x := make([]float64, f.Len())
	x[len(x)-1] = 1
	f.Solve(x)
	return !slices.ContainsFunc(x, func(v float64) bool { return !(math.Abs(v-1) < 1e-6) })
}
