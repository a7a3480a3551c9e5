package tiff

import (
	"context"
	"image"
	"slices"

	"example.com/exactpath/internal/codec"
)

// largeBlock is the size above which a block is worth keeping whatever its shape.
const largeBlock = 1 << 20

// cache keeps in a temporary file the plain rows of compressed blocks that would
// otherwise be decompressed again and again for small parts of them. A block
// enters at its second visit, so that one crop costs no more than it must.
type cache struct {
	page *layout // the only one that it serves
	// places has for each block its offset in spool, or unseen, or seen.
	places []int64
	spool  codec.Spool
}

const (
	unseen = -1 - iota
	seen
)

func (c *cache) find(block int) (place int64, ok bool) {
	if c.places == nil {
		return 0, false
	}
	return c.places[block], c.places[block] >= 0
}

// cacheRevisited records a visit to the blocks, for the wanted part of the page.
func (r *reader) cacheRevisited(ctx context.Context, l *layout, blocks []int, wanted image.Rectangle) error {
	c := &r.cache
	if l != c.page {
		c.page, c.places = l, nil
		if err := c.spool.Close(); err != nil {
			return err
		}
	}
	if l.compression == uncompressed || l.blockBytes() <= largeBlock && !l.isSliver(wanted) {
		return nil
	}
	if c.places == nil {
		c.places = slices.Repeat([]int64{unseen}, l.across*l.down*l.planes)
	}
	for _, block := range blocks {
		switch {
		case l.bounds(block).In(wanted):
		case c.places[block] == unseen:
			c.places[block] = seen
		case c.places[block] == seen:
			place := c.spool.Size()
			if err := r.spoolBlock(ctx, l, block); err != nil {
				return l.blame(block, err)
			}
			c.places[block] = place
		}
	}
	return nil
}

func (r *reader) spoolBlock(ctx context.Context, l *layout, block int) error {
	w := &r.workers[0]
	stream, err := w.open(ctx, r, l, block)
	if err != nil {
		return err
	}
	err = w.eachRow(ctx, stream, l, l.bounds(block), func(_ int, row []byte) error {
		_, err := r.cache.spool.Write(row)
		return err
	})
	if err != nil {
		return err
	}
	return l.checkEnd(ctx, stream, block)
}
