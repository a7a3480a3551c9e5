package fits

import (
	"context"
	"fmt"
	"image"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

// unit is a header and its data. A compressed image stands as the one that it holds.
type unit struct {
	number int
	header header
	bitpix int64
	axes   []int64
	size   int64 // of the data, in bytes, without padding

	data  *io.SectionReader // as stored
	tiles *tiles            // nil unless compressed
	// refusal says why a compressed image cannot be read. The unit is then still
	// its table, but for the axes.
	refusal error

	// wasPrimary says that a compressed image was the primary one, which no table can be.
	wasPrimary bool

	picture      bool
	pictureIndex int
	// owner is the one picture that the unit goes with, or nil if it serves them all.
	owner *unit
}

// newUnit reads the shape of the data from a header.
func newUnit(h header, number int) (u *unit, err error) {
	u = &unit{number: number, header: h}
	u.bitpix, err = h.integer("BITPIX", -64, 64)
	if _, ok := storedSample(u.bitpix); err != nil || !ok {
		return nil, codec.Malformed("the FITS card BITPIX is missing or invalid")
	}
	count, err := h.integer("NAXIS", 0, 999)
	if err != nil {
		return nil, err
	}
	elements := float64(min(count, 1)) // exact as far as a file can reach
	for i := range count {
		n, err := h.integer("NAXIS"+strconv.FormatInt(i+1, 10), 0, math.MaxInt64)
		if err != nil {
			return nil, err
		}
		u.axes, elements = append(u.axes, n), min(elements*float64(n), 1<<60)
	}
	if heap, err := h.integer("PCOUNT", 0, 1<<50); err == nil && number > 0 {
		elements += float64(heap)
	}
	u.size = int64(min(elements*float64(u.sampleBytes()), 1<<60))
	return u, nil
}

func (u *unit) sampleBytes() int { return bytesOf(u.bitpix) }

func bytesOf(bitpix int64) int { return int(max(bitpix, -bitpix) / 8) }

func (u *unit) isImage() bool {
	kind := u.number == 0 || u.header.value("XTENSION") == "IMAGE" || u.refusal != nil
	return kind && len(u.axes) > 0 && !slices.Contains(u.axes, 0)
}

func (u *unit) rows() int64 {
	if len(u.axes) < 2 {
		return 1
	}
	return u.axes[1]
}

// planes returns their number. The data must exist, or it may overflow.
func (u *unit) planes() int64 {
	count := int64(1)
	for _, n := range u.axes[min(2, len(u.axes)):] {
		count *= n
	}
	return count
}

// sameGrid reports whether two images have the same rows and columns.
func (u *unit) sameGrid(other *unit) bool {
	return u.isImage() && !u.isLookup() && u.axes[0] == other.axes[0] && u.rows() == other.rows()
}

// isLookup reports whether the unit is a table of distortions, which has coordinates of its own.
func (u *unit) isLookup() bool { return u.title() == "WCSDVARR" || u.title() == "D2IMARR" }

// title returns EXTNAME in capitals, unless it is only the compressor's.
func (u *unit) title() string {
	if name := strings.ToUpper(u.header.value("EXTNAME")); name != compressedName {
		return name
	}
	return ""
}

// name returns what messages call the unit.
func (u *unit) name() string {
	switch version := u.header.value("EXTVER"); {
	case u.title() == "" && u.number == 0:
		return "PRIMARY"
	case u.title() == "":
		return strconv.Itoa(u.number)
	case version != "":
		return fmt.Sprintf("%s:%s", u.header.value("EXTNAME"), version)
	}
	return u.header.value("EXTNAME")
}

// reader returns what reads the page of so many channels that starts at a plane.
func (u *unit) reader(c codec.Coding, plane int64, channels, threads int) func(context.Context, *codec.Window) error {
	size := int64(u.sampleBytes())
	if u.tiles == nil {
		a := codec.Array{Coding: c, Col: size, Row: size * u.axes[0], Channel: size * u.axes[0] * u.rows()}
		a.Offset = plane * a.Channel
		return func(ctx context.Context, dst *codec.Window) error { return a.Read(ctx, u.data, threads, dst) }
	}
	return func(ctx context.Context, dst *codec.Window) (err error) {
		for channel := 0; err == nil && channel < channels; channel++ {
			err = u.tiles.eachRow(ctx, u.data, threads, plane+int64(channel), dst.Rect, func(x, y int, row []byte) {
				dst.Put(&c, channel, x, y, len(row)/int(size), row, int(size))
			})
		}
		return err
	}
}

// copyPart writes a rectangle of a plane as a plain image stores it.
func (u *unit) copyPart(ctx context.Context, sink *codec.Sink, plane int64, r image.Rectangle) (err error) {
	size := u.sampleBytes()
	width, height := r.Dx()*size, max(1, codec.ChunkBytes/(r.Dx()*size))
	if u.tiles != nil {
		height = max(height, int(u.tiles.sides[1]))
	}
	buffer := make([]byte, min(height, r.Dy())*width)
	for top := r.Min.Y; err == nil && top < r.Max.Y; top += height {
		band := image.Rect(r.Min.X, top, r.Max.X, min(top+height, r.Max.Y))
		if u.tiles != nil {
			err = u.tiles.eachRow(ctx, u.data, sink.Threads, plane, band, func(x, y int, row []byte) {
				copy(buffer[(y-top)*width+(x-r.Min.X)*size:], row)
			})
		}
		for y := top; err == nil && u.tiles == nil && y < band.Max.Y; y++ {
			offset := ((plane*u.rows()+int64(y))*u.axes[0] + int64(r.Min.X)) * int64(size)
			err = codec.ReadFull(u.data, buffer[(y-top)*width:][:width], offset)
		}
		if err == nil {
			_, err = sink.Write(buffer[:band.Dy()*width])
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return err
}
