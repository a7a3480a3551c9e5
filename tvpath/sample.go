package tvpath

import (
	"context"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/suggest/noise"
)

// The sizes of samples, in pixels of one plane.
const (
	noisePixels  = 1 << 18
	searchPixels = 1 << 18 // grows with the image, up to mostPixels
	mostPixels   = 1 << 19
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
			patch := noise.Patch{Plane: m.problem(tile, k).Plane, Clipped: clipped[i], Mixed: !m.basis.Identity()}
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
