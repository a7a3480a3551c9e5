package job

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/tvpath"
)

// A volume is the pages that are solved together: its slices, or a lone page.
type volume []*page

// volume returns the one that p is part of.
func (p *page) volume() volume {
	if p.joined == nil {
		return volume{p}
	}
	return p.joined
}

// volumes returns those of some pages, in the order of their first slices.
func volumes(pages []*page) (all []volume) {
	for _, p := range pages {
		if p.slice == 0 {
			all = append(all, p.volume())
		}
	}
	return all
}

// joinPages makes volumes of the pages, under -volume.
func (r *run) joinPages() error {
	type place struct {
		channel, array int
		others         string // where it lies along the other axes
	}
	places, first, arrayEnd, array := map[place]volume{}, r.all[0].stored, 0, 0
	for _, p := range r.all {
		if p.stored.Bounds() != first.Bounds() || !slices.Equal(p.stored.Channels, first.Channels) {
			return fmt.Errorf("-volume needs pages of one size: page 0 is %s, and page %d is %s", sizeOf(first), p.index, sizeOf(p.stored))
		}
		axes, count := p.stored.Layout().Axes, 1
		for _, axis := range axes {
			if axis.Index >= 0 {
				count *= axis.Length
			}
		}
		if p.index >= arrayEnd {
			array, arrayEnd = p.index, p.index+count
		}
		// Pages that each stand alone, as a camera appends them, are joined in their order.
		at := place{channel: p.stored.StackChannel, array: -1}
		if along := joiningAxis(axes); along >= 0 {
			at.array, at.others = array, fmt.Sprint(slices.Delete(axes, along, along+1))
		}
		p.slice, places[at] = len(places[at]), append(places[at], p)
	}
	for _, v := range places {
		for _, p := range v {
			p.joined = v
		}
	}
	for _, v := range volumes(r.all) {
		if l := v[0].stored.Layout(); len(v) == 1 {
			return fmt.Errorf("-volume needs more than one page of each channel: the shape %s is read as %s; -axes names it otherwise",
				l.Shape(), l.Letters())
		}
		for _, p := range v {
			if p.stored.Scale() != v[0].stored.Scale() {
				return fmt.Errorf("-volume needs pages of one type: page %d is %v, and page %d is %v",
					v[0].index, v[0].stored.Sample, p.index, p.stored.Sample)
			}
		}
	}
	return nil
}

func sizeOf(p imgio.Page) string {
	return fmt.Sprintf("%d×%d with %s", p.Cols, p.Rows, Count(len(p.Channels), "channel"))
}

// joiningAxis returns the place of Z, or else of T, or else of the fastest other axis of pages; or −1.
func joiningAxis(axes []imgio.Axis) (along int) {
	along, best := -1, 0
	for i, axis := range axes {
		rank := map[byte]int{'Z': 3, 'T': 2, 'C': -1, 'S': -1}[axis.Name]
		if axis.Index >= 0 && axis.Length > 1 && rank >= best {
			along, best = i, rank
		}
	}
	return along
}

// zStep returns the distance between p's slices in widths of a solved pixel, or 0 if it is unknown.
func (p *page) zStep() float64 {
	if p.mosaic != "" {
		return p.stored.ZStep() / 2
	}
	return p.stored.ZStep()
}

// zWeights returns that of each of p's solved planes, as given or as suggested, or nil without -volume.
func (r *run) zWeights(p *page) []float64 {
	weight := r.Settings.ZWeight
	switch suggestion := r.suggestions[p.stored.StackChannel]; {
	case !r.Volume:
		return nil
	case weight == nil && suggestion != nil:
		return suggestion.ZWeights
	case weight == nil: // it has no valid pixel
		weight = new(0.0)
	}
	return slices.Repeat([]float64{*weight}, p.planeMap().Planes())
}

func (v volume) box() engine.Box { return engine.BoxOf(v[0].bounds(), engine.Span{To: len(v)}) }

// Size returns that of the slices, one below the other.
func (v volume) Size() (rows, cols, planes int) {
	rows, cols, planes = v[0].Size()
	return rows * len(v), cols, planes
}

// eachBand reads a box in parts that fit buffer, in the order of its samples.
func (v volume) eachBand(ctx context.Context, box engine.Box, buffer []float64, use func(planes.Image) error) error {
	for _, p := range v[box[engine.Z].From:box[engine.Z].To] {
		if err := p.eachBand(ctx, box.Rect(), buffer, func(_ image.Point, img planes.Image) error { return use(img) }); err != nil {
			return err
		}
	}
	return nil
}

// read returns the samples of a box, as tvpath takes a volume.
func (v volume) read(ctx context.Context, box engine.Box) (tvpath.Image, error) {
	_, cols, channels := v[0].Size()
	img := tvpath.Image{Rows: box.Len() / box[engine.X].Len(), Cols: box[engine.X].Len(), Planes: make([][]float64, channels)}
	for c := range img.Planes {
		img.Planes[c] = hugepage.Make[float64](box.Len())[:0]
	}
	buffer := make([]float64, max(cols, min(box.Len(), bandPixels))*v[0].bufferSamples())
	return img, v.eachBand(ctx, box, buffer, func(band planes.Image) error {
		for c, plane := range band.Planes {
			img.Planes[c] = append(img.Planes[c], plane...)
		}
		return nil
	})
}

// volumeSource serves parts of the slices until ctx is done.
type volumeSource struct {
	ctx context.Context
	volume
}

func (s volumeSource) Crop(r image.Rectangle) (tvpath.Image, error) {
	height := s.volume[0].bounds().Dy()
	z := r.Min.Y / height
	if r.Max.Y > (z+1)*height {
		return tvpath.Image{}, errors.New("a part of a volume must lie in one slice")
	}
	return source{s.ctx, s.volume[z]}.Crop(r.Sub(image.Pt(0, z*height)))
}

// mostWaiting returns the most volumes that are partly written at once, since their pages alternate.
func (r *run) mostWaiting() (most int) {
	open := 0
	for _, p := range r.pages {
		if p.slice == 0 {
			open++
		}
		if most = max(most, open); p.slice == len(p.volume())-1 {
			open--
		}
	}
	return most
}
