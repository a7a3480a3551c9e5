package picture

import (
	"context"
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/tvpath"
)

// Aside is what reading takes out of a part of a page, and Join puts back.
type Aside struct {
	size   image.Point // as stored
	alphas [][]float64
	saved  []savedSamples
}

// Read returns the samples to denoise of r, a part of Bounds. They lie in buffer, if
// that has BufferSamples for each pixel.
func (p *Page) Read(ctx context.Context, r image.Rectangle, buffer []float64) (img tvpath.Image, a Aside, err error) {
	stored := p.StoredArea(r)
	channels, n := make([][]float64, len(p.Stored.Channels)), stored.Dx()*stored.Dy()
	if len(buffer) < p.BufferSamples()*r.Dx()*r.Dy() {
		buffer = nil
	}
	for c := range channels {
		if buffer == nil {
			channels[c] = hugepage.Make[float64](n)
		} else {
			channels[c], buffer = buffer[:n], buffer[n:]
		}
	}
	if err := p.File.Reader.ReadRect(ctx, p.Index, stored, channels); err != nil {
		return img, a, err
	}
	img, a = tvpath.Image{Rows: r.Dy(), Cols: r.Dx()}, Aside{size: stored.Size()}
	img.Planes, a.alphas = splitAlpha(p.Stored, channels)
	if a.saved, err = p.markMissing(ctx, stored, img.Planes, a.alphas); err != nil {
		return img, a, err
	}
	if p.inks() {
		img.Planes = codec.InksToRGB(img.Planes)
	}
	if p.Mosaic != "" {
		img.Planes = p.split(img.Planes[0], a.size, buffer)
	}
	return img, a, p.mend(ctx, r, img)
}

// ReadBack is Read for a part that has been solved. It reads only if Join or the way back
// from the solved planes needs something of the input.
func (p *Page) ReadBack(ctx context.Context, r image.Rectangle, buffer []float64) (tvpath.Image, Aside, error) {
	if err := p.findStripes(ctx); err != nil { // a merge has not yet, and reports them too
		return tvpath.Image{}, Aside{}, err
	}
	if p.HasMarks() || slices.ContainsFunc(p.Output().Channels, passesThrough) || p.Map().Opponent() {
		return p.Read(ctx, r, buffer)
	}
	return tvpath.Image{}, Aside{size: p.StoredArea(r).Size()}, nil
}

// Join returns the channels to write of a result. It changes those of the result only if it may.
func (p *Page) Join(result [][]float64, a Aside, mayChange bool) [][]float64 {
	if p.Mosaic != "" {
		result = [][]float64{p.interleave(result, a.size)}
	} else if a.saved != nil && !mayChange {
		result = clonePlanes(result)
	}
	p.restoreMissing(result, a.saved)
	return joinAlpha(p.Output(), result, a.alphas)
}

func clonePlanes(planes [][]float64) (copies [][]float64) {
	for _, plane := range planes {
		copies = append(copies, slices.Clone(plane))
	}
	return copies
}

// StoredArea returns the pixels of the stored page that a part of Bounds comes from.
func (p *Page) StoredArea(r image.Rectangle) image.Rectangle {
	if p.Mosaic == "" {
		return r.Add(p.Area.Min)
	}
	return image.Rectangle{r.Min.Mul(2), r.Max.Mul(2)}.Add(p.Area.Min).Intersect(p.Area)
}

// BufferSamples returns how many reading needs for each pixel of Bounds.
func (p *Page) BufferSamples() int {
	if p.Mosaic == "" {
		return len(p.Stored.Channels)
	}
	return len(mosaicNames) * (len(p.Stored.Channels) + 1)
}

// passesThrough reports whether a channel tells where the picture is, and is not denoised.
func passesThrough(c imgio.Channel) bool { return c == imgio.Alpha || c == imgio.Mask }

// splitAlpha sorts items, one for each channel of page, into colours and those that pass through.
func splitAlpha[T any](page imgio.Page, items []T) (colors, alphas []T) {
	for c, channel := range page.Channels {
		if passesThrough(channel) {
			alphas = append(alphas, items[c])
		} else {
			colors = append(colors, items[c])
		}
	}
	return colors, alphas
}

// joinAlpha undoes splitAlpha.
func joinAlpha(page imgio.Page, colors, alphas [][]float64) (planes [][]float64) {
	for _, channel := range page.Channels {
		next := &colors
		if passesThrough(channel) {
			next = &alphas
		}
		planes, *next = append(planes, (*next)[0]), (*next)[1:]
	}
	return planes
}

const bandPixels = 1 << 16

// EachBand reads r in parts that fit buffer, in reading order.
func (p *Page) EachBand(ctx context.Context, r image.Rectangle, buffer []float64, use func(image.Point, planes.Image) error) error {
	pixels := len(buffer) / p.BufferSamples()
	if p.IsMended() || p.HasMarks() { // which take memory beside the buffer
		pixels = min(pixels, bandPixels)
	}
	for _, rows := range (tiled.Span{From: r.Min.Y, To: r.Max.Y}).Cut(max(1, pixels/r.Dx())) {
		for _, cols := range (tiled.Span{From: r.Min.X, To: r.Max.X}).Cut(pixels) {
			band := image.Rect(cols.From, rows.From, cols.To, rows.To)
			img, _, err := p.Read(ctx, band, buffer)
			if err == nil {
				err = use(band.Min, planes.Image(img))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// ReadAll reads the whole page, or all of its volume, and counts the hot pixels that it filled.
// Nothing is set aside of a volume: its slices are read back one by one.
func (p *Page) ReadAll(ctx context.Context) (img tvpath.Image, kept Aside, filled int, err error) {
	v := p.Volume()
	for _, p := range v {
		p.Filled = 0
	}
	if p.Joined != nil {
		img, err = v.Read(ctx, v.Box())
	} else {
		img, kept, err = p.Read(ctx, p.Bounds(), nil)
	}
	for _, p := range v {
		filled += p.Filled
	}
	return img, kept, filled, err
}

// BandSamples returns the size of a buffer that whole rows of any page pass through.
func (f *File) BandSamples() int {
	samples := 2 * bandPixels
	for _, p := range f.Pages {
		samples = max(samples, p.Bounds().Dx()*p.BufferSamples())
	}
	return samples
}
