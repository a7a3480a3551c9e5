package picture

import (
	"context"
	"errors"
	"image"

	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/suggest/hot"
	"example.com/exactpath/tvpath"
)

// hotPixels holds the noise of each of a page's channels.
type hotPixels struct{ noise []tvpath.PlaneNoise }

// findHot measures the noise of each of p's channels, under -hot-pixels. From that, the pages
// of its stack channel then tell their hot and dead pixels.
func (p *Page) findHot(ctx context.Context) error {
	if !p.File.HotPixels || p.Channel.hot != nil {
		return nil
	}
	var pages []tvpath.Source
	for _, other := range p.Channel.cropped() {
		pages = append(pages, Volume{other}.Source(ctx))
	}
	found, err := tvpath.Measure(ctx, tvpath.Settings{Color: tvpath.Channels, Threads: p.File.Threads}, pages...)
	if err == nil {
		p.Channel.hot = &hotPixels{found.Planes}
	} else if !errors.Is(err, tvpath.ErrNoValidPixel) {
		return err
	}
	return nil
}

// fillHot fills the defects of img, which was read from r. The samples around r count
// too, so that any part of a page is filled as the whole is.
func (p *Page) fillHot(ctx context.Context, r image.Rectangle, img tvpath.Image) (err error) {
	if p.Channel.hot == nil {
		return nil
	}
	known := p.Stored.Bounds().Sub(p.Area.Min)
	if p.Mosaic != "" || p.Mask != nil { // which are known only within the crop
		known = p.Bounds()
	}
	around, wider := img, r.Inset(-hot.Reach).Intersect(known)
	if wider != r {
		if around, _, err = p.upTo(unstriped).Read(ctx, wider, nil); err != nil {
			return err
		}
	}
	for c, plane := range planesOf(around) {
		for _, d := range suggest.Level(p.Channel.hot.noise[c]).Defects(plane) {
			if at := wider.Min.Add(image.Pt(d.Index%plane.Cols, d.Index/plane.Cols)); at.In(r) {
				img.Planes[c][(at.Y-r.Min.Y)*img.Cols+at.X-r.Min.X] = d.Fill
				p.Filled++
			}
		}
	}
	return nil
}
