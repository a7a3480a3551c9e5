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

// page is the part of one page that is denoised.
type page struct {
	index  int
	stored imgio.Page
	area   image.Rectangle // within stored

	file    *imgio.Reader
	options *Options

	// joined, under -volume, is the one in which it is that slice.
	joined volume
	slice  int

	// mosaic names the filters at the area's corner, if the page is a Bayer mosaic.
	mosaic string
	// dyes says that red, green and blue are no colour, and opaque that alpha is unused.
	dyes, opaque bool
	// mask, if not nil, is the page of -mask, whose corner lies at maskCorner.
	mask       *page
	maskCorner image.Point
	// rhos has one ρ for all planes, or one for each. NaN stands for the suggested one.
	rhos []float64
	// shift is that of its stack channel's noise, once tiles need it.
	shift float64
	// hot holds each channel's noise, if defects are filled as they are read. mended counts them.
	hot    []tvpath.PlaneNoise
	filled int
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
	colors, _ := splitAlpha(p.stored, p.stored.Channels)
	switch planes := len(colors); {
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
	if p.mosaic != "" {
		return (p.area.Dy() + 1) / 2, (p.area.Dx() + 1) / 2, len(mosaicNames)
	}
	return p.area.Dy(), p.area.Dx(), len(colors)
}

// settings returns the job's on the scale of this page's planes, with the default Color resolved.
func (p *page) settings() tvpath.Settings {
	s := p.options.Settings
	if p.joined != nil {
		s.Slices, s.ZStep = len(p.joined), p.zStep()
	}
	s.Gain /= p.stored.Scale()
	s.Offset /= p.stored.Scale()
	s.ReadNoise /= p.stored.Scale()
	if s.Noise == tvpath.Poisson {
		s.EstimateOffset = !p.options.OffsetGiven && s.Offset == 0
		s.EstimateReadNoise = !p.options.ReadNoiseGiven && s.ReadNoise == 0
	}
	switch _, _, planes := p.Size(); {
	case len(p.rhos) > 1:
		s.Color = tvpath.Separate
	case p.mosaic != "":
		s.Color = tvpath.Channels
	case s.Color != "" && planes > 1:
	case p.dyes || slices.Contains(p.stored.Channels, imgio.Extra) && !p.options.firstRules:
		s.Color = tvpath.Separate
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

// bounds returns the image that is denoised.
func (p *page) bounds() image.Rectangle {
	rows, cols, _ := p.Size()
	return image.Rect(0, 0, cols, rows)
}

func (p *page) pixels() int { return p.bounds().Dx() * p.bounds().Dy() }
