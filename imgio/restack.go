package imgio

import (
	"image"
	"slices"

	"example.com/exactpath/internal/codec"
)

// restacking takes a run of the caller's pages to the pages that their file stored.
type restacking struct {
	first, end   int
	seen, stored *codec.Shape
}

// asSeen returns the pages as they are.
func asSeen(pages []Page) (seen []codec.Page) {
	for _, p := range pages {
		seen = append(seen, p.internal())
	}
	return seen
}

// asStored returns the pages as their files stored them, where that can still be done.
func asStored(pages []Page) (stored []codec.Page, restackings []restacking) {
	seen := asSeen(pages)
	for i := 0; i < len(pages); i++ {
		p, a := seen[i], pages[i].array
		if a != nil && !a.rearranged() && slices.Equal(p.Channels, a.channels(a.stored[p.Place].Channels)) {
			p.Channels = a.stored[p.Place].Channels
		} else if a != nil && a.rearranged() {
			end := min(i+a.seen.Count(codec.CountsPages), len(pages))
			if whole := codec.WholeShape(seen[i:end]); whole != nil && len(whole.Axes) == len(a.seen.Axes) {
				own := a.restored(&p, whole)
				stored, restackings = append(stored, own...), append(restackings, restacking{i, end, whole, own[0].Shape})
				i = end - 1
				continue
			}
		}
		stored = append(stored, p)
	}
	return stored, restackings
}

// restored returns the stored pages of an array that is now seen as whole, and whose first page is p.
func (a *array) restored(p *codec.Page, whole *codec.Shape) []codec.Page {
	shape := *a.stored[0].Shape
	shape.Axes = slices.Clone(shape.Axes)
	for _, axis := range whole.Axes {
		shape.Axes[axis.Ordinal].Length = axis.Length
	}
	cutAcross := !a.keepsPicture() && !slices.Equal(shape.Lengths(), a.stored[0].Shape.Lengths())
	if cutAcross {
		shape.Affine = nil
	}
	pages := make([]codec.Page, shape.Count(codec.CountsPages))
	for i := range pages {
		q, own := &pages[i], &a.stored[min(i, len(a.stored)-1)]
		*q = *p
		q.Rows, q.Cols, q.Channels, q.Meta = shape.Count(codec.CountsRows), shape.Count(codec.CountsCols), own.Channels, own.Meta
		q.Meta.Origin, q.Meta.Record, q.Meta.Siblings = p.Meta.Origin, p.Meta.Record, p.Meta.Siblings
		if n := shape.Count(codec.CountsChannels); n != len(q.Channels) {
			q.Channels = codec.ChannelsOf('C', n)
		}
		if cutAcross {
			q.Meta.Native, q.Meta.Origin = ofPages.instead(own.Meta.Native), image.Point{}
		}
	}
	shape.Attach(pages)
	return pages
}
