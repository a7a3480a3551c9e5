package tvpath

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/noise"
)

// The sizes of samples, in pixels of one plane.
const (
	noisePixels  = 1 << 18
	searchPixels = 1 << 18 // grows with the image, up to mostPixels
	mostPixels   = 1 << 19
)

// The sides of tiles. A pixel on a tile's border has fewer neighbours to lean
// on, which raises the best ρ by about 8% at a side of 64 and 2% at 256.
const (
	tileSide      = 128
	wholeTileSide = 256 // where every tile is searched
)

// sample is tiles spread over one or more pages. Which tiles depends only on
// the pages' sizes and the model.
type sample struct {
	// planes holds the tiles of each solved plane.
	planes [][]noise.Patch
	// total is the number of pixels in the pages.
	total int
	// margin is the width along a tile's border where the blur reaches outside it.
	margin int
}

// cell is a tile of a page.
type cell struct {
	page int
	image.Rectangle
}

func (m model) drawSample(ctx context.Context, pages ...Source) (*sample, error) {
	s := &sample{planes: make([][]noise.Patch, m.basis.Planes())}
	for _, page := range pages {
		rows, cols, _ := page.Size()
		s.total += rows * cols
	}
	cells := m.layOut(pages, s.total)
	tiles := make([]Image, len(cells))
	var counted census
	for i, c := range cells {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var err error
		if tiles[i], err = m.readTile(pages[c.page], c.Rectangle); err != nil {
			return nil, err
		}
		if err := counted.count(m, tiles[i], c.Min); err != nil {
			return nil, err
		}
	}
	if counted.samples == s.total*m.channels && !slices.ContainsFunc(tiles, m.hasValidPixel) {
		return nil, ErrNoValidPixel
	}
	if m.Blur != nil && len(cells) > len(pages) {
		s.margin = max(m.Blur.Rows, m.Blur.Cols) / 2
	}
	for k, clipped := range m.findClipped(tiles) {
		for i, tile := range tiles {
			patch := noise.Patch{Plane: m.problem(tile, k).Plane, Clipped: clipped[i]}
			if m.Color == Opponent && k > 0 {
				patch.Guide = s.planes[0][i].Pix
			}
			s.planes[k] = append(s.planes[k], patch)
		}
	}
	return s, nil
}

func (m model) readTile(page Source, r image.Rectangle) (Image, error) {
	tile, err := page.Crop(r)
	if err != nil {
		return Image{}, err
	}
	if tile.Rows != r.Dy() || tile.Cols != r.Dx() || len(tile.Planes) != m.channels || tile.checkShape() != nil {
		return Image{}, fmt.Errorf("the source did not return %d planes of the rectangle %v", m.channels, r)
	}
	return tile, nil
}

// searchBudget returns the number of pixels that ρ is sought on.
func (m model) searchBudget(total int) int {
	budget := max(searchPixels, min(total/16, mostPixels))
	if m.iterates() {
		return budget / 2
	}
	return budget
}

// layOut divides the pages into grids and picks cells evenly from all of them.
func (m model) layOut(pages []Source, total int) []cell {
	side := tileSide
	if total <= m.searchBudget(total) {
		side = wholeTileSide
	}
	if m.Blur != nil {
		side = max(side, 4*m.Blur.Rows, 4*m.Blur.Cols)
	}
	grids, count := make([]grid, len(pages)), 0
	for i, page := range pages {
		rows, cols, _ := page.Size()
		grids[i] = newGrid(rows, cols, side)
		count += grids[i].down * grids[i].across
	}
	var cells []cell
	page, before := 0, 0
	for _, i := range spread(count, share(count, max(noisePixels, m.searchBudget(total)), total)) {
		for i-before >= grids[page].down*grids[page].across {
			before += grids[page].down * grids[page].across
			page++
		}
		cells = append(cells, cell{page, grids[page].cell(i - before)})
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

// tiles returns about budget pixels of plane k.
func (s *sample) tiles(k, budget int) []noise.Patch {
	all, pixels := s.planes[k], 0
	for _, tile := range all {
		pixels += len(tile.Pix)
	}
	var tiles []noise.Patch
	for _, i := range spread(len(all), share(len(all), budget, pixels)) {
		tiles = append(tiles, all[i])
	}
	return tiles
}

// findClipped returns, for each solved plane and tile, the share of the channels
// that feed a pixel which are clipped.
func (m model) findClipped(tiles []Image) [][][]float32 {
	marks := make([][][]float32, m.basis.Planes())
	for c := range m.channels {
		k, share := 0, 1/float32(m.channels)
		if m.basis.Identity() {
			k, share = c, 1
		}
		channel := make([]noise.Patch, len(tiles))
		for i, tile := range tiles {
			channel[i].Plane = engine.Plane{Rows: tile.Rows, Cols: tile.Cols, Pix: tile.Planes[c]}
			if c == k {
				marks[k] = append(marks[k], make([]float32, len(tile.Planes[c])))
			}
		}
		noise.MarkClipped(marks[k], channel, share, m.Noise == Poisson)
	}
	for k := range marks {
		if marks[k] == nil {
			marks[k] = marks[0]
		}
	}
	return marks
}

// modelForPages checks that the pages can share a suggestion.
func modelForPages(s Settings, pages []Source) (model, error) {
	if len(pages) == 0 {
		return model{}, errors.New("there is no page to suggest ρ for")
	}
	_, _, channels := pages[0].Size()
	m, err := newModel(s, channels)
	if err != nil {
		return model{}, err
	}
	for i, page := range pages {
		rows, cols, planes := page.Size()
		if rows < 1 || cols < 1 || planes < 1 {
			return model{}, fmt.Errorf("page %d is empty", i+1)
		}
		if planes != channels {
			return model{}, fmt.Errorf("page %d has %d channels, but the first has %d", i+1, planes, channels)
		}
		if err := m.checkSize(rows, cols); err != nil {
			return model{}, err
		}
	}
	return m, nil
}
