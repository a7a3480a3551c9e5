package suggest

import (
	"image"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
)

// The sides of tiles. A pixel on a tile's border has fewer neighbours to lean
// on, which raises the best ρ by several percent at a side of 64.
const (
	tileSide      = 128
	wholeTileSide = 256 // where every tile is searched
)

// cell is a tile of a page, or a brick of so many pages from that one on.
type cell struct {
	page, slices int
	image.Rectangle
}

// taps returns the sides of the blur's kernel, which without a blur is one sample.
func (m Model) taps() engine.Point {
	if m.Problem.Blur == nil {
		return engine.Point{1, 1, 1}
	}
	return blur.Size(m.Problem.Blur)
}

// inner returns the part of a cell whose light comes from within it, or else the middle half of each side.
// Where the cell ends with its page, the mirror is the model's own.
func (m Model) inner(c cell, page Source) engine.Box {
	depth := max(m.Problem.Slices, 1)
	box := engine.BoxOf(c.Rectangle, engine.Span{From: c.page % depth, To: c.page%depth + c.slices})
	for axis, end := range (engine.Point{page.Cols, page.Rows, depth}) {
		span := box[axis]
		margin := min(m.taps()[axis]/2, span.Len()/4)
		box[axis] = engine.Span{From: min(margin, span.From), To: span.Len() - min(margin, end-span.To)}
	}
	return box
}

// layOut divides the pages into grids and picks cells evenly from all of them.
func (m Model) layOut(pages []Source, total int) []cell {
	side := tileSide
	if total <= m.searchBudget(total) {
		side = wholeTileSide
	}
	taps := m.taps()
	side = max(side, 4*taps[engine.X], 4*taps[engine.Y])
	return spreadOver(pages, side, max(searchPixels, m.searchBudget(total)), total)
}

// onNextPages returns each cell on the page after its own, or before the last. It is nil unless all have such a page.
func onNextPages(pages []Source, cells []cell) (next []cell) {
	for _, c := range cells {
		own := pages[c.page]
		if c.page++; c.page == len(pages) {
			c.page -= 2
		}
		if c.page < 0 || pages[c.page].Rows != own.Rows || pages[c.page].Cols != own.Cols {
			return nil
		}
		next = append(next, c)
	}
	return next
}

// spreadOver returns cells of about this side that make up budget of total.
func spreadOver(pages []Source, side, budget, total int) []cell {
	grids, count := make([]grid, len(pages)), 0
	for i, page := range pages {
		grids[i] = newGrid(page.Rows, page.Cols, side)
		count += grids[i].down * grids[i].across
	}
	var cells []cell
	page, before := 0, 0
	for _, i := range spread(count, share(count, budget, total)) {
		for i-before >= grids[page].down*grids[page].across {
			before += grids[page].down * grids[page].across
			page++
		}
		cells = append(cells, cell{page, 1, grids[page].cell(i - before)})
	}
	return cells
}

// grid divides a page into cells of nearly equal size.
type grid struct{ rows, cols, down, across int }

// newGrid makes cells of about side² pixels, longer where the page is thin.
func newGrid(rows, cols, side int) grid {
	count := func(length, breadth int) int {
		return max(1, int(math.Round(float64(length)*float64(min(breadth, side))/square(float64(side)))))
	}
	return grid{rows, cols, count(rows, cols), count(cols, rows)}
}

func (g grid) cell(i int) image.Rectangle {
	y, x := i/g.across, i%g.across
	return image.Rect(x*g.cols/g.across, y*g.rows/g.down, (x+1)*g.cols/g.across, (y+1)*g.rows/g.down)
}

// share returns how many of count cells, which hold total pixels, make up the budget.
func share(count, budget, total int) int {
	return max(1, min(count, int(math.Round(float64(count)*float64(budget)/float64(total)))))
}

// spread picks n rising indices below count, one from each of n equal runs. The
// place within a run follows the golden ratio, so that on a grid the picks do
// not line up in columns.
func spread(count, n int) []int {
	picks := make([]int, n)
	for j := range picks {
		first, end := j*count/n, (j+1)*count/n
		_, place := math.Modf(0.5 + float64(j)*math.Phi)
		picks[j] = first + int(place*float64(end-first))
	}
	return picks
}
