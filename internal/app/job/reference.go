package job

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

// reference is a clean image to score results against.
type reference struct {
	file *imgio.Reader
	// pages is keyed by the index of the input's page.
	pages map[int]*Page
}

func (r *run) openReference(ctx context.Context) error {
	file, err := r.openBeside(ctx, r.Reference)
	if err != nil {
		return fmt.Errorf("-reference %w", err)
	}
	r.reference = &reference{file: file, pages: map[int]*Page{}}
	if err := r.reference.match(r); err != nil {
		return fmt.Errorf("-reference %s: %w", r.Reference, err)
	}
	return nil
}

// match finds each page's counterpart.
func (ref *reference) match(in *run) error {
	stored := pagesOf(ref.file, &in.Options)
	for _, p := range in.pages {
		clean, err := in.counterpart(stored, p)
		if err != nil {
			return err
		}
		if clean.opaque = true; len(clean.Stored.Channels) == 1 {
			clean.Mosaic = p.Mosaic
		}
		_, _, have := clean.Size()
		if _, _, want := p.Size(); have != want && (in.Settings.Color != tvpath.Gray || p.Mosaic != "") {
			return fmt.Errorf("its number of channels is %d, and the input's %d", have, want)
		}
		ref.pages[p.Index] = clean
	}
	return nil
}

// scorer reads the counterpart of p, and returns what scores a result against it.
func (ref *reference) scorer(ctx context.Context, p *Page) (func(tvpath.Image) (psnr, ssim float64), error) {
	clean := ref.pages[p.Index]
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
	levels, stored := out.Scale(), tvpath.Image{Rows: img.Rows, Cols: img.Cols}
	for _, plane := range img.Planes {
		rounded := make([]float64, len(plane))
		for i, v := range plane {
			rounded[i] = math.Round(min(max(v, 0), 1)*levels) / levels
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
