package suggest

import (
	"cmp"
	"context"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/engine/method"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest/noise"
	"example.com/exactpath/internal/sys/parallel"
)

// The sizes of samples, in pixels of one plane.
const (
	noisePixels  = 1 << 18
	searchPixels = 1 << 18 // grows with the image, up to mostPixels
	mostPixels   = 1 << 19
)

// Bytes returns the most that a sample of pages with this many pixels takes,
// with the solvers that search it.
func (m Model) Bytes(pixels int) int64 {
	const bytesPerSample = 28 // itself, its variance and its probe
	pixels = min(pixels, m.searchBudget(pixels))
	if !m.Method.Sampled {
		m.Method = method.For("tv", engine.Problem{}, lasso.Options{})
	}
	solving := min(pixels, tileSide*tileSide*parallel.Threads(m.Threads))
	solvers, _ := m.Method.Bytes(m.On(engine.Plane{Rows: 1, Cols: solving}), method.Options{Tol: trialTol})
	return bytesPerSample*int64(m.Planes()*pixels) + solvers + 2*8*int64(solving)
}

// Sample is tiles spread over one or more pages. Which tiles depends only on
// the pages' sizes and the model.
type Sample struct {
	Model
	// planes holds the tiles of each solved plane.
	planes [][]noise.Patch
	// total is the number of pixels in the pages.
	total int
	// margin is the width along a tile's border where the blur reaches outside it.
	margin int
}

// Draw reads a sample, top to bottom.
func (m Model) Draw(ctx context.Context, pages ...Page) (*Sample, error) {
	s := &Sample{Model: m, planes: make([][]noise.Patch, m.Planes())}
	for _, page := range pages {
		s.total += page.Rows * page.Cols
	}
	cells := m.layOut(pages, s.total)
	tiles, drawn := make([]planes.Image, len(cells)), 0
	var census planes.Census
	if m.findsZero() { // Measure takes it off
		m.Counts, m.Offset = false, 0
	}
	for i, c := range cells {
		var err error
		if tiles[i], err = pages[c.page].Crop(c.Rectangle); err != nil {
			return nil, err
		}
		if err := cmp.Or(ctx.Err(), census.Add(m.Map, tiles[i], c.Min)); err != nil {
			return nil, err
		}
		drawn += c.Dx() * c.Dy()
	}
	if drawn == s.total && !census.Valid {
		return nil, planes.ErrNoValidPixel
	}
	if kernel := m.Problem.Blur; kernel != nil && len(cells) > len(pages) {
		s.margin = max(kernel.Rows, kernel.Cols) / 2
	}
	for k := range s.planes {
		for i, tile := range tiles {
			patch := noise.Patch{Page: cells[i].page, Plane: engine.Plane{Rows: tile.Rows, Cols: tile.Cols, Pix: m.Plane(nil, k, tile.Planes)}}
			if m.Opponent() && k > 0 {
				patch.Guide = s.planes[0][i].Pix
			}
			s.planes[k] = append(s.planes[k], patch)
		}
	}
	return s, nil
}

// searchBudget returns the number of pixels that ρ is sought on.
func (m Model) searchBudget(total int) int {
	budget := max(searchPixels, min(total/16, mostPixels))
	if !m.Method.CountsDF {
		return budget / 2
	}
	return budget
}

// pick returns the indices of tiles that hold about budget pixels.
func (s *Sample) pick(budget int) []int {
	pixels := 0
	for _, tile := range s.planes[0] {
		pixels += len(tile.Pix)
	}
	return spread(len(s.planes[0]), share(len(s.planes[0]), budget, pixels))
}

// noiseTiles returns those of plane k on which its noise is measured.
func (s *Sample) noiseTiles(k int) (tiles []noise.Patch) {
	for _, i := range s.pick(noisePixels) {
		tiles = append(tiles, s.planes[k][i])
	}
	return tiles
}
