package tvpath

import (
	"context"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/engine/method"
	"example.com/exactpath/internal/planes"
)

// RefutesMirror reports whether the blur of a page or volume brought in light from beyond the
// frame. If so, solve it with [Settings.OpenBorder].
//
// It solves a limited number of tiles along the border, both mirrored and open, and reports true
// if the open border reaches a clearly lower objective. The open border is charged half of the
// variation in its margin, since it would otherwise always win. The answer depends only on the
// samples, Blur, Slices, ZStep and Saturation. Unlike [Suggest], it asks the source for rectangles
// in any order.
func RefutesMirror(ctx context.Context, s Settings, page Source) (bool, error) {
	_, _, channels := page.Size()
	s = Settings{Color: Gray, Blur: s.Blur, BlurSlices: s.BlurSlices, Slices: s.Slices, ZStep: s.ZStep, Saturation: s.Saturation, Threads: s.Threads}
	noise, err := Measure(ctx, s, page)
	if err != nil || s.Blur == nil {
		return false, err
	}
	s.OpenBorder = true
	m, err := newSetup(s, channels)
	if err != nil {
		return false, err
	}
	// About the ρ that would be suggested. An image without noise is taken to have that of 8 bits.
	const leastNoise, usualRho = 1e-3, 0.25
	rho := usualRho * max(noise.Sigma, leastNoise*noise.Contrast) * floats.Norm(s.Blur.Pix, 2) / math.Abs(floats.Sum(s.Blur.Pix))
	rows, cols, _ := page.Size()
	seen, _ := m.frames(rows, cols)
	for _, tile := range m.borderTiles(seen) {
		if refuted, err := m.refutesMirror(ctx, checkedSource{page}, seen, tile, rho, noise.Sigma); refuted || err != nil {
			return refuted, err
		}
	}
	return false, nil
}

// borderTiles returns some of those at which the blur reaches beyond the frame.
func (m setup) borderTiles(seen engine.Box) (tiles []engine.Box) {
	const kernelsPerTile, mostSamples = 3, 1 << 19
	leastSide, kernel := 48, blur.Size(m.solved.Problem.Blur)
	if m.Slices > 1 {
		leastSide = 16
	}
	all := slices.DeleteFunc(
		seen.Split(func(axis int, s engine.Span) []engine.Span { return s.Cut(max(leastSide, kernelsPerTile*kernel[axis])) }),
		func(tile engine.Box) bool { return m.withMargin(tile).In(seen) })
	if len(all) == 0 {
		return nil
	}
	count := min(len(all), max(1, min(mostSamples, 2*seen.Len())/m.withMargin(all[0]).Len()))
	for i := range count {
		tiles = append(tiles, all[(2*i+1)*len(all)/(2*count)])
	}
	return tiles
}

func (m setup) withMargin(b engine.Box) engine.Box {
	for axis, margin := range m.margin() {
		b[axis] = engine.Span{From: b[axis].From - margin, To: b[axis].To + margin}
	}
	return b
}

// refutesMirror solves a tile with and without the part of its margin that lies beyond the frame.
func (m setup) refutesMirror(ctx context.Context, page Source, seen, tile engine.Box, rho, sigma float64) (bool, error) {
	const roughTol = 1e-2
	img, own := Image{Planes: make([][]float64, m.solved.Channels)}, tile.Within(seen)
	img.Rows, img.Cols = tall(tile)
	for z := own[engine.Z].From; z < own[engine.Z].To; z++ {
		part, err := page.Crop(own.Rect().Add(image.Pt(0, z*seen[engine.Y].Len())))
		if err != nil {
			return false, err
		}
		for c, plane := range part.Planes {
			img.Planes[c] = append(img.Planes[c], plane...)
		}
	}
	const even = 2 // in σ. An even border, such as a dark one, is the same both ways
	if m.spreadOnBorder(planes.Gray(img.Planes), tile, seen) <= even*sigma {
		return false, nil
	}
	options := method.Options{Tol: roughTol}
	options.Threads = m.Threads
	var objectives [2]float64
	for i, box := range []engine.Box{m.withMargin(tile), m.withMargin(tile).Intersect(seen)} {
		w := m.placed(img, tile, box)
		problem := m.solved.On(engine.Plane{Rows: w.Rows, Cols: w.Cols, Pix: planes.Gray(w.Planes)})
		if problem.Slices = box[engine.Z].Len(); !slices.ContainsFunc(problem.Pix, engine.Finite) {
			return false, nil
		}
		solver, err := m.solved.Method.Open(ctx, problem, options, nil)
		if err != nil {
			return false, err
		}
		u := make([]float64, box.Len())
		fit, err := solver.Solve(ctx, rho, u)
		if err != nil {
			return false, err
		}
		objectives[i] = fit.Objective - rho*variationBeyond(u, box, seen, problem.ZWeight)/2
	}
	return objectives[0] < (1-clearGain)*objectives[1], nil
}

// spreadOnBorder returns the standard deviation of a tile's samples on the faces that the blur crosses.
func (m setup) spreadOnBorder(pix []float64, tile, seen engine.Box) float64 {
	var samples []float64
	for axis, margin := range m.margin() {
		for _, at := range [...]int{seen[axis].From, seen[axis].To - 1} {
			face := tile.Intersect(seen.With(axis, engine.Span{From: at, To: at + min(margin, 1)}))
			for row := range face.Rows() {
				samples = append(samples, pix[tile.Index(row):][:face[engine.X].Len()]...)
			}
		}
	}
	return stat.StdDev(slices.DeleteFunc(samples, func(v float64) bool { return !engine.Finite(v) }), nil)
}

// variationBeyond sums the penalty over the edges of a box that do not lie within seen.
func variationBeyond(u []float64, box, seen engine.Box, zWeight float64) (sum float64) {
	within := func(at engine.Point, b engine.Box) bool {
		return b[0].From <= at[0] && at[0] < b[0].To && b[1].From <= at[1] && at[1] < b[1].To && b[2].From <= at[2] && at[2] < b[2].To
	}
	for at := range box.Points() {
		for axis, weight := range [...]float64{1, 1, zWeight} {
			next := at
			if next[axis]++; within(next, box) && (!within(at, seen) || !within(next, seen)) {
				sum += weight * math.Abs(u[box.Index(at)]-u[box.Index(next)])
			}
		}
	}
	return sum
}

// clearGain is a share of the objective that neither rough solves nor chance make up.
const clearGain = 0.03
