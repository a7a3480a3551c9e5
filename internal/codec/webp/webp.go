// Package webp reads still WebP files through x/image, adding their metadata
// and the true range of lossy ones.
package webp

import (
	"context"
	"encoding/binary"
	"image"

	"golang.org/x/image/webp"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/ycc"
)

// Format is the WebP format.
var Format = codec.Format{
	Name: "WebP",
	Magic: func(head []byte) bool {
		return len(head) >= 12 && string(head[:4]) == "RIFF" && string(head[8:12]) == "WEBP"
	},
	Open: open,
}

func open(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	p := codec.Page{Sample: codec.Uint8, Channels: codec.RGB}
	if err := scan(ctx, src, &p); err != nil {
		return nil, err
	}
	config, err := webp.DecodeConfig(src.From(ctx, 0))
	if err != nil {
		return nil, codec.Blame("the WebP header", err)
	}
	p.Rows, p.Cols = config.Height, config.Width
	if err := codec.CheckSize(int64(p.Rows), int64(p.Cols), 1); err != nil {
		return nil, err
	}
	const side = 1 << 14 // of a frame; only animations have a larger canvas
	if max(p.Rows, p.Cols) > side {
		return nil, codec.Malformed("a WebP image of %d×%d pixels", p.Cols, p.Rows)
	}
	return codec.Whole(p, limits, 8, func(ctx context.Context) (codec.Raster, error) {
		img, err := webp.Decode(src.From(ctx, 0))
		if err != nil {
			return nil, codec.Blame("the WebP data", err)
		}
		return raster(img, &p)
	})
}

func raster(img image.Image, p *codec.Page) (codec.Raster, error) {
	n := len(p.Channels)
	switch img := img.(type) {
	case *image.NRGBA:
		return codec.Pick(img.Pix, img.Stride, 4, []int{0, 1, 2, 3}[:n]...), nil
	case *image.YCbCr:
		if n == 3 {
			return ycc.Limited.Raster(img, nil), nil
		}
	case *image.NYCbCrA:
		if n == 4 {
			return ycc.Limited.Raster(&img.YCbCr, &image.Alpha{Pix: img.A, Stride: img.AStride}), nil
		}
	}
	return nil, codec.Malformed("the WebP chunks disagree about alpha")
}

// scan walks the chunks for the page's alpha and metadata.
func scan(ctx context.Context, src *codec.Source, p *codec.Page) error {
	const what = "the WebP file"
	head, err := src.Bytes(0, 8, what)
	if err != nil {
		return err
	}
	end := 8 + int64(binary.LittleEndian.Uint32(head[4:]))
	for at := int64(12); at+8 <= end && ctx.Err() == nil; {
		lead, err := src.Bytes(at, 8, what)
		if err != nil {
			return err
		}
		n := int64(binary.LittleEndian.Uint32(lead[4:]))
		if err := src.Need(at+8, n, what); err != nil {
			return err
		}
		if err := parseChunk(src, string(lead[:4]), at+8, n, p); err != nil {
			return err
		}
		at += 8 + n + n%2
	}
	return ctx.Err()
}

func parseChunk(src *codec.Source, name string, at, n int64, p *codec.Page) (err error) {
	var data []byte
	switch name {
	case "ANIM", "ANMF":
		return codec.Unsupported("an animated WebP")
	case "VP8 ":
		p.HalfChroma = true
	case "ALPH":
		p.Channels = codec.RGBA
	case "VP8L":
		const usesAlpha = 0x10
		if data, err = src.Bytes(at, 5, "the WebP header"); err == nil && data[4]&usesAlpha != 0 {
			p.Channels = codec.RGBA
		}
	case "ICCP":
		p.Meta.ICC, err = src.Bytes(at, n, "the ICC profile")
	case "XMP ":
		p.Meta.XMP, err = src.Bytes(at, n, "XMP")
	case "EXIF":
		data, err = src.Bytes(at, n, "EXIF")
		p.SetEXIF(data)
	}
	return err
}
