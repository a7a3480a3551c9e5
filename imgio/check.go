package imgio

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/exif"
)

// Check tells, before any work, whether a file of format f can hold the pages.
// If not, the error is [ErrCannotHold]; it says what would be lost and names the
// ways out. The notes tell what will change, and which metadata has no place.
func Check(f Format, pages []Page) (notes []string, err error) {
	p, err := newPlan(f, pages)
	if err != nil {
		return nil, err
	}
	return p.notes, nil
}

// plan is a list of pages as one format will store them.
type plan struct {
	format *codec.Format
	pages  []codec.Page
	// recolor has for each page the change to make to its pixels, or nil.
	recolor []recoloring
	notes   []string
}

func newPlan(f Format, pages []Page) (*plan, error) {
	format, err := f.writer()
	if err != nil {
		return nil, err
	}
	if err := validate(pages); err != nil {
		return nil, err
	}
	p := adapt(format, pages)
	if loss := p.loss(); loss != "" {
		return nil, fmt.Errorf("%s %w %s; use %s", format.Name, ErrCannotHold, loss, waysOut(format, pages))
	}
	return p, nil
}

func validate(pages []Page) error {
	if len(pages) == 0 {
		return errors.New("there is no page to write")
	}
	for i, p := range pages {
		if !codec.Sample(p.Sample).Valid() || codec.CheckSize(int64(p.Rows), int64(p.Cols), int64(len(p.Channels))) != nil {
			return fmt.Errorf("page %d cannot be written: %d×%d pixels, %d channels, %v samples", i, p.Cols, p.Rows, len(p.Channels), p.Sample)
		}
	}
	return nil
}

// adapt makes the changes that a format needs and that a note can answer for.
func adapt(format *codec.Format, pages []Page) *plan {
	p := &plan{format: format, pages: make([]codec.Page, len(pages)), recolor: make([]recoloring, len(pages))}
	var dropped []string
	for i := range pages {
		page := &p.pages[i]
		*page = pages[i].internal()
		p.adaptSample(page)
		p.recolor[i] = p.adaptColor(page)
		p.adaptMetadata(page)
		for _, kind := range page.Meta.Kinds() {
			if !slices.Contains(format.Keeps, kind) && !slices.Contains(dropped, string(kind)) {
				dropped = append(dropped, string(kind))
			}
		}
	}
	if len(dropped) > 0 {
		p.notef("%s has no place for %s", format.Name, either(dropped))
	}
	return p
}

func (p *plan) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(p.notes, note) {
		p.notes = append(p.notes, note)
	}
}

func (p *plan) holdsSample(s codec.Sample) bool {
	return p.format.Samples == nil || slices.Contains(p.format.Samples, s)
}

func (p *plan) holdsChannels(channels []codec.Channel) bool {
	return p.format.Channels == nil ||
		slices.ContainsFunc(p.format.Channels, func(c []codec.Channel) bool { return slices.Equal(c, channels) })
}

func (p *plan) adaptSample(page *codec.Page) {
	if page.Sample == codec.Float16 && !p.holdsSample(codec.Float16) && p.holdsSample(codec.Float32) {
		page.Sample = codec.Float32
	}
	if white := page.White; white != 0 && !p.format.AnyWhite {
		page.White = 0
		p.notef("samples of 0 to %.0f are stretched to 0 to %.0f", white, page.Coding(false).High)
	}
}

func (p *plan) adaptColor(page *codec.Page) recoloring {
	if slices.Equal(page.Channels, codec.CMYK) && !p.holdsChannels(codec.CMYK) && p.holdsChannels(codec.RGB) {
		page.Channels = codec.RGB
		p.notef("%s has no CMYK, so the inks become RGB without colour management; TIFF keeps them", p.format.Name)
		return inksToRGB
	}
	if page.Premultiplied && p.format.Channels != nil && page.Channels[len(page.Channels)-1] == codec.Alpha {
		p.notef("%s has no premultiplied alpha, so the colours are divided by it; TIFF keeps them", p.format.Name)
		return divideByAlpha
	}
	return nil
}

func (p *plan) adaptMetadata(page *codec.Page) {
	if !codec.ProfileFits(page.Meta.ICC, page.Channels) {
		page.Meta.ICC = nil
		p.notef("the ICC profile is for other channels than the output's, and is left out")
	}
	if len(page.Meta.EXIF) > 0 {
		page.Meta.EXIF = exif.Resized(page.Meta.EXIF, page.Rows, page.Cols)
	}
}

// loss names what the format cannot hold, or is empty.
func (p *plan) loss() string {
	f := p.format
	if f.Paging == codec.OnePage && len(p.pages) > 1 {
		return fmt.Sprintf("%d pages: all but one would be lost", len(p.pages))
	}
	for i := range p.pages {
		switch page := &p.pages[i]; {
		case f.Paging == codec.LikePages && !page.Like(&p.pages[0]):
			return "pages that differ in size, channels or type"
		case f.MaxSide > 0 && max(page.Rows, page.Cols) > f.MaxSide:
			return fmt.Sprintf("more than %d pixels a side", f.MaxSide)
		case !p.holdsChannels(page.Channels):
			return channelLoss(page.Channels)
		case !p.holdsSample(page.Sample):
			return fmt.Sprintf("%v samples: their range or precision would be lost", page.Sample)
		case f.Bilevel && page.White != 1:
			return "grey levels: all but black and white would be lost"
		case page.Blanks && !page.Sample.IsFloat() && !page.Retyped && !f.Blanks:
			return "missing integer samples: which ones are BLANK would be lost"
		}
	}
	return ""
}

func channelLoss(channels []codec.Channel) string {
	switch {
	case slices.Contains(channels, codec.Extra):
		return fmt.Sprintf("these %d channels: the extra ones would be lost", len(channels))
	case slices.Contains(channels, codec.Alpha):
		return "alpha: the transparency would be lost"
	}
	return fmt.Sprintf("these %d channels: the colour would be lost", len(channels))
}

// waysOut lists the depths with which format holds the pages, and the formats
// that hold them as they are.
func waysOut(format *codec.Format, pages []Page) string {
	var ways []string
	for _, depth := range []string{"32f", "16", "8"} {
		s, _ := ParseDepth(depth)
		retyped := make([]Page, len(pages))
		for i, p := range pages {
			retyped[i] = p.WithSample(s)
		}
		if adapt(format, retyped).loss() == "" {
			ways = append(ways, "-depth "+depth)
			break
		}
	}
	for _, f := range []Format{PNG, TIFF, FITS, NPY} {
		if other, err := f.writer(); err == nil && adapt(other, pages).loss() == "" {
			ways = append(ways, "."+string(f))
		}
	}
	if len(ways) == 0 {
		return ".tif with -depth 32f"
	}
	return either(ways)
}

// either joins words as in "a, b or c".
func either(words []string) string {
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}
