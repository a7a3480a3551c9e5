package picture

import (
	"context"
	"fmt"
	"math"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/metrics"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/tvpath"
)

// openReference gives each page its part of the clean image that -reference names.
func (f *File) openReference(ctx context.Context) error {
	if f.Reference == "" {
		return nil
	}
	clean, err := f.openBeside(ctx, f.Reference)
	if err != nil {
		return fmt.Errorf("-reference %w", err)
	}
	for _, p := range f.Pages {
		if p.reference, err = clean.counterpart(p); err != nil {
			return fmt.Errorf("-reference %s: %w", f.Reference, err)
		}
		if p.reference.opaque = true; len(p.reference.Stored.Channels) == 1 {
			p.reference.Mosaic = p.Mosaic
		}
		_, _, have := p.reference.Size()
		if _, _, want := p.Size(); have != want && (f.Color != tvpath.Gray || p.Mosaic != "") {
			return fmt.Errorf("-reference %s: its number of channels is %d, and the input's %d", f.Reference, have, want)
		}
	}
	return nil
}

// Scorer reads p's part of the reference, and returns what scores a result against it.
func (p *Page) Scorer(ctx context.Context) (func(tvpath.Image) (psnr, ssim float64), error) {
	clean := p.reference
	img, _, err := clean.Read(ctx, clean.Bounds(), nil)
	if err != nil {
		return nil, fmt.Errorf("-reference %w", err)
	}
	if p.Settings().Color == tvpath.Gray || p.Map().Planes() < len(img.Planes) {
		img.Planes = [][]float64{planes.Gray(img.Planes)}
	}
	truth, peak := planesOf(img), 1.0
	if clean.Stored.Sample.IsFloat() {
		peak = metrics.Peak(truth)
	}
	return func(result tvpath.Image) (psnr, ssim float64) {
		stored := planesOf(asStored(result, p.Output()))
		return metrics.PSNR(truth, stored, peak), metrics.SSIM(truth, stored, peak)
	}, nil
}

// asStored rounds and clamps img as an 8- or 16-bit output does, so that the
// score is that of the file. Other types lose too little to matter.
func asStored(img tvpath.Image, out imgio.Page) tvpath.Image {
	if out.Sample != imgio.Uint8 && out.Sample != imgio.Uint16 {
		return img
	}
	low, high := out.Range()
	levels, stored := out.Scale()/(high-low), tvpath.Image{Rows: img.Rows, Cols: img.Cols}
	for _, plane := range img.Planes {
		rounded := make([]float64, len(plane))
		for i, v := range plane {
			rounded[i] = low + math.Round((min(max(v, low), high)-low)*levels)/levels
		}
		stored.Planes = append(stored.Planes, rounded)
	}
	return stored
}

func planesOf(img tvpath.Image) []engine.Plane {
	planes := make([]engine.Plane, len(img.Planes))
	for c, pix := range img.Planes {
		planes[c] = engine.Plane{Rows: img.Rows, Cols: img.Cols, Pix: pix}
	}
	return planes
}
