package noise

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// The statistics of a block that follow the logarithms of its bands' amplitudes. They have no unit.
const (
	// fullness is the squared mean size of the steps between its samples over their
	// mean square: 2/π in Gaussian noise, and less where a few edges make them.
	fullness  = Bands + iota
	spread    // the same measure of its coefficients, which a direction or a period lowers
	tied      // the share of the steps that are 0
	direction // from −1 to 1: whether the steps across or those down are larger
	directed  // the size of that
	skew      // of its samples, as from photons or from clipping
	holes     // the share of them that are missing
	blockStatistics
)

// groups are the low, middle and high bands.
var groupOf = [Bands]int{0, 0, 1, 1, 2, 2, 2}

const groups = 3

// block describes 8×8 samples that are not all equal.
type block struct {
	statistics [blockStatistics]float64
	power      [groups]float64 // the mean squared coefficient
	level      [groups]float64 // the logarithm of its root
	brightness float64
	top, left  int
}

// read reports whether at least half of the samples are there, and whether they vary.
// The others are filled with the mean of the rest, which keeps white noise white.
func (b *block) read(p engine.Plane, top, left int, unit float64) (valid, varies bool) {
	const (
		huge     = 1e30  // keeps the powers finite beside a wild sample
		rounding = 1e-13 // what a change of colour basis leaves of equal samples
		depth    = 1e-4  // of an empty band below the block's mean power
	)
	var pix [area]float64
	count, mean := 0.0, 0.0
	for y := range side {
		for x, v := range p.Pix[(top+y)*p.Cols+left:][:side] {
			if engine.Finite(v) {
				if v /= unit; v > huge || v < -huge {
					v = huge
				}
				mean, count = mean+v, count+1
			}
			pix[y*side+x] = v
		}
	}
	if count < area/2 {
		return false, false
	}
	mean /= count
	var squares, cubes float64
	for i, v := range pix {
		if v -= mean; count < area && !engine.Finite(v) {
			v = 0
		}
		pix[i], squares, cubes = v, squares+v*v, cubes+v*v*v
	}
	if squares <= area*square(rounding*(1+math.Abs(mean))) {
		return true, false
	}
	b.top, b.left = top, left
	b.statistics[skew], b.statistics[holes] = cubes/squares/math.Sqrt(squares), 1-count/area
	b.readSteps(&pix, rounding*(1+math.Abs(mean)))
	transform(&pix, &cosines)
	var power, sizes [Bands]float64
	for i := 1; i < area; i++ {
		power[bandOf[i]] += pix[i] * pix[i]
		sizes[bandOf[i]] += math.Abs(pix[i])
	}
	for band, sum := range power {
		sum += depth * squares / area * bandSizes[band]
		group, mean := groupOf[band], sum/bandSizes[band]*(area-1)/(count-1)
		b.statistics[band] = math.Log(mean) / 2
		b.power[group] += mean * bandSizes[band] / groupSizes[group]
		b.level[group] += b.statistics[band] * bandSizes[band] / groupSizes[group]
		b.statistics[spread] += square(sizes[band]) / sum / (area - 1)
	}
	return true, true
}

func (b *block) readSteps(pix *[area]float64, rounding float64) {
	const steps = 2 * side * (side - 1)
	var sizes, across, down, ties float64
	for i := range side {
		for j := 1; j < side; j++ {
			x, y := math.Abs(pix[i*side+j]-pix[i*side+j-1]), math.Abs(pix[j*side+i]-pix[(j-1)*side+i])
			sizes, across, down = sizes+x+y, across+x*x, down+y*y
			if x <= rounding {
				ties++
			}
			if y <= rounding {
				ties++
			}
		}
	}
	s := &b.statistics
	s[fullness], s[tied], s[direction] = sizes*sizes/(across+down)/steps, ties/steps, (across-down)/(across+down)
	s[directed] = math.Abs(s[direction])
}

// limit keeps a wild sample from swaying the means that the block enters.
func (b *block) limit(level float64) {
	for band := range Bands {
		b.statistics[band] = min(b.statistics[band], level)
	}
	for group := range groups {
		if b.level[group] > level-1 {
			b.level[group], b.power[group] = min(b.level[group], level), min(b.power[group], math.Exp(2*level))
		}
	}
}

// Powers returns the mean squared coefficient of each band, in the block at a corner.
func Powers(p engine.Plane, top, left int) (power [Bands]float64) {
	var b block
	if _, varies := b.read(p, top, left, 1); varies {
		for band := range power {
			power[band] = math.Exp(2 * b.statistics[band])
		}
	}
	return power
}
