package picture

import (
	"errors"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/tvpath"
)

// Page is the part of one page that is denoised.
type Page struct {
	File    *File
	Channel *Channel
	Index   int
	Stored  imgio.Page
	Area    image.Rectangle // within Stored

	// Joined, under -volume, is the one in which it is that Slice.
	Joined Volume
	Slice  int

	// Mosaic names the filters at the area's corner, if the page is a Bayer mosaic.
	Mosaic string
	// Filled counts the hot pixels that reading has filled. stage is how far it mends the page.
	Filled int
	stage  stage
	// dyes says that red, green and blue are no colour, and opaque that alpha marks nothing as missing.
	dyes, opaque bool
	// marks are the no-data values that count.
	marks []imgio.NoData
	// low and high, if they differ, are the values at the ends of the integers of -depth.
	low, high float64
	// Mask, if not nil, is the page of -mask, whose corner lies at maskCorner.
	Mask       *Page
	maskCorner image.Point
	reference  *Page
}

func (p *Page) check() error {
	area, color := p.Area, p.File.Color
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
	return p.File.Color == tvpath.Gray && p.Stored.Channels[0] == imgio.Cyan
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

// Settings returns the command's on the scale of this page's planes, with the default Color resolved.
func (p *Page) Settings() tvpath.Settings {
	s, scale := p.File.Settings(), p.Stored.Scale()
	if p.Joined != nil {
		s.Slices, s.ZStep = len(p.Joined), p.zStep()
	}
	s.Gain, s.Offset, s.ReadNoise = s.Gain/scale, s.Offset/scale, s.ReadNoise/scale
	s.Saturation, s.OpenBorder = p.Channel.saturation, s.OpenBorder || p.Channel.openBorder
	dyes := p.dyes || slices.Contains(p.Stored.Channels, imgio.Extra) && !p.File.FirstRules
	switch _, _, channels := p.Size(); {
	case len(p.Channel.Rho) > 1, dyes && p.Mosaic == "" && (s.Color == "" || channels == 1):
		s.Color = tvpath.Separate
	case p.Mosaic != "":
		s.Color = tvpath.Channels
	default:
		s.Color = tvpath.Color(option.Spec(s).ColorFor(channels, p.Stored.IsRGB()))
	}
	return s
}

// Map returns the way from the page's channels to its solved planes.
func (p *Page) Map() planes.Map {
	_, _, channels := p.Size()
	return p.Channel.Found.Complete(option.Spec(p.Settings()).Map(channels))
}

// Output describes the page as it is written.
func (p *Page) Output() imgio.Page {
	out := p.Stored.Crop(p.Area)
	if p.File.Color == tvpath.Gray {
		_, alphas := splitAlpha(out, out.Channels)
		out.Channels = append([]imgio.Channel{imgio.Gray}, alphas...)
	}
	if p.low < p.high {
		out = out.WithRange(p.low, p.high)
	}
	if p.File.Depth != 0 {
		out = out.WithSample(p.File.Depth)
	}
	return out
}

// Tolerance returns how far a written sample may be from the minimiser's: half a level, and 0 for floats.
func (p *Page) Tolerance() float64 {
	if out := p.Output(); !out.Sample.IsFloat() {
		return out.Step() / 2
	}
	return 0
}

// Bounds returns the image that is denoised.
func (p *Page) Bounds() image.Rectangle {
	rows, cols, _ := p.Size()
	return image.Rect(0, 0, cols, rows)
}

// Pixels returns the size of Bounds.
func (p *Page) Pixels() int { return p.Bounds().Dx() * p.Bounds().Dy() }

// Middle returns a square of at most that side in the middle of the solved image.
func (p *Page) Middle(side int) image.Rectangle {
	return image.Rect(0, 0, side, side).Add(p.Bounds().Size().Sub(image.Pt(side, side)).Div(2)).Intersect(p.Bounds())
}

// ChannelName returns what the file calls the page's stack channel, or the k-th of its separate planes.
func (p *Page) ChannelName(k int, separate bool) string {
	l := p.Stored.Layout()
	for _, axis := range l.Axes {
		if axis.Name == 'C' && axis.Length == len(l.Names) && (axis.Index >= 0 || separate) {
			return l.Names[max(axis.Index, k)]
		}
	}
	if separate && p.Mosaic != "" {
		return mosaicNames[k]
	}
	return p.Stored.Name()
}

// About starts an error with the name of the file, and in a stack with the page.
func (p *Page) About(err error) error {
	if len(p.File.All) > len(p.Volume()) || p.Slice > 0 {
		err = fmt.Errorf("page %d: %w", p.Index, err)
	}
	return About(p.File.Name, err)
}

// Searches reports whether a solve needs the search for ρ even where ρ is given: for the
// ratios of chroma planes, the strength of -refine, or the weight between slices.
// A law needs the search's whole sample, whatever the budget, since what is read from it shapes the result.
func (p *Page) Searches() bool {
	smooths := !slices.Equal(p.Channel.Rho, []float64{0}) || p.File.Snapshots != ""
	return p.Map().Opponent() && smooths || p.File.Refine || p.File.SeeksZWeight() || p.Map().Law.Name != ""
}
