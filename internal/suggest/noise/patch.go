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
	// Next, if not nil, is the same rectangle of the next page.
	Next []float64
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

// Contrast returns the range without its extreme twentieths, or the whole
// range if that leaves none.
func Contrast(patches []Patch) float64 {
	_, span := rangeOf(patches)
	return span
}

func rangeOf(patches []Patch) (low, span float64) {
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
	return min(low, math.MaxFloat64), max(0, min(high-low, math.MaxFloat64))
}

// fillLimit returns the size from which a sample is too large to hold noise like that of the others.
func fillLimit(patches []Patch) float64 {
	const digits = 1e12
	var steps []float64
	for _, p := range patches {
		for i := 1; i < len(p.Pix); i += len(p.Pix)*len(patches)/1024 | 1 {
			if step := math.Abs(p.Pix[i] - p.Pix[i-1]); step > math.Abs(p.Pix[i])/digits && engine.Finite(step) {
				steps = append(steps, step)
			}
		}
	}
	if slices.Sort(steps); len(steps) == 0 {
		return math.Inf(1)
	}
	return digits * steps[len(steps)/10]
}

// Without returns the patches with some of their samples marked as missing.
func Without(patches []Patch, leftOut func(float64) bool) []Patch {
	patches = slices.Clone(patches)
	for k, p := range patches {
		if slices.ContainsFunc(p.Pix, leftOut) {
			patches[k].Pix = slices.Clone(p.Pix)
			for i, v := range p.Pix {
				if leftOut(v) {
					patches[k].Pix[i] = math.NaN()
				}
			}
		}
	}
	return patches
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

func square[T int | float64](x T) T { return x * x }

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

// Halved returns the means of 2×2 samples, of those that are not missing.
func Halved(p engine.Plane) engine.Plane {
	half := engine.Plane{Rows: p.Rows / 2, Cols: p.Cols / 2, Pix: make([]float64, 0, p.Rows/2*(p.Cols/2))}
	for y := 0; y+1 < p.Rows; y += 2 {
		upper, lower := p.Pix[y*p.Cols:], p.Pix[(y+1)*p.Cols:]
		for x := 0; x+1 < p.Cols; x += 2 {
			mean := upper[x]/4 + upper[x+1]/4 + lower[x]/4 + lower[x+1]/4
			if !engine.Finite(mean) {
				mean = meanOf(p, y, x, y+2, x+2)
			}
			half.Pix = append(half.Pix, mean)
		}
	}
	return half
}

// brightness returns the mean of the guide in a rectangle.
func (p Patch) brightness(top, left, bottom, right int) float64 {
	if p.Guide != nil {
		p.Pix = p.Guide
	}
	if mean := meanOf(p.Plane, top, left, bottom, right); engine.Finite(mean) {
		return mean
	}
	return 0
}

// meanOf returns that of a rectangle no larger than a block, or NaN if all of it is missing.
func meanOf(p engine.Plane, top, left, bottom, right int) float64 {
	var sum, n float64
	for y := top; y < bottom; y++ {
		for _, v := range p.Pix[y*p.Cols+left : y*p.Cols+right] {
			if engine.Finite(v) {
				sum += v / area // a plain sum could overflow
				n++
			}
		}
	}
	return sum * (area / n)
}
