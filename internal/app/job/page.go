package job

import (
	"errors"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/tvpath"
)

// Page is the part of one page that is denoised.
type Page struct {
	Index  int
	Stored imgio.Page
	Area   image.Rectangle // within stored

	reader  *imgio.Reader
	options *Options

	// Joined, under -volume, is the one in which it is that slice.
	Joined Volume
	Slice  int

	// Mosaic names the filters at the area's corner, if the page is a Bayer mosaic.
	Mosaic string
	// dyes says that red, green and blue are no colour, and opaque that alpha is unused.
	dyes, opaque bool
	// mask, if not nil, is the page of -mask, whose corner lies at maskCorner.
	mask       *Page
	maskCorner image.Point
	// rhos has one ρ for all planes, or one for each. NaN stands for the suggested one.
	rhos []float64
	// shift is that of its stack channel's noise, once tiles need it.
	shift float64
	// hot holds each channel's noise, if defects are filled as they are read. mended counts them.
	hot    []tvpath.PlaneNoise
	Filled int
}

// pagesOf returns every page of a file, whether or not the options suit it.
func pagesOf(file *imgio.Reader, o *Options) (pages []*Page) {
	for index, stored := range file.Pages() {
		p := &Page{Index: index, Stored: stored, Area: o.Crop, reader: file, options: o}
		if p.Area.Empty() {
			p.Area = stored.Bounds()
		}
		pages = append(pages, p)
	}
	return pages
}

func (p *Page) check() error {
	area, color := p.Area, p.options.Settings.Color
	colors, _ := splitAlpha(p.Stored, p.Stored.Channels)
	switch planes := len(colors); {
	case !area.In(p.Stored.Bounds()):
		return fmt.Errorf("-crop %d,%d,%d,%d reaches outside the %d×%d image",
			area.Min.X, area.Min.Y, area.Dx(), area.Dy(), p.Stored.Cols, p.Stored.Rows)
	case color == tvpath.Opponent && planes > 1 && (planes != 3 || !p.Stored.IsRGB()):
		return fmt.Errorf("-color opponent needs red, green and blue alone, not these %d channels", planes)
	case color == tvpath.Gray && p.Stored.Channels[0] != imgio.Gray && slices.Contains(p.Stored.Channels, imgio.Extra):
		return errors.New("-color gray would mix the extra channels with the colours")
	}
	return nil
}

// inks reports whether the page is CMYK and is to be seen as RGB.
func (p *Page) inks() bool {
	return p.options.Settings.Color == tvpath.Gray && p.Stored.Channels[0] == imgio.Cyan
}

// Size returns the dimensions of the image that is denoised.
func (p *Page) Size() (rows, cols, planes int) {
	colors, _ := splitAlpha(p.Stored, p.Stored.Channels)
	if p.inks() {
		colors = colors[:3]
	}
	if p.Mosaic != "" {
		return (p.Area.Dy() + 1) / 2, (p.Area.Dx() + 1) / 2, len(mosaicNames)
	}
	return p.Area.Dy(), p.Area.Dx(), len(colors)
}

// Settings returns the job's on the scale of this page's planes, with the default Color resolved.
func (p *Page) Settings() tvpath.Settings {
	s := p.options.Settings
	if p.Joined != nil {
		s.Slices, s.ZStep = len(p.Joined), p.zStep()
	}
	s.Gain /= p.Stored.Scale()
	s.Offset /= p.Stored.Scale()
	s.ReadNoise /= p.Stored.Scale()
	if s.Noise == tvpath.Poisson {
		s.EstimateOffset = !p.options.OffsetGiven && s.Offset == 0
		s.EstimateReadNoise = !p.options.ReadNoiseGiven && s.ReadNoise == 0
	}
	switch _, _, planes := p.Size(); {
	case len(p.rhos) > 1:
		s.Color = tvpath.Separate
	case p.Mosaic != "":
		s.Color = tvpath.Channels
	case s.Color != "" && planes > 1:
	case p.dyes || slices.Contains(p.Stored.Channels, imgio.Extra) && !p.options.firstRules:
		s.Color = tvpath.Separate
	case planes == 3 && p.Stored.IsRGB() && s.Noise != tvpath.Poisson:
		s.Color = tvpath.Opponent
	default:
		s.Color = tvpath.Channels
	}
	return s
}

// Map returns the way from the page's channels to its solved planes.
func (p *Page) Map() planes.Map {
	s := p.Settings()
	_, _, channels := p.Size()
	m := planes.New(string(s.Color), channels)
	m.Counts, m.Offset, m.Clamps = s.Noise == tvpath.Poisson, s.Offset+p.shift, s.EstimateReadNoise && !s.EstimateOffset
	return m
}

// Output describes the page as it is written.
func (p *Page) Output() imgio.Page {
	out := p.Stored.Crop(p.Area)
	if p.options.Settings.Color == tvpath.Gray {
		_, alphas := splitAlpha(out, out.Channels)
		out.Channels = append([]imgio.Channel{imgio.Gray}, alphas...)
	}
	if p.options.Depth != 0 {
		out = out.WithSample(p.options.Depth)
	}
	return out
}

// Bounds returns the image that is denoised.
func (p *Page) Bounds() image.Rectangle {
	rows, cols, _ := p.Size()
	return image.Rect(0, 0, cols, rows)
}

func (p *Page) Pixels() int { return p.Bounds().Dx() * p.Bounds().Dy() }
