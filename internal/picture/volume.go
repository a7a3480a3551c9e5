package picture

import (
	"context"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/tvpath"
)

// A Volume is the pages that are solved together: its slices, or a lone page.
type Volume []*Page

// Volume returns the one that p is part of.
func (p *Page) Volume() Volume {
	if p.Joined == nil {
		return Volume{p}
	}
	return p.Joined
}

// Volumes returns those of some pages, in the order of their first slices.
func Volumes(pages []*Page) (all []Volume) {
	for _, p := range pages {
		if p.Slice == 0 {
			all = append(all, p.Volume())
		}
	}
	return all
}

// joinPages makes volumes of the pages, under -volume.
func (f *File) joinPages() error {
	type place struct {
		channel, array int
		others         string // where it lies along the other axes
	}
	places, first, arrayEnd, array := map[place]Volume{}, f.All[0].Stored, 0, 0
	for _, p := range f.All {
		if p.Stored.Bounds() != first.Bounds() || !slices.Equal(p.Stored.Channels, first.Channels) {
			return fmt.Errorf("-volume needs pages of one size: page 0 is %s, and page %d is %s", sizeOf(first), p.Index, sizeOf(p.Stored))
		}
		axes, count := p.Stored.Layout().Axes, 1
		for _, axis := range axes {
			if axis.Index >= 0 {
				count *= axis.Length
			}
		}
		if p.Index >= arrayEnd {
			array, arrayEnd = p.Index, p.Index+count
		}
		// Pages that each stand alone, as a camera appends them, are joined in their order.
		at := place{channel: p.Stored.StackChannel, array: -1}
		if along := p.JoiningAxis(); along >= 0 {
			at.array, at.others = array, fmt.Sprint(slices.Delete(axes, along, along+1))
		} else if l := p.Stored.Layout(); f.Along != "" {
			return fmt.Errorf("-along %s needs pages along that axis: the shape %s is read as %s; -axes names it otherwise", f.Along, l.Shape(), l.Letters())
		}
		p.Slice, places[at] = len(places[at]), append(places[at], p)
	}
	for _, v := range places {
		for _, p := range v {
			p.Joined = v
		}
	}
	for _, v := range Volumes(f.All) {
		if l := v[0].Stored.Layout(); len(v) == 1 {
			return fmt.Errorf("-volume needs more than one page of each channel: the shape %s is read as %s; -axes names it otherwise",
				l.Shape(), l.Letters())
		}
		for _, p := range v {
			if p.Stored.Scale() != v[0].Stored.Scale() {
				return fmt.Errorf("-volume needs pages of one type: page %d is %v, and page %d is %v",
					v[0].Index, v[0].Stored.Sample, p.Index, p.Stored.Sample)
			}
		}
	}
	open := 0
	for _, p := range f.All {
		if p.Slice == 0 {
			open++
		}
		if f.Waiting = max(f.Waiting, open); p.Slice == len(p.Joined)-1 {
			open--
		}
	}
	return nil
}

func sizeOf(p imgio.Page) string {
	return fmt.Sprintf("%d×%d with %s", p.Cols, p.Rows, Count(len(p.Channels), "channel"))
}

// JoiningAxis returns the place, in the page's layout, of the axis that -along names. Without
// that, it is Z, or else T, or else the fastest other axis of pages. It is −1 if there is none.
func (p *Page) JoiningAxis() (along int) {
	along, best := -1, 0
	for i, axis := range p.Stored.Layout().Axes {
		rank := map[byte]int{'Z': 3, 'T': 2, 'C': -1, 'S': -1}[axis.Name]
		if axis.Index >= 0 && axis.Length > 1 && rank >= best && (p.File.Along == "" || p.File.Along == string(axis.Name)) {
			along, best = i, rank
		}
	}
	return along
}

// zStep returns the distance between p's slices in widths of a solved pixel, or 0 if it is unknown.
func (p *Page) zStep() float64 {
	switch {
	case p.File.Along == "T":
		return 0
	case p.Mosaic != "":
		return p.Stored.ZStep() / 2
	}
	return p.Stored.ZStep()
}

// Box returns all of it.
func (v Volume) Box() engine.Box { return engine.BoxOf(v[0].Bounds(), engine.Span{To: len(v)}) }

// Size returns that of the slices, one below the other.
func (v Volume) Size() (rows, cols, planes int) {
	rows, cols, planes = v[0].Size()
	return rows * len(v), cols, planes
}

// EachBand reads a box in parts that fit buffer, in the order of its samples.
func (v Volume) EachBand(ctx context.Context, box engine.Box, buffer []float64, use func(planes.Image) error) error {
	for _, p := range v[box[engine.Z].From:box[engine.Z].To] {
		if err := p.EachBand(ctx, box.Rect(), buffer, func(_ image.Point, img planes.Image) error { return use(img) }); err != nil {
			return err
		}
	}
	return nil
}

// Read returns the samples of a box, as tvpath takes a volume.
func (v Volume) Read(ctx context.Context, box engine.Box) (tvpath.Image, error) {
	_, cols, channels := v[0].Size()
	img := tvpath.Image{Rows: box.Len() / box[engine.X].Len(), Cols: box[engine.X].Len(), Planes: make([][]float64, channels)}
	for c := range img.Planes {
		img.Planes[c] = hugepage.Make[float64](box.Len())[:0]
	}
	buffer := make([]float64, max(cols, min(box.Len(), bandPixels))*v[0].BufferSamples())
	return img, v.EachBand(ctx, box, buffer, func(band planes.Image) error {
		for c, plane := range band.Planes {
			img.Planes[c] = append(img.Planes[c], plane...)
		}
		return nil
	})
}
