package picture

import (
	"context"
	"image"
	"math"
	"slices"
	"strings"

	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest/hot"
	"example.com/exactpath/tvpath"
)

// findHot surveys p's stack channel, under -hot-pixels.
func (p *Page) findHot(ctx context.Context) (err error) {
	if p.File.HotPixels {
		p.Channel.hot, err = p.SurveyHot(ctx)
	}
	return err
}

// SurveyHot returns what tells the hot pixels of p's stack channel, whether or not they are to be filled.
// The tiles that it reads depend on the pages' sizes alone, so every run and every shard finds the same.
func (p *Page) SurveyHot(ctx context.Context) (*hot.Detector, error) {
	const side, mostPixels, mostSamples, mostTiles = 128, 1 << 18, 1 << 19, 64
	if p.Channel.hot != nil {
		return p.Channel.hot, nil
	}
	// Pages with another number of channels are left as they are.
	pages := p.Channel.cropped()
	_, _, channels := pages[len(pages)/2].Size()
	pages = slices.DeleteFunc(pages, func(q *Page) bool { _, _, own := q.Size(); return own != channels })
	grid := func(q *Page) image.Point { return q.Bounds().Size().Add(image.Pt(side-1, side-1)).Div(side) }
	cells, pixels := 0, 0
	for _, q := range pages {
		cells, pixels = cells+grid(q).X*grid(q).Y, pixels+q.Pixels()
	}
	budget := min(mostPixels, mostSamples/channels)
	if pages[0].Mosaic != "" { // each of whose samples is a pixel
		budget = mostPixels / channels
	}
	count := min(cells, mostTiles, max(1, budget*cells/pixels))
	var frames []hot.Frame
	first := 0 // the first cell of pages[0]
	for i := range count {
		// One from each run of cells, at a place in it that never falls into step with their rows.
		_, place := math.Modf(0.5 + float64(i)*math.Phi)
		from, to := i*cells/count, (i+1)*cells/count
		cell := from + int(place*float64(to-from))
		for g := grid(pages[0]); cell >= first+g.X*g.Y; g = grid(pages[0]) {
			first, pages = first+g.X*g.Y, pages[1:]
		}
		q, g := pages[0], grid(pages[0])
		size, x, y := q.Bounds().Size(), (cell-first)%g.X, (cell-first)/g.X
		r := image.Rect(x*size.X/g.X, y*size.Y/g.Y, (x+1)*size.X/g.X, (y+1)*size.Y/g.Y)
		img, _, err := q.upTo(unstriped).Read(ctx, r, nil)
		if err != nil {
			return nil, err
		}
		frames = append(frames, q.frame(ctx, r, planes.Image(img)))
	}
	return hot.Survey(frames, pages[0].Stored.Step(), p.File.Threads)
}

// frame puts img, which was read from r, among its true neighbours and the pages next to it.
func (p *Page) frame(ctx context.Context, r image.Rectangle, img planes.Image) hot.Frame {
	f := hot.Frame{Image: img}
	if red := strings.IndexByte(p.Mosaic, 'R'); red >= 0 {
		for _, site := range []int{red, red ^ 1, red ^ 3, red ^ 2} {
			f.Sites = append(f.Sites, image.Pt(site%2, site/2))
		}
	}
	if next := p.nextPages(); len(next) > 0 {
		f.Others = func(part image.Rectangle) (others []planes.Image, _ error) {
			for _, q := range next {
				other, _, err := q.upTo(unstriped).Read(ctx, part.Add(r.Min), nil)
				if err != nil {
					return nil, err
				}
				others = append(others, planes.Image(other))
			}
			return others, nil
		}
	}
	return f
}

// nextPages returns those before and after p in its stack channel, if they are stored as it is.
func (p *Page) nextPages() (next []*Page) {
	all := p.Channel.All
	at, _ := slices.BinarySearchFunc(all, p.Index, func(q *Page, index int) int { return q.Index - index })
	for _, q := range all[max(at-1, 0):min(at+2, len(all))] {
		if q.Index != p.Index && q.Stored.Bounds() == p.Stored.Bounds() && q.Area == p.Area && q.Mosaic == p.Mosaic &&
			q.Stored.Sample == p.Stored.Sample && slices.Equal(q.Stored.Channels, p.Stored.Channels) {
			next = append(next, q)
		}
	}
	return next
}

// fillHot fills the defects of img, which was read from r. The samples around r count
// too, so that any part of a page is filled as the whole is.
func (p *Page) fillHot(ctx context.Context, r image.Rectangle, img tvpath.Image) (err error) {
	if p.Channel.hot == nil {
		return nil
	}
	known := p.Stored.Bounds().Sub(p.Area.Min)
	if p.Mosaic != "" || p.Mask != nil || p.Channel.stripes != nil { // which are known only within the crop
		known = p.Bounds()
	}
	around, wider := img, r.Inset(-hot.Reach).Intersect(known)
	if wider != r {
		if around, _, err = p.upTo(unstriped).Read(ctx, wider, nil); err != nil {
			return err
		}
	}
	return p.Channel.hot.Find(p.frame(ctx, wider, planes.Image(around)), r.Sub(wider.Min), p.File.Threads, func(d hot.Defect) {
		at := wider.Min.Sub(r.Min).Add(image.Pt(d.Index%around.Cols, d.Index/around.Cols))
		img.Planes[d.Plane][at.Y*img.Cols+at.X] = d.Fill
		p.Filled++
	})
}
