package picture

import (
	"context"
	"image"

	"example.com/exactpath/tvpath"
)

// stage is how far reading mends a page. Stripes go first, since a hot pixel is told by its neighbours.
type stage uint8

const (
	mended    stage = iota // without its stripes and its hot pixels
	unstriped              // without its stripes
	unmended               // as its file has it
)

// Prepare finds the stripes of p's stack channel, and what tells its hot pixels, if the options
// ask for them. It does so once, and reading then mends the pages.
func (p *Page) Prepare(ctx context.Context) error {
	if err := p.findStripes(ctx); err != nil {
		return err
	}
	return p.findHot(ctx)
}

// IsMended reports whether reading the page changes its samples.
func (p *Page) IsMended() bool {
	return p.stage != unmended && (p.Channel.hot != nil || p.Channel.stripes != nil)
}

// Unmended returns the page as its file has it, stripes, hot pixels and all.
func (p *Page) Unmended() *Page { return p.upTo(unmended) }

func (p *Page) upTo(s stage) *Page {
	partly := *p
	partly.stage = s
	return &partly
}

// mend works on img, which was read from r.
func (p *Page) mend(ctx context.Context, r image.Rectangle, img tvpath.Image) error {
	if p.stage == unmended {
		return nil
	}
	if err := p.removeStripes(ctx, r, img); err != nil || p.stage == unstriped {
		return err
	}
	return p.fillHot(ctx, r, img)
}
