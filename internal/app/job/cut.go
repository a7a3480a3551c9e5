package job

import (
	"fmt"
	"math"
	"slices"

	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/tvpath"
)

// cutGap is the rows that part a slice from the cut beneath it.
const cutGap = 4

// cutRow returns the row through which a volume's snapshots are cut along Z.
func (p *Page) cutRow() int { return p.Bounds().Dy() / 2 }

// withCut returns the picture that snapshots show of a volume: p's slice, and beneath
// it one row of every slice. A lone page is its own picture.
func (p *Page) withCut(img tvpath.Image) tvpath.Image {
	if p.Joined == nil {
		return img
	}
	own := img.Slice(p.Slice, len(p.Joined))
	picture := tvpath.Image{Rows: own.Rows + cutGap + len(p.Joined), Cols: img.Cols}
	for c, plane := range img.Planes {
		shown := slices.Concat(own.Planes[c], slices.Repeat([]float64{math.NaN()}, cutGap*img.Cols))
		for z := range p.Joined {
			shown = append(shown, plane[(z*own.Rows+p.cutRow())*img.Cols:][:img.Cols]...)
		}
		picture.Planes = append(picture.Planes, shown)
	}
	return picture
}

// addCut makes room in the scene for what withCut adds.
func (p *Page) addCut(s *viewer.Scene) {
	if p.Joined != nil {
		s.Cut = &viewer.Cut{
			Rows: s.Rows, Top: s.Rows + cutGap, Through: p.cutRow(),
			Text: fmt.Sprintf("slice %d, over a cut through row %d of all %d slices", p.Slice, p.cutRow(), len(p.Joined)),
		}
		s.Rows += cutGap + len(p.Joined)
	}
}
