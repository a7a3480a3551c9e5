package main

import (
	"context"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact/warm"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/simulate"
	"example.com/exactpath/internal/suggest/noise"
)

// example is a tile's features and the right answers. An answer that has no meaning there is NaN.
type example struct {
	features []float32
	// want has each quarter's level in the first of its places.
	want   [noise.Answers]float32
	gauges [noise.Quarters][noise.Gauges]float64
}

// sides are those of the images. Small ones give more variety for the time, and large ones a wider sample.
var sides = []int{64, 64, 96, 128, 128, 128, 128, 128, 128, 128, 192, 256}

// examplesOf simulates an image, and returns a few of its tiles.
func examplesOf(seed uint64, photos []simulate.Photo) (examples []example) {
	const tiny, stacked, asGrey, mostTiles = 0.1, 0.25, 0.15, 3
	rng := rand.New(rand.NewPCG(seed, 0))
	kind, rows := simulate.Pick(rng), sides[rng.IntN(len(sides))]
	cols := rows
	if rng.Float64() < tiny {
		rows, cols = 8+rng.IntN(56), 8+rng.IntN(88)
	}
	var shot simulate.Shot
	var next engine.Plane
	correlation := math.NaN()
	if !kind.AlwaysColour() && rng.Float64() < stacked {
		shot, next, correlation = kind.ShootStack(seed, rows, cols, photos)
	} else {
		shot = kind.Shoot(seed, rows, cols, photos)
	}
	colour := "opponent"
	if len(shot.Noisy) == 1 || next.Pix != nil {
		colour, shot = "channels", simulate.Shot{Noisy: shot.Noisy[:1], Clean: shot.Clean[:1]}
	} else if rng.Float64() < asGrey {
		colour = "gray"
	}
	noisy, clean := solved(shot.Noisy, colour), solved(shot.Clean, colour)
	var patches [][]noise.Patch
	for _, p := range noisy {
		patches = append(patches, []noise.Patch{{Plane: p, Next: next.Pix}})
	}
	for k, tiles := range noise.Tiles(patches, colour == "opponent", 1) {
		tiles = slices.DeleteFunc(tiles, func(t noise.Tile) bool { return t.Features == nil })
		rng.Shuffle(len(tiles), func(i, j int) { tiles[i], tiles[j] = tiles[j], tiles[i] })
		truth := newTruth(noisy[k], clean[k])
		for _, t := range tiles[:min(len(tiles), mostTiles>>min(k, 1))] {
			examples = append(examples, truth.example(&t, correlation))
		}
	}
	return examples
}

// solved returns the planes that a treatment of colour solves.
func solved(m simulate.Image, colour string) (out simulate.Image) {
	var channels [][]float64
	for _, p := range m {
		channels = append(channels, p.Pix)
	}
	toPlanes := planes.New(colour, len(m))
	for k := range toPlanes.Planes() {
		out = append(out, engine.Plane{Rows: m[0].Rows, Cols: m[0].Cols, Pix: toPlanes.Plane(nil, k, channels)})
	}
	return out
}

// truth knows a plane's noise: as it is, and at a quarter of the size.
type truth struct{ noisy, clean, noise, coarse engine.Plane }

func newTruth(noisy, clean engine.Plane) truth {
	t := truth{noisy: noisy, clean: clean, noise: noisy}
	t.noise.Pix = make([]float64, len(noisy.Pix))
	for i, v := range noisy.Pix {
		t.noise.Pix[i] = v - clean.Pix[i]
	}
	t.coarse = noise.Halved(noise.Halved(t.noise))
	return t
}

// level returns that of a power over another, within the range that matters.
func level(power, unit float64) float32 { return float32(max(-4, min(math.Log(power/unit)/2, 5))) }

