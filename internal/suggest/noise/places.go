package noise

import (
	"cmp"
	"math"
	"slices"
)

// placeSide is about the side of a place, within which noise is taken as even.
const placeSide = 64

// places divides a patch. They are numbered from first, row by row.
type places struct{ page, first, rows, cols, down, across int }

func placesOf(patches []Patch) (all []places, count int) {
	for _, p := range patches {
		next := places{p.Page, count, p.Rows, p.Cols, max(1, (p.Rows+placeSide/2)/placeSide), max(1, (p.Cols+placeSide/2)/placeSide)}
		all, count = append(all, next), count+next.down*next.across
	}
	return all, count
}

func (p places) at(row, col int) int {
	return p.first + row*p.down/p.rows*p.across + col*p.across/p.cols
}

func byPlace(blocks []*block, count int) [][]*block {
	groups := make([][]*block, count)
	for _, b := range blocks {
		groups[b.place] = append(groups[b.place], b)
	}
	return groups
}

// refinePlaces multiplies each place's factor by what its blocks show. Where texture
// hides the noise, it expects what is usual on that page. Texture as fine and even
// as noise is more common than noise that is far stronger in a part of a page.
func refinePlaces(factors []float64, where []places, groups [][]*block, g *gauge) {
	bounds, pageOf, trusted := make([]bound, len(factors)), make([]int, len(factors)), map[int][]bound{}
	for _, patch := range where {
		for i := patch.first; i < patch.first+patch.down*patch.across; i++ {
			bounds[i], pageOf[i] = bound{most: math.MaxFloat64}, patch.page
			if len(groups[i]) >= minBlocks/2 {
				bounds[i] = g.bound(groups[i])
				bounds[i].most = max(bounds[i].most*factors[i], leastLevel)
				trusted[patch.page] = append(trusted[patch.page], bounds[i])
			}
		}
	}
	usual := map[int]float64{}
	for page, bounds := range trusted {
		levels := make([]float64, len(bounds))
		for i, b := range bounds {
			levels[i] = b.settle(1)
		}
		slices.Sort(levels)
		usual[page] = levels[int(0.6*float64(len(levels)))]
	}
	for i, b := range bounds {
		// Chance, and texture that passes for noise, give small differences.
		expected := cmp.Or(usual[pageOf[i]], 1)
		off := max(-7, min(math.Log(b.settle(expected)/expected), math.Ln2))
		factors[i] = expected * math.Exp(off*rising(math.Abs(off), 0.25, 0.6))
	}
}
