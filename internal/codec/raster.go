package codec

import (
	"context"
	"image"
)

// Raster returns row y of a decoded page, interleaved and big-endian. It may
// build the row in buffer, which has the row's size. It is safe for concurrent use.
type Raster func(y int, buffer []byte) []byte

// Whole returns the file of one page that can only be decoded whole, by decode,
// in perPixel bytes a pixel. Between reads of parts, the raster is kept.
func Whole(p Page, limits Limits, perPixel int, decode func(context.Context) (Raster, error)) (*File, error) {
	if err := limits.AffordPage(&p, perPixel); err != nil {
		return nil, err
	}
	var kept Raster
	read := func(ctx context.Context, _ int, dst *Window) (err error) {
		raster := kept
		if raster == nil {
			if raster, err = decode(ctx); err != nil {
				return err
			}
		}
		if kept = raster; dst.Rect == image.Rect(0, 0, p.Cols, p.Rows) {
			kept = nil
		}
		return raster.Read(ctx, &p, limits.Threads, dst)
	}
	return &File{Pages: []Page{p}, Read: read}, nil
}

// Read fills dst from the raster of p.
func (raster Raster) Read(ctx context.Context, p *Page, threads int, dst *Window) error {
	const band = 32
	coding, r := p.Coding(true), dst.Rect
	buffers := make([][]byte, threads)
	return Each(ctx, threads, CeilDiv(r.Dy(), band), func(worker, i int) error {
		buffer := Sized(&buffers[worker], p.Cols*p.PixelBytes())
		for y := r.Min.Y + i*band; y < min(r.Min.Y+(i+1)*band, r.Max.Y); y++ {
			dst.PutPixels(&coding, 0, y, raster(y, buffer))
		}
		return nil
	})
}

// Pick returns the raster that takes from each pixel of pix, which has
// pixelBytes, the bytes at the given places.
func Pick(pix []byte, stride, pixelBytes int, places ...int) Raster {
	return func(y int, buffer []byte) []byte {
		row := pix[y*stride:]
		if len(places) == pixelBytes {
			return row[:len(buffer)]
		}
		for k, place := range places {
			for i, j := k, place; i < len(buffer); i, j = i+len(places), j+pixelBytes {
				buffer[i] = row[j]
			}
		}
		return buffer
	}
}

// Palette holds 8-bit red, green, blue and alpha, not premultiplied.
type Palette [][4]byte

// Channels returns the fewest channels that hold the palette's colours.
func (p Palette) Channels() []Channel {
	gray, opaque := true, true
	for _, c := range p {
		gray = gray && c[0] == c[1] && c[1] == c[2]
		opaque = opaque && c[3] == 255
	}
	switch {
	case gray && opaque:
		return GrayOnly
	case gray:
		return GrayAlpha
	case opaque:
		return RGB
	}
	return RGBA
}

// Raster returns the raster of a page of indices. Those past the palette are black.
func (p Palette) Raster(indices []byte, stride int) Raster {
	channels := p.Channels()
	var table [256][4]byte
	for i := range table {
		table[i] = [4]byte{3: 255}
		if i < len(p) {
			table[i] = p[i]
		}
		if len(channels) == 2 {
			table[i][1] = table[i][3]
		}
	}
	n := len(channels)
	return func(y int, buffer []byte) []byte {
		for x, index := range indices[y*stride:][:len(buffer)/n] {
			copy(buffer[x*n:], table[index][:n])
		}
		return buffer
	}
}