func (t truth) example(tile *noise.Tile, correlation float64) (e example) {
	for _, v := range tile.Features {
		e.features = append(e.features, float32(v))
	}
	errors := t.errors(tile)
	least := slices.Min(errors)
	for i, v := range errors {
		e.want[noise.Regrets+i] = float32(math.Log1p(math.Log(v / least)))
	}
	variance, noisy, valid := t.variance(tile.Rectangle) // NaN without noise, and so are the levels
	e.want[noise.LeastError], e.gauges = float32(math.Log(least)/2), tile.Gauges
	e.want[noise.NoisyShare], e.want[noise.PageCorrelation] = float32(noisy/valid), float32(correlation+0*variance)

	var spectrum [noise.Bands]float64
	var blocks, ofQuarters, total float64
	for q := range noise.Quarters {
		var squares []image.Rectangle
		for _, c := range tile.Corners(q) {
			squares = append(squares, image.Rectangle{Min: c, Max: c.Add(image.Pt(8, 8))})
			for band, power := range noise.Powers(t.noise, c.Y, c.X) {
				spectrum[band] += power
			}
		}
		own, noisy, valid := t.variance(squares...)
		e.want[noise.QuarterLevels+q*(1+noise.Gauges)] = level(own, math.Exp(2*tile.Scale))
		if n := float64(len(squares)); noisy > 0 {
			blocks, ofQuarters, total = blocks+n, ofQuarters+n*own, total+n*own*noisy/valid
		}
	}
	e.want[noise.NoiseLevel] = level(variance, ofQuarters/blocks)
	for band, power := range spectrum {
		e.want[noise.BandLevels+1+band] = level(power, total)
	}
	e.want[noise.BandLevels] = level(t.plateau(tile.Rectangle), variance*noisy/valid)
	return e
}

// variance returns that of the noise in some rectangles, and the numbers of pixels that have any and that are not missing.
func (t truth) variance(parts ...image.Rectangle) (variance, noisy, valid float64) {
	var sum, squares float64
	for _, r := range parts {
		for y := r.Min.Y; y < r.Max.Y; y++ {
			for _, v := range t.noise.Pix[y*t.noise.Cols:][r.Min.X:r.Max.X] {
				if engine.Finite(v) {
					if sum, squares, valid = sum+v, squares+v*v, valid+1; v != 0 {
						noisy++
					}
				}
			}
		}
	}
	return max(0, squares/noisy-sum*sum/noisy/noisy), noisy, valid
}

// plateau returns the noise's power in r at frequencies below those of a block, or NaN if r is too small.
func (t truth) plateau(r image.Rectangle) float64 {
	var sum, n float64
	for top := r.Min.Y / 4; top+8 <= r.Max.Y/4; top += 4 {
		for left := r.Min.X / 4; left+8 <= r.Max.X/4; left += 4 {
			power := noise.Powers(t.coarse, top, left)
			sum, n = sum+16*(power[1]+power[2])/2, n+1
		}
	}
	return sum / n
}

// errors returns the tile's mean squared error at each ρ, over the square of its scale.
// The exact engine's warm start comes near enough to the minimiser, in far less time.
func (t truth) errors(tile *noise.Tile) (errors []float64) {
	const margin = 8
	area, cols := tile.Inset(-margin).Intersect(image.Rect(0, 0, t.noisy.Cols, t.noisy.Rows)), t.noisy.Cols
	grid := warm.NewGrid(area.Dy(), area.Dx(), 1, func(n int) (pixels, flows []float32) { return make([]float32, n), make([]float32, n) })
	corner := tile.Corners(noise.Quarters / 2)[0]
	base := t.clean.Pix[corner.Y*cols+corner.X] // which spares float32 the offset
	if !engine.Finite(base) {
		base = 0
	}
	grid.Fill(func(y int, r warm.Row) {
		for x, v := range t.noisy.Pix[(area.Min.Y+y)*cols:][area.Min.X:area.Max.X] {
			r.W[x] = float32((v - base) / math.Exp(tile.Scale))
			r.U[x], r.Down[x], r.Right[x] = r.W[x], 0, 0
		}
	})
	last := 0.0
	for _, octave := range noise.Octaves {
		rho, shrink := math.Exp(tile.Scale+octave*math.Ln2), float32(math.Exp2(last-octave))
		for y := range area.Dy() { // each solve starts from the last, in the units of its own ρ
			r := grid.Row(y)
			for _, values := range [][]float32{r.W, r.U, r.Down, r.Right} {
				blas32.Scal(shrink, blas32.Vector{N: area.Dx(), Inc: 1, Data: values})
			}
		}
		iterations := int(min(8+20*math.Exp2(octave), 96))
		_ = grid.Run(context.Background(), warm.Schedule{Iterations: iterations}, warm.Kernels()[0]) // only a context can fail it
		var sum, n float64
		for y := tile.Min.Y; y < tile.Max.Y; y++ {
			r := grid.Row(y - area.Min.Y)
			for x := tile.Min.X; x < tile.Max.X; x++ {
				if off := t.noise.Pix[y*cols+x] + rho*float64(r.U[x-area.Min.X]-r.W[x-area.Min.X]); engine.Finite(off) {
					sum, n = sum+off*off, n+1
				}
			}
		}
		errors, last = append(errors, sum/n/math.Exp(2*tile.Scale)+noise.ErrorFloor), octave
	}
	return errors
}
