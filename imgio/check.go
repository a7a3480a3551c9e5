package imgio

import (
	"errors"
	"fmt"
	"slices"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/exif"
	"example.com/exactpath/internal/codec/npy"
	"example.com/exactpath/internal/codec/tiff"
	"example.com/exactpath/internal/codec/zarr"
)

// Check reports, before any work, whether a file of format f can hold the pages. If it cannot, the
// error is a [*LossError], which says what would be lost and how to avoid that. The notes say what
// will change, and which metadata the format has no place for.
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
	// restackings tell which of them are not the caller's own.
	restackings []restacking
	// recolor has for each page the changes to make to its pixels.
	recolor [][]recoloring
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
	if a := pages[0].array; f == TIFF && a != nil && a.format.Microscope {
		format = &tiff.OME
	}
	p := arrange(format, pages)
	if loss := p.loss(); loss != "" {
		return nil, newLossError(format, loss, pages)
	}
	if a := pages[0].array; a != nil && a.misplaced && (a.format.Name != format.Name || a.stacked) {
		p.notef("%s does not hold for the axes as they are read, and is left out", codec.KindAffine)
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

// arrange plans the pages as their file stored them or as they are seen, whichever the
// format holds. Their own format, and an array with named axes, prefer the first.
// OME-Zarr fixes the order of its axes, and so takes them as they are seen.
func arrange(format *codec.Format, pages []Page) *plan {
	a := pages[0].array
	own := a != nil && a.format.Name == format.Name
	if a == nil || !slices.ContainsFunc(pages, func(p Page) bool { return p.array != nil && p.array.renames() }) {
		return adapt(format, own, asSeen(pages), nil)
	}
	stored, restackings := asStored(pages)
	first, second := adapt(format, own, asSeen(pages), nil), adapt(format, own, stored, restackings)
	if own && format != &zarr.Format || format == &npy.Format && a.seen.Basis == codec.Given {
		first, second = second, first
	}
	// Another format may take channels for colours, but none for alpha, and no other picture.
	if first.loss() != "" && second.loss() == "" && second.restackings == nil &&
		slices.Contains(second.pages[0].Channels, codec.Alpha) == slices.Contains(pages[0].Channels, Alpha) {
		return second
	}
	return first
}

// adapt makes the changes that a format needs and that a note can answer for.
// The format that the pages came from, their own, has a place for their shape and their scales.
func adapt(format *codec.Format, own bool, pages []codec.Page, restackings []restacking) *plan {
	p := &plan{format: format, pages: pages, restackings: restackings, recolor: make([][]recoloring, len(pages))}
	var dropped []string
	oneScale := !slices.ContainsFunc(pages, func(p codec.Page) bool { return p.Calibration.Linear != pages[0].Calibration.Linear })
	keepsScale := slices.Contains(format.Keeps, codec.KindScale) && (own || oneScale)
	for i := range pages {
		page := &p.pages[i]
		kinds := []codec.Kind(nil)
		if measured := codec.Measured(page.Channels); len(measured) < len(page.Channels) && !format.Masks {
			page.Channels, p.recolor[i], kinds = measured, []recoloring{dropMask}, append(kinds, codec.KindMask)
		}
		p.adaptSample(page)
		if step := p.adaptColor(page); step != nil {
			p.recolor[i] = append(p.recolor[i], step)
		}
		if step := p.adaptValues(page, keepsScale); step != nil {
			p.recolor[i] = append(p.recolor[i], step)
		}
		if unit := page.Calibration.Unit; unit != "" {
			kinds = append(kinds, codec.KindUnit.With([]string{unit}))
		}
		if !own && (i == 0 || page.Shape != pages[i-1].Shape) {
			kinds = append(kinds, page.Shape.Kinds()...)
		}
		if len(page.NoData) > 0 {
			p.recolor[i], kinds = append(p.recolor[i], reserveNoData(*page, p.coding(page))), append(kinds, codec.KindNoData)
		}
		p.adaptMetadata(page)
		for _, kind := range append(page.Meta.Kinds(), kinds...) {
			if slices.ContainsFunc(format.Keeps, kind.Is) {
				continue
			}
			switch {
			case kind == codec.KindOME && slices.Contains(format.Keeps, codec.KindNames):
				kind += " beyond the axes, their spacing and the channels"
			case (kind == codec.KindOME || kind == codec.KindImageJ) && slices.Contains(format.Keeps, codec.KindSpacing):
				kind += " beyond the voxel's size"
			}
			if !slices.Contains(dropped, string(kind)) {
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

// coding returns how the format stores a page, but for the order of its bytes.
func (p *plan) coding(page *codec.Page) codec.Coding {
	if page.Packing != nil && p.format.Packs != nil && p.format.Packs(page) {
		return *page.Packing
	}
	c := page.Coding(false)
	c.HasBlank = p.format.Blanks && page.Blanks
	return c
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
		page.Former, page.White, page.Retyped = page.Numbers(), 0, true
		if high := page.Coding(false).High; page.Calibrated() {
			page.Range = [2]float64{0, high / white} // which keeps the numbers
		} else {
			p.notef("samples of 0 to %.0f are stretched to 0 to %.0f", white, high)
		}
	}
}

func (p *plan) adaptColor(page *codec.Page) recoloring {
	if slices.Equal(page.Channels, codec.CMYK) && !p.holdsChannels(codec.CMYK) && p.holdsChannels(codec.RGB) {
		page.Channels = codec.RGB
		p.notef("%s has no CMYK, so the inks become RGB without colour management; TIFF keeps them", p.format.Name)
		return codec.InksToRGB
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
	if len(page.Meta.XMP) > 0 {
		page.Meta.XMP = codec.WithoutAttachments(codec.WithoutThumbnails(page.Meta.XMP))
	}
	if len(page.Meta.EXIF) > 0 {
		page.Meta.EXIF = exif.Resized(page.Meta.EXIF, page.Rows, page.Cols)
	}
}
