// Package cutout is the part of a file that is denoised: which pages, which
// pixels and which channels, and how they are written. Whole and tiled solves
// share it, so that they agree.
package cutout

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/tvpath"
)

// Choice holds the flags that shape a cutout. The zero value takes the whole file as it is.
type Choice struct {
	Page  *int            `json:"page"`
	Crop  image.Rectangle `json:"crop"`
	Color tvpath.Color    `json:"color"`
	Depth imgio.Sample    `json:"depth"`
}

// Page is the part of one page that is denoised.
type Page struct {
	Index  int
	Stored imgio.Page
	Area   image.Rectangle // within Stored

	file   *imgio.Reader
	choice Choice
}

// All returns every page of a file, whether or not the choice suits it.
func All(file *imgio.Reader, c Choice) []*Page {
	var pages []*Page
	for index, stored := range file.Pages() {
		p := &Page{index, stored, c.Crop, file, c}
		if p.Area.Empty() {
			p.Area = stored.Bounds()
		}
		pages = append(pages, p)
	}
	return pages
}

// Select returns those of [All] that the choice leaves, or why it does not suit them.
func Select(all []*Page, c Choice) ([]*Page, error) {
	if c.Page != nil {
		if *c.Page < 0 || *c.Page >= len(all) {
			return nil, fmt.Errorf("-page %d does not exist: pages count from 0, and the last is %d", *c.Page, len(all)-1)
		}
		all = all[*c.Page:][:1]
	}
	for _, p := range all {
		if err := p.check(); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (p *Page) check() error {
	area, color := p.Area, p.choice.Color
	_, _, planes := p.Size()
	switch {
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
	return p.choice.Color == tvpath.Gray && p.Stored.Channels[0] == imgio.Cyan
}

// Size returns the dimensions of the image that is denoised.
func (p *Page) Size() (rows, cols, planes int) {
	colors, _ := SplitAlpha(p.Stored, p.Stored.Channels)
	if p.inks() {
		colors = colors[:3]
	}
	return p.Area.Dy(), p.Area.Dx(), len(colors)
}

// Settings returns s, whose Gain and Offset are in stored units, on the scale of
// this page's planes and with the default Color resolved.
func (p *Page) Settings(s tvpath.Settings) tvpath.Settings {
	s.Gain /= p.Stored.Scale()
	s.Offset /= p.Stored.Scale()
	switch _, _, planes := p.Size(); {
	case s.Color != "" && planes > 1:
	case planes == 3 && p.Stored.IsRGB() && s.Noise != tvpath.Poisson:
		s.Color = tvpath.Opponent
	default:
		s.Color = tvpath.Channels
	}
	return s
}

// Output describes the page as it is written.
func (p *Page) Output() imgio.Page {
	out := p.Stored.Crop(p.Area)
	if p.choice.Color == tvpath.Gray {
		_, alphas := SplitAlpha(out, out.Channels)
		out.Channels = append([]imgio.Channel{imgio.Gray}, alphas...)
	}
	if p.choice.Depth != 0 {
		out = out.WithSample(p.choice.Depth)
	}
	return out
}

// Read returns the samples to denoise and the alpha planes of r, which is
// counted from the area's corner. They lie in buffer, if that can hold all the
// stored channels.
func (p *Page) Read(ctx context.Context, r image.Rectangle, buffer []float64) (img tvpath.Image, alphas [][]float64, err error) {
	planes, n := make([][]float64, len(p.Stored.Channels)), r.Dx()*r.Dy()
	for c := range planes {
		if len(buffer) < len(planes)*n {
			planes[c] = hugepage.Make[float64](n)
		} else {
			planes[c] = buffer[c*n:][:n]
		}
	}
	if err := p.file.ReadRect(ctx, p.Index, r.Add(p.Area.Min), planes); err != nil {
		return tvpath.Image{}, nil, err
	}
	colors, alphas := SplitAlpha(p.Stored, planes)
	if p.inks() {
		colors = inksToRGB(colors)
	}
	return tvpath.Image{Rows: r.Dy(), Cols: r.Dx(), Planes: colors}, alphas, nil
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

// Sources returns the pages among all on which a stack channel's ρ is chosen.
// Under -page the others still count, so that the page comes out as it does in
// the whole stack. The sources serve until ctx is done.
func Sources(ctx context.Context, all []*Page, stackChannel int) (sources []tvpath.Source) {
	for _, p := range all {
		if p.Stored.StackChannel == stackChannel && p.Area.In(p.Stored.Bounds()) {
			sources = append(sources, source{ctx, p})
		}
	}
	return sources
}

type source struct {
	ctx context.Context
	*Page
}

func (s source) Crop(r image.Rectangle) (tvpath.Image, error) {
	img, _, err := s.Read(s.ctx, r, nil)
	return img, err
}

// SplitAlpha sorts items, one for each channel of page, into colours and alphas.
func SplitAlpha[T any](page imgio.Page, items []T) (colors, alphas []T) {
	for c, channel := range page.Channels {
		if channel == imgio.Alpha {
			alphas = append(alphas, items[c])
		} else {
			colors = append(colors, items[c])
		}
	}
	return colors, alphas
}

// JoinAlpha undoes [SplitAlpha].
func JoinAlpha(page imgio.Page, colors, alphas [][]float64) (planes [][]float64) {
	for _, channel := range page.Channels {
		next := &colors
		if channel == imgio.Alpha {
			next = &alphas
		}
		planes, *next = append(planes, (*next)[0]), (*next)[1:]
	}
	return planes
}
