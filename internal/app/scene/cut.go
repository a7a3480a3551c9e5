package scene

import (
	"fmt"
	"math"
	"slices"

	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

// cutGap is the rows that part a slice from the cut beneath it.
const cutGap = 4

// cutRow returns the row through which a volume's snapshots are cut along Z.
func cutRow(p *picture.Page) int { return p.Bounds().Dy() / 2 }

// WithCut returns the picture that snapshots show of a volume: p's slice, and beneath
// it one row of every slice. A lone page is its own picture.
func WithCut(p *picture.Page, img tvpath.Image) tvpath.Image {
	if p.Joined == nil {
		return img
	}
	own := img.Slice(p.Slice, len(p.Joined))
	both := tvpath.Image{Rows: own.Rows + cutGap + len(p.Joined), Cols: img.Cols}
	for c, plane := range img.Planes {
		shown := slices.Concat(own.Planes[c], slices.Repeat([]float64{math.NaN()}, cutGap*img.Cols))
		for z := range p.Joined {
			shown = append(shown, plane[(z*own.Rows+cutRow(p))*img.Cols:][:img.Cols]...)
		}
		both.Planes = append(both.Planes, shown)
	}
	return both
}

// AddCut makes room in the scene for what WithCut adds.
func AddCut(s *viewer.Scene, p *picture.Page) {
	if p.Joined != nil {
		s.Cut = &viewer.Cut{
			Rows: s.Rows, Top: s.Rows + cutGap, Through: cutRow(p),
			Text: fmt.Sprintf("slice %d, over a cut through row %d of all %d slices", p.Slice, cutRow(p), len(p.Joined)),
		}
		s.Rows += cutGap + len(p.Joined)
	}
}
