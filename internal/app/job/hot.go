package job

import (
	"context"
	"errors"
	"image"

	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/suggest/hot"
	"example.com/exactpath/tvpath"
)

// findHot measures the noise of each of p's channels, from which the pages of its
// stack channel then tell their hot and dead pixels.
func (r *run) findHot(ctx context.Context, p *Page) error {
	if !r.HotPixels || p.hot != nil {
		return nil
	}
	found, err := tvpath.Measure(ctx, tvpath.Settings{Color: tvpath.Channels, Threads: r.Settings.Threads}, r.pageSources(ctx, p)...)
	if errors.Is(err, tvpath.ErrNoValidPixel) {
		return nil
	}
	for _, other := range r.all {
		if err == nil && other.Stored.StackChannel == p.Stored.StackChannel {
			other.hot = found.Planes
		}
	}
	return err
}

// fillHot fills the defects of img, which was read from r. The samples around r count
// too, so that any part of a page is mended as the whole is.
func (p *Page) fillHot(ctx context.Context, r image.Rectangle, img tvpath.Image) (err error) {
	if p.hot == nil {
		return nil
	}
	known := p.Stored.Bounds().Sub(p.Area.Min)
	if p.Mosaic != "" || p.mask != nil { // which are known only within the crop
		known = p.Bounds()
	}
	around, wider := img, r.Inset(-hot.Reach).Intersect(known)
	if wider != r {
		plain := *p
		plain.hot = nil
		if around, _, err = plain.Read(ctx, wider, nil); err != nil {
			return err
		}
	}
	for c, plane := range planesOf(around) {
		for _, d := range suggest.Level(p.hot[c]).Defects(plane) {
			if at := wider.Min.Add(image.Pt(d.Index%plane.Cols, d.Index/plane.Cols)); at.In(r) {
				img.Planes[c][(at.Y-r.Min.Y)*img.Cols+at.X-r.Min.X] = d.Fill
				p.Filled++
			}
		}
	}
	return nil
}

// readAll reads the whole page, or all of its volume, and counts what was mended in the report.
// Nothing is set aside of a volume: its slices are read back one by one.
func (r *run) readAll(ctx context.Context, p *Page) (img tvpath.Image, kept Aside, err error) {
	v := p.Volume()
	for _, p := range v {
		p.Filled = 0
	}
	if r.Volume {
		img, err = v.Read(ctx, v.Box())
	} else {
		img, kept, err = p.Read(ctx, p.Bounds(), nil)
	}
	for _, p := range v {
		r.tally.filled += p.Filled
	}
	return img, kept, err
}
