package suggest

import (
	"cmp"
	"context"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/engine/method"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest/noise"
	"example.com/exactpath/internal/sys/parallel"
)

// A sample has searchPixels of each plane, and grows with the image up to mostPixels.
const searchPixels, mostPixels = 1 << 18, 1 << 19

// Bytes returns the most that a sample of pages with this many pixels takes,
// with the solvers that search it.
func (m Model) Bytes(pixels int) int64 {
	const bytesPerSample = 28 // itself, and its blocks and the next page, or its variance and its probe
	if m.Problem.IsVolume() {
		return m.pageByPage().Bytes(pixels) + m.brickBytes(pixels, bytesPerSample)
	}
	pixels = min(pixels, m.searchBudget(pixels))
	if !m.Method.Sampled {
		m.Method = method.For("tv", engine.Problem{}, lasso.Options{})
	}
	solving := min(pixels, tileSide*tileSide*parallel.Threads(m.Threads))
	solvers, _ := m.Method.Bytes(m.On(engine.Plane{Rows: 1, Cols: solving}), method.Options{Tol: m.trialTol()})
	return bytesPerSample*int64(m.Planes()*pixels) + solvers + 2*8*int64(solving)
}

// Sample is tiles spread over one or more pages. Which tiles depends only on
// the pages' sizes and the model.
type Sample struct {
	Model
	// planes holds the tiles of each solved plane.
	planes [][]noise.Patch
	// bricks are those of volumes. They are searched, and the tiles only measured.
	bricks *bricks
	// places, once read, tell how uneven noise lies in what is searched.
	places []noise.Reading
	// total is the number of pixels in the pages.
	total int
	// inners holds the part of each tile that the blur does not reach from outside it.
	inners []engine.Box
}

// Draw reads a sample, top to bottom.
func (m Model) Draw(ctx context.Context, pages ...Source) (*Sample, error) {
	s := &Sample{Model: m}
	for _, page := range pages {
		s.total += page.Rows * page.Cols
	}
	var brickCells []cell
	if m.Problem.IsVolume() {
		pages = m.slicesOf(pages)
		brickCells = m.layOutBricks(pages, s.total)
	}
	cells := m.layOut(pages, s.total)
	var next []cell
	if !m.Opponent() || m.Problem.IsVolume() {
		next = onNextPages(pages, cells)
	}
	if m.findsZero() { // Measure takes it off
		m.Counts, m.Offset = false, 0
	}
	if m.FindLaw { // Measure maps the samples
		m.Law = planes.Law{}
	}
	parts, valid, err := m.read(ctx, pages, slices.Concat(cells, next, brickCells))
	if err != nil {
		return nil, err
	}
	drawn := 0
	for _, c := range cells {
		drawn += c.Dx() * c.Dy()
	}
	if drawn == s.total && !valid {
		return nil, planes.ErrNoValidPixel
	}
	s.inners = m.inners(cells, pages)
	s.planes = m.patches(cells, parts)
	for k, patches := range m.patches(next, parts[len(cells):]) {
		for i, patch := range patches {
			s.planes[k][i].Next = patch.Pix
		}
		forgetCopies(s.planes[k])
	}
	if brickCells != nil {
		s.bricks = &bricks{brickCells, m.inners(brickCells, pages), m.patches(brickCells, parts[len(cells)+len(next):])}
	}
	return s, nil
}

func (m Model) inners(cells []cell, pages []Source) (all []engine.Box) {
	for _, c := range cells {
		all = append(all, m.inner(c, pages[c.page]))
	}
	return all
}

// forgetCopies drops the next pages if a few are mere copies, as of a frame that was dropped. Their noise would pass for picture.
func forgetCopies(patches []noise.Patch) {
	copies, varying := 0, 0
	for _, p := range patches {
		if slices.ContainsFunc(p.Pix, func(v float64) bool { return v > p.Pix[0] || v < p.Pix[0] }) {
			if varying++; slices.Equal(p.Pix, p.Next) {
				copies++
			}
		}
	}
	for i := 0; copies > 0 && copies < varying && i < len(patches); i++ {
		patches[i].Next = nil
	}
}

// read returns the channels of each cell, and whether any has a valid pixel.
func (m Model) read(ctx context.Context, pages []Source, cells []cell) (_ []planes.Image, valid bool, _ error) {
	type part struct{ cell, page int }
	var order []part
	for i, c := range cells {
		for page := c.page; page < c.page+c.slices; page++ {
			order = append(order, part{i, page})
		}
	}
	slices.SortStableFunc(order, func(a, b part) int { return cmp.Or(a.page-b.page, cells[a.cell].Min.Y-cells[b.cell].Min.Y) })
	images := make([]planes.Image, len(cells))
	var census planes.Census
	for _, next := range order {
		c, img := cells[next.cell], &images[next.cell]
		tile, err := pages[next.page].Crop(c.Rectangle)
		if err != nil {
			return nil, false, err
		}
		if err := cmp.Or(ctx.Err(), census.Add(m.Map, tile, c.Min)); err != nil {
			return nil, false, err
		}
		if next.page == c.page {
			*img = tile
			continue
		}
		for k, plane := range tile.Planes {
			img.Planes[k] = append(slices.Grow(img.Planes[k], c.slices*len(plane)-len(img.Planes[k])), plane...)
		}
		img.Rows += tile.Rows
	}
	return images, census.Valid, nil
}

// patches returns the cells of each solved plane.
func (m Model) patches(cells []cell, images []planes.Image) [][]noise.Patch {
	all := make([][]noise.Patch, m.Planes())
	for k := range all {
		for i, c := range cells {
			patch := noise.Patch{Plane: engine.Plane{Rows: images[i].Rows, Cols: c.Dx(), Pix: m.Plane(nil, k, images[i].Planes)}}
			if m.Opponent() && k > 0 {
				patch.Guide = all[0][i].Pix
			}
			all[k] = append(all[k], patch)
		}
	}
	return all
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
func pick(tiles []noise.Patch, budget int) []int {
	pixels := 0
	for _, tile := range tiles {
		pixels += len(tile.Pix)
	}
	return spread(len(tiles), share(len(tiles), budget, pixels))
}

// searched returns the parts of plane k on which ρ is tried, and how many pixels of them are.
func (s *Sample) searched(k int) (tiles []noise.Patch, budget int) {
	if s.bricks != nil {
		return s.bricks.planes[k], s.brickBudget(s.total)
	}
	return s.planes[k], s.searchBudget(s.total)
}
