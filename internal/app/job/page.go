package job

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/tvpath"
)

// page is the part of one page that is denoised.
type page struct {
	index  int
	stored imgio.Page
	area   image.Rectangle // within stored

	file    *imgio.Reader
	options *Options

	// shift is that of its stack channel's noise, once tiles need it.
	shift float64
	// hot holds each channel's noise, if defects are filled as they are read. mended counts them.
	hot    []tvpath.PlaneNoise
	mended int
}

// pagesOf returns every page of a file, whether or not the options suit it.
func pagesOf(file *imgio.Reader, o *Options) (pages []*page) {
	for index, stored := range file.Pages() {
		p := &page{index: index, stored: stored, area: o.Crop, file: file, options: o}
		if p.area.Empty() {
			p.area = stored.Bounds()
		}
		pages = append(pages, p)
	}
	return pages
}

func (p *page) check() error {
	area, color := p.area, p.options.Settings.Color
	_, _, planes := p.Size()
	switch {
	case !area.In(p.stored.Bounds()):
		return fmt.Errorf("-crop %d,%d,%d,%d reaches outside the %d×%d image",
			area.Min.X, area.Min.Y, area.Dx(), area.Dy(), p.stored.Cols, p.stored.Rows)
	case color == tvpath.Opponent && planes > 1 && (planes != 3 || !p.stored.IsRGB()):
		return fmt.Errorf("-color opponent needs red, green and blue alone, not these %d channels", planes)
	case color == tvpath.Gray && p.stored.Channels[0] != imgio.Gray && slices.Contains(p.stored.Channels, imgio.Extra):
		return errors.New("-color gray would mix the extra channels with the colours")
	}
	return nil
}

// inks reports whether the page is CMYK and is to be seen as RGB.
func (p *page) inks() bool {
	return p.options.Settings.Color == tvpath.Gray && p.stored.Channels[0] == imgio.Cyan
}

// Size returns the dimensions of the image that is denoised.
func (p *page) Size() (rows, cols, planes int) {
	colors, _ := splitAlpha(p.stored, p.stored.Channels)
	if p.inks() {
		colors = colors[:3]
	}
	return p.area.Dy(), p.area.Dx(), len(colors)
}

// settings returns the job's on the scale of this page's planes, with the default Color resolved.
func (p *page) settings() tvpath.Settings {
	s := p.options.Settings
	s.Gain /= p.stored.Scale()
	s.Offset /= p.stored.Scale()
	s.ReadNoise /= p.stored.Scale()
	if s.Noise == tvpath.Poisson {
		s.EstimateOffset = !p.options.OffsetGiven && s.Offset == 0
		s.EstimateReadNoise = !p.options.ReadNoiseGiven && s.ReadNoise == 0
	}
	switch _, _, planes := p.Size(); {
	case s.Color != "" && planes > 1:
	case planes == 3 && p.stored.IsRGB() && s.Noise != tvpath.Poisson:
		s.Color = tvpath.Opponent
	default:
		s.Color = tvpath.Channels
	}
	return s
}

// planeMap returns the way from the page's channels to its solved planes.
func (p *page) planeMap() planes.Map {
	s := p.settings()
	_, _, channels := p.Size()
	m := planes.New(string(s.Color), channels)
	m.Counts, m.Offset, m.Clamps = s.Noise == tvpath.Poisson, s.Offset+p.shift, s.EstimateReadNoise && !s.EstimateOffset
	return m
}

// output describes the page as it is written.
func (p *page) output() imgio.Page {
	out := p.stored.Crop(p.area)
	if p.options.Settings.Color == tvpath.Gray {
		_, alphas := splitAlpha(out, out.Channels)
		out.Channels = append([]imgio.Channel{imgio.Gray}, alphas...)
	}
	if p.options.Depth != 0 {
		out = out.WithSample(p.options.Depth)
	}
	return out
}

func (p *page) bounds() image.Rectangle { return image.Rectangle{Max: p.area.Size()} }

// read returns the samples to denoise and the alpha planes of r, which is
// counted from the area's corner. They lie in buffer, if that can hold all the
// stored channels.
func (p *page) read(ctx context.Context, r image.Rectangle, buffer []float64) (img tvpath.Image, alphas [][]float64, err error) {
	planes, n := make([][]float64, len(p.stored.Channels)), r.Dx()*r.Dy()
	for c := range planes {
		if len(buffer) < len(planes)*n {
			planes[c] = hugepage.Make[float64](n)
		} else {
			planes[c] = buffer[c*n:][:n]
		}
	}
	if err := p.file.ReadRect(ctx, p.index, r.Add(p.area.Min), planes); err != nil {
		return tvpath.Image{}, nil, err
	}
	colors, alphas := splitAlpha(p.stored, planes)
	if p.inks() {
		colors = inksToRGB(colors)
	}
	img = tvpath.Image{Rows: r.Dy(), Cols: r.Dx(), Planes: colors}
	return img, alphas, p.mend(ctx, r, img)
}

// inksToRGB turns cyan, magenta, yellow and black into red, green and blue, in place.
func inksToRGB(inks [][]float64) [][]float64 {
	for _, plane := range inks[:3] {
		for i, black := range inks[3] {
			plane[i] = (1 - plane[i]) * (1 - black)
		}
	}
	return inks[:3]
}

// splitAlpha sorts items, one for each channel of page, into colours and alphas.
func splitAlpha[T any](page imgio.Page, items []T) (colors, alphas []T) {
	for c, channel := range page.Channels {
		if channel == imgio.Alpha {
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
		if channel == imgio.Alpha {
			next = &alphas
		}
		planes, *next = append(planes, (*next)[0]), (*next)[1:]
	}
	return planes
}

func (p *page) pixels() int { return p.area.Dx() * p.area.Dy() }

// eachBand reads r in parts that fit buffer, in reading order.
func (p *page) eachBand(ctx context.Context, r image.Rectangle, buffer []float64, use func(image.Point, planes.Image) error) error {
	pixels := len(buffer) / len(p.stored.Channels)
	if p.hot != nil { // mend holds a second copy
		pixels = min(pixels, 1<<16)
	}
	for _, rows := range (tiled.Span{From: r.Min.Y, To: r.Max.Y}).Cut(max(1, pixels/r.Dx())) {
		for _, cols := range (tiled.Span{From: r.Min.X, To: r.Max.X}).Cut(pixels) {
			band := image.Rect(cols.From, rows.From, cols.To, rows.To)
			img, _, err := p.read(ctx, band, buffer)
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
