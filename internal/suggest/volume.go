package suggest

import (
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/method"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest/noise"
	"example.com/exactpath/internal/sys/parallel"
)

// brickSide is small enough for a sample to reach many places. The voxels on a
// brick's faces raise the best ρ by a few percent.
const brickSide = 32

// bricks are a sample of volumes. Each patch holds the slices of its cell.
type bricks struct {
	cells  []cell
	inners []engine.Box
	planes [][]noise.Patch
}

// slices returns those of every brick, for each plane.
func (b *bricks) slices() [][]noise.Patch {
	planes := make([][]noise.Patch, len(b.planes))
	for k, patches := range b.planes {
		for i, c := range b.cells {
			for z, n := 0, c.Dx()*c.Dy(); z < c.slices; z++ {
				slice := noise.Patch{Plane: engine.Plane{Rows: c.Dy(), Cols: c.Dx(), Pix: patches[i].Pix[z*n:][:n]}}
				if guide := patches[i].Guide; guide != nil {
					slice.Guide = guide[z*n:][:n]
				}
				planes[k] = append(planes[k], slice)
			}
		}
	}
	return planes
}

// join takes values for each of those slices back to the bricks.
func (b *bricks) join(bySlice [][]float64) (byBrick [][]float64) {
	for _, c := range b.cells {
		byBrick, bySlice = append(byBrick, slices.Concat(bySlice[:c.slices]...)), bySlice[c.slices:]
	}
	return byBrick
}

// brickBudget returns the number of voxels that ρ and the weight are sought on.
func (m Model) brickBudget(total int) int {
	if !m.Method.CountsDF { // each ρ takes two solves
		return max(searchPixels, min(total/16, mostPixels))
	}
	return max(2*searchPixels, min(total/16, 2*mostPixels))
}

// brickSides returns those of a usual brick. Under a blur, most of it lies beyond the kernel's reach from its faces.
func (m Model) brickSides() (across, deep int) {
	taps := m.taps()
	return max(brickSide, 3*taps[engine.X], 3*taps[engine.Y]), max(brickSide, 2*taps[engine.Z])
}

func (m Model) brickBytes(total int, bytesPerSample int64) int64 {
	across, deep := m.brickSides()
	usual := across * across * deep
	// The longest sides are half as long again.
	if deep = 3 * deep / 2; deep > m.Problem.Slices && m.Problem.Blur != nil {
		deep = m.Problem.Slices
	}
	across = min(3*across/2, max(3*brickSide/2, int(math.Sqrt(float64(total/deep)))))
	m.Problem.Slices = deep
	brick := m.On(engine.Plane{Rows: deep * across, Cols: across})
	each, _ := m.Method.Bytes(brick, method.Options{Tol: m.trialTol()})
	if each += 2 * 8 * int64(brick.Box().Len()); brick.Blur != nil {
		each += 2 * reblurBytes(brick)
	}
	voxels := min(total, max(usual, m.brickBudget(total)))
	return bytesPerSample*int64(m.Planes()*voxels) + each*int64(min(parallel.Threads(m.Threads), 1+voxels/usual))
}

func (m Model) pageByPage() Model {
	m.Problem.Stack, m.FindZWeight = engine.Stack{}, false
	return m
}

// pageByPage returns the sample as it serves slices that are solved alone.
func (s Sample) pageByPage() *Sample {
	s.Model, s.bricks, s.places = s.Model.pageByPage(), nil, nil
	return &s
}

// slicesOf returns those of each volume as pages.
func (m Model) slicesOf(volumes []Source) (pages []Source) {
	for _, v := range volumes {
		height := v.Rows / m.Problem.Slices
		for top := 0; top < v.Rows; top += height {
			pages = append(pages, Source{Rows: height, Cols: v.Cols, Crop: func(r image.Rectangle) (planes.Image, error) {
				return v.Crop(r.Add(image.Pt(0, top)))
			}})
		}
	}
	return pages
}

// layOutBricks cuts the volumes into slabs, and picks cells from those as layOut does from pages.
func (m Model) layOutBricks(pages []Source, total int) []cell {
	depth := m.Problem.Slices
	across, deep := m.brickSides()
	count := max(1, (depth+deep/2)/deep)
	var slabs []Source
	var spans []engine.Span
	for first := 0; first < len(pages); first += depth {
		for i := range count {
			slabs, spans = append(slabs, pages[first]), append(spans, engine.Span{From: first, To: first + depth}.Share(i, count))
		}
	}
	side := max(across, int(math.Sqrt(float64(brickSide*brickSide*brickSide*count/depth))))
	cells := spreadOver(slabs, side, m.brickBudget(total), total)
	for i, c := range cells {
		cells[i].page, cells[i].slices = spans[c.page].From, spans[c.page].Len()
	}
	return cells
}

// bestWeight returns the weight between slices, and the ρ, of least risk. The best ρ falls
// as the weight rises, so it seeks the weight at a fixed pull on a voxel, and that in turn.
func (t *trials) bestWeight(start float64, risk func(rho float64) (float64, error)) (rho float64, err error) {
	const leastWeight, mostWeight, farWeight = 0.04, 16, 8
	// Slices that are nearly alike have their optimum far off, and the risk may rise on the way there.
	least, first := math.Inf(1), min(max(t.weight, 4*leastWeight), mostWeight/4)
	for _, weight := range []float64{first, farWeight} {
		t.weight = weight
		own := math.Inf(1)
		found, err := t.course().minimise(start/pullOf(weight), func(rho float64) (float64, error) {
			r, err := risk(rho)
			own = min(own, r)
			return r, err
		})
		if err != nil {
			return 0, err
		}
		if own < least {
			least, first, rho = own, weight, found
		}
	}
	t.weight = first
	pull := rho * pullOf(t.weight)
	weights := course{step: 0.6, lowest: math.Log(leastWeight / t.weight), highest: math.Log(mostWeight / t.weight), skewed: true}
	best, err := weights.minimise(t.weight, func(weight float64) (float64, error) {
		t.weight = weight
		return risk(pull / pullOf(weight))
	})
	if t.weight = 0; err != nil || best < 1.01*leastWeight {
		return 0, err
	}
	t.weight = ThreeDigits(best)
	return t.course().minimise(pull/pullOf(t.weight), risk)
}

// pullOf returns how many times harder the edges pull on a voxel than those of a plane do.
func pullOf(weight float64) float64 { return math.Pow(1+weight, 0.8) }
