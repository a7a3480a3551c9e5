package noise

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// Patch is a rectangle of a plane. Samples that are not finite are missing.
type Patch struct {
	engine.Plane
	// Guide is the brightness that the noise may change with. Nil is the plane itself.
	Guide []float64
	// Page tells which of several pages it is from.
	Page int
}

// Mean returns the mean of the samples that are not missing, or 0 if all are.
func Mean(patches []Patch) float64 {
	var mean, n float64
	for _, p := range patches {
		for _, v := range p.Pix {
			if engine.Finite(v) {
				n++
				mean += (v - mean) / n
			}
		}
	}
	return mean
}

// contrastOf returns the range without its extreme twentieths, or the whole
// range if that leaves none.
func contrastOf(patches []Patch) float64 {
	total := 0
	for _, p := range patches {
		total += len(p.Pix)
	}
	stride := total/4096 | 1 // odd, so that it does not keep to a few columns
	var values []float64
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range patches {
		for i := 0; i < len(p.Pix); i += stride {
			if engine.Finite(p.Pix[i]) {
				values = append(values, p.Pix[i])
			}
		}
	}
	if len(values) > 0 {
		slices.Sort(values)
		low, high = values[len(values)/20], values[len(values)-1-len(values)/20]
	}
	if high <= low {
		low, high = valueRange(patches)
	}
	return max(0, min(high-low, math.MaxFloat64))
}

// valueRange returns the least and the greatest sample that is not missing, or
// +Inf and −Inf if all are.
func valueRange(patches []Patch) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, p := range patches {
		for _, v := range p.Pix {
			if v < low && engine.Finite(v) {
				low = v
			}
			if v > high && engine.Finite(v) {
				high = v
			}
		}
	}
	return low, high
}

func square(x float64) float64 { return x * x }

// ShareBelow returns the share of the samples that are less than limit.
func ShareBelow(patches []Patch, limit float64) float64 {
	var below, total float64
	for _, p := range patches {
		total += float64(len(p.Pix))
		for _, v := range p.Pix {
			if v < limit && engine.Finite(v) {
				below++
			}
		}
	}
	return below / total
}

// Floor returns the least sample, and the share of all that have its value.
func Floor(patches []Patch) (floor, share float64) {
	floor, _ = valueRange(patches)
	return floor, ShareBelow(patches, math.Nextafter(floor, math.Inf(1)))
}

// Ties returns the share of the finite samples that equal the one before, and the
// least step between any others. A few dozen samples are too few to tell.
func Ties(patches []Patch) (share, least float64) {
	const fewest = 64
	var tied, all float64
	least = math.Inf(1)
	for _, p := range patches {
		for i := 1; i < len(p.Pix); i++ {
			if step := math.Abs(p.Pix[i] - p.Pix[i-1]); step == 0 {
				tied, all = tied+1, all+1
			} else if engine.Finite(step) {
				least, all = min(least, step), all+1
			}
		}
	}
	if all < fewest {
		return 0, least
	}
	return tied / all, least
}

// Brightness returns that around each sample.
func (p Patch) Brightness() []float64 { return p.byCell(p.brightness) }

// byCell gives each sample the value of its cell, which is large enough that the
// sample's own noise hardly decides its brightness.
func (p Patch) byCell(value func(top, left, bottom, right int) float64) []float64 {
	const cell = 4
	values := make([]float64, len(p.Pix))
	for top := 0; top < p.Rows; top += cell {
		for left := 0; left < p.Cols; left += cell {
			bottom, right := min(top+cell, p.Rows), min(left+cell, p.Cols)
			v := value(top, left, bottom, right)
			for y := top; y < bottom; y++ {
				for x := left; x < right; x++ {
					values[y*p.Cols+x] = v
				}
			}
		}
	}
	return values
}

// halve returns the means of 2×2 samples.
func halve(patches []Patch) (halves []Patch) {
	for _, p := range patches {
		half := Patch{Plane: engine.Plane{Rows: p.Rows / 2, Cols: p.Cols / 2}}
		means := func(pix []float64) (out []float64) {
			if pix != nil {
				out = make([]float64, 0, half.Rows*half.Cols)
			}
			for y := 0; pix != nil && y < half.Rows; y++ {
				upper, lower := pix[2*y*p.Cols:], pix[(2*y+1)*p.Cols:]
				for x := 0; x < 2*half.Cols; x += 2 {
					out = append(out, upper[x]/4+upper[x+1]/4+lower[x]/4+lower[x+1]/4)
				}
			}
			return out
		}
		half.Pix, half.Guide = means(p.Pix), means(p.Guide)
		halves = append(halves, half)
	}
	return halves
}

// brightness returns the mean of the guide in a rectangle.
func (p Patch) brightness(top, left, bottom, right int) float64 {
	guide := p.Guide
	if guide == nil {
		guide = p.Pix
	}
	var sum, n float64
	for y := top; y < bottom; y++ {
		for _, v := range guide[y*p.Cols+left : y*p.Cols+right] {
			if engine.Finite(v) {
				sum += v / area // a plain sum could overflow
				n++
			}
		}
	}
	return sum * (area / max(n, 1))
}
