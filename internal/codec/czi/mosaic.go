package czi

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"maps"
	"slices"

	"example.com/exactpath/internal/codec"
)

// mosaic says which tiles make each plane of a series.
type mosaic struct {
	bounds image.Rectangle
	// indices has for each axis the file's indices that the planes stand at, in order.
	indices [len(axisNames)][]int
	// planes has the tiles of each page. Later ones hide earlier ones.
	planes [][]tile
	// absent counts the planes without a tile, and gapped says that any other has ground without one.
	absent int
	gapped bool
}

// tile is one plane of a block, and where it lies in the page.
type tile struct {
	*block
	plane int
	rect  image.Rectangle
}

func layOut(ctx context.Context, s *series, limits codec.Limits) (*mosaic, error) {
	const tileBytes = 128
	m := new(mosaic)
	var tiles int64
	for _, b := range s.blocks {
		m.bounds, tiles = m.bounds.Union(s.rect(b)), tiles+int64(b.planes)
	}
	if err := cmp.Or(codec.CheckSize(int64(m.bounds.Dy()), int64(m.bounds.Dx()), 1), limits.Afford(tiles*tileBytes, "the list of tiles")); err != nil {
		return nil, err
	}
	if err := m.findAxes(s.blocks, limits); err != nil {
		return nil, err
	}
	slices.SortStableFunc(s.blocks, func(a, b *block) int { return cmp.Compare(a.tile, b.tile) })
	for _, b := range s.blocks {
		for plane := range b.planes {
			page := 0
			for axis, indices := range m.indices {
				at, _ := slices.BinarySearch(indices, b.start[axis]+plane/max(1, b.stride[axis])%b.count[axis])
				page = page*len(indices) + at
			}
			m.planes[page] = append(m.planes[page], tile{b, plane, s.rect(b).Sub(m.bounds.Min)})
		}
	}
	for _, tiles := range m.planes {
		if len(tiles) == 0 {
			m.absent++
		} else if !m.gapped {
			m.gapped = slices.ContainsFunc(tiles, func(t tile) bool { return t.valid != 0 }) || !covers(ctx, tiles, m.bounds.Size())
		}
	}
	return m, ctx.Err()
}

// findAxes lists the indices along each axis, and makes room for the planes.
func (m *mosaic) findAxes(blocks []*block, limits codec.Limits) error {
	pages := int64(1)
	for axis, name := range axisNames {
		used := map[int]bool{}
		for _, b := range blocks {
			for i := range b.count[axis] {
				used[b.start[axis]+i] = true
			}
		}
		indices := slices.Sorted(maps.Keys(used))
		first, length := indices[0], len(indices)
		if name == 'T' || name == 'Z' { // to close a gap would falsify the spacing
			length = indices[length-1] - first + 1
		}
		pages *= int64(length)
		if err := limits.AffordPages(pages); err != nil {
			return err
		}
		if length > len(indices) {
			indices = make([]int, length)
			for i := range indices {
				indices[i] = first + i
			}
		}
		m.indices[axis] = indices
	}
	m.planes = make([][]tile, pages)
	return nil
}

// covers reports whether every pixel of a page lies in a tile. It crosses the page from
// the left, and again at each row where one of the tiles that it crossed ends.
func covers(ctx context.Context, tiles []tile, size image.Point) bool {
	tiles = slices.SortedFunc(slices.Values(tiles), func(a, b tile) int { return cmp.Compare(a.rect.Min.X, b.rect.Min.X) })
	for y := 0; y < size.Y && ctx.Err() == nil; {
		x, next := 0, size.Y
		for _, t := range tiles {
			if image.Pt(x, y).In(t.rect) {
				x, next = t.rect.Max.X, min(next, t.rect.Max.Y)
			}
		}
		if y = next; x < size.X {
			return false
		}
	}
	return true
}

// hasGaps reports whether any pixel may be unmeasured.
func (m *mosaic) hasGaps() bool { return m.absent > 0 || m.gapped }

func (m *mosaic) notes(masked bool) (notes []string) {
	fate := "read as 0"
	if masked {
		fate += ", and masked as missing"
	}
	if m.absent > 0 {
		notes = append(notes, fmt.Sprintf("%d of the %d planes are not in the file; they are %s", m.absent, len(m.planes), fate))
	}
	if m.gapped {
		notes = append(notes, "the tiles do not cover the whole image; the rest is "+fate)
	}
	return notes
}
