package job

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

// input is an open file, and the parts of it that are denoised.
type input struct {
	name  string
	file  *imgio.Reader
	all   []*page // every page of the file
	pages []*page // those that -page leaves
}

// page is the part of one page that is denoised.
type page struct {
	file   *imgio.Reader
	index  int
	stored imgio.Page
	area   image.Rectangle
	// inks says that the page is CMYK and is to be seen as RGB.
	inks bool
}

func (r *run) openInput(ctx context.Context) (*input, error) {
	in := &input{name: r.In}
	var err error
	if r.In == Pipe {
		in.name = "standard input"
		in.file, err = imgio.OpenStream(ctx, in.name, r.Stdin, r.readOptions())
	} else {
		in.file, err = imgio.Open(ctx, r.In, r.readOptions())
	}
	if err != nil {
		return nil, plainPathError(err)
	}
	if err := in.selectPages(r.Options); err != nil {
		in.file.Close()
		return nil, about(in.name, err)
	}
	return in, nil
}

func (in *input) selectPages(o Options) error {
	for index, stored := range in.file.Pages() {
		in.all = append(in.all, newPage(in.file, index, stored, o))
	}
	in.pages = in.all
	if o.Page != nil {
		if *o.Page >= len(in.all) {
			return fmt.Errorf("-page %d does not exist: pages count from 0, and the last is %d", *o.Page, len(in.all)-1)
		}
		in.pages = in.all[*o.Page:][:1]
	}
	for _, p := range in.pages {
		if err := p.check(o); err != nil {
			return err
		}
	}
	return nil
}

// shown returns the page of the snapshots.
func (in *input) shown() *page { return in.pages[len(in.pages)/2] }

func newPage(file *imgio.Reader, index int, stored imgio.Page, o Options) *page {
	p := &page{file: file, index: index, stored: stored, area: o.Crop}
	if p.area.Empty() {
		p.area = stored.Bounds()
	}
	p.inks = o.Settings.Color == tvpath.Gray && stored.Channels[0] == imgio.Cyan
	return p
}

// check refuses options that do not suit the page.
func (p *page) check(o Options) error {
	area, color := p.area, o.Settings.Color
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

// settings returns the options' settings on the scale of this page's planes.
func (p *page) settings(o Options) tvpath.Settings {
	s := o.Settings
	s.Gain /= p.stored.Scale()
	s.Offset /= p.stored.Scale()
	if s.Color == "" && !p.stored.IsRGB() {
		s.Color = tvpath.Channels
	}
	return s
}

// output describes the page as it is written.
func (p *page) output(o Options) imgio.Page {
	out := p.stored.Crop(p.area)
	if o.Settings.Color == tvpath.Gray {
		_, alphas := splitAlpha(out, out.Channels)
		out.Channels = append([]imgio.Channel{imgio.Gray}, alphas...)
	}
	if o.Depth != 0 {
		out = out.WithSample(o.Depth)
	}
	return out
}

// Size implements tvpath.Source.
func (p *page) Size() (rows, cols, planes int) {
	colors, _ := splitAlpha(p.stored, p.stored.Channels)
	if p.inks {
		return p.area.Dy(), p.area.Dx(), 3
	}
	return p.area.Dy(), p.area.Dx(), len(colors)
}

// read returns the samples to denoise within the page's area, and its alpha planes.
func (p *page) read(ctx context.Context) (img tvpath.Image, alphas [][]float64, err error) {
	return p.readRect(ctx, p.area)
}

func (p *page) readRect(ctx context.Context, rect image.Rectangle) (img tvpath.Image, alphas [][]float64, err error) {
	planes := make([][]float64, len(p.stored.Channels))
	for c := range planes {
		planes[c] = make([]float64, rect.Dx()*rect.Dy())
	}
	if err := p.file.ReadRect(ctx, p.index, rect, planes); err != nil {
		return tvpath.Image{}, nil, err
	}
	colors, alphas := splitAlpha(p.stored, planes)
	if p.inks {
		colors = inksToRGB(colors)
	}
	return tvpath.Image{Rows: rect.Dy(), Cols: rect.Dx(), Planes: colors}, alphas, nil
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
