// Package hot finds hot and dead pixels and the hits of cosmic rays. They stand
// far out of the noise, and are sharper than any optics: light that came through
// a lens gives a pixel's neighbours a good part of its excess, in every direction.
package hot

import (
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/suggest/noise"
)

// Reach is how far from a pixel the samples lie that decide about it.
const Reach = 2

const (
	// A defect is this many σ out. Few photons have a long tail, so a few of them are added.
	leastSigmas, leastPhotons = 6, 8
	// The neighbours of a star's peak have 0.29 of its excess when it is 1.5 pixels
	// wide at half height. If four pixels share the peak, those around them have 0.085.
	sharp, sharpAroundClump = 0.2, 0.05
)

// Defect is a sample to replace.
type Defect struct {
	Index int
	// Fill is the mean of the neighbours that have no part in it.
	Fill float64
	// Alone says that none has, so that it cannot be part of a thin line.
	Alone bool
}

// Find returns the defects of a plane with that noise. Photon is the size of one, where they are few.
func Find(p engine.Plane, m noise.Model, photon float64) (defects []Defect) {
	if n := len(m.Profile) - 1; n > 0 { // the variance rises by that size for each unit of brightness
		photon = max(photon, m.Sigma*(m.Profile[n][1]-m.Profile[0][1])*(m.Sigma/(m.Profile[n][0]-m.Profile[0][0])))
	}
	threshold := func(brightness float64) float64 {
		return leastSigmas*m.Sigma*math.Sqrt(m.Profile.At(brightness)) + leastPhotons*photon
	}
	least := threshold(-math.MaxFloat64)
	for _, knot := range m.Profile {
		least = min(least, threshold(knot[0]))
	}
	for y := range p.Rows {
		row := p.Pix[y*p.Cols:][:p.Cols]
		for x, w := range row {
			// Nearly every pixel is close to its neighbours along the row and along the column.
			near := func(v float64) bool { return math.Abs(w-v) <= least/2 }
			if near(row[max(x-1, 0)]) && near(row[min(x+1, p.Cols-1)]) &&
				near(p.Pix[max(y-1, 0)*p.Cols+x]) && near(p.Pix[min(y+1, p.Rows-1)*p.Cols+x]) || !engine.Finite(w) {
				continue
			}
			if !beyondMost(p, x, y, least) {
				continue
			}
			if d, found := examine(p, x, y, threshold); found {
				defects = append(defects, d)
			}
		}
	}
	return defects
}

// beyondMost is a quick test that a pixel may be over limit from the median of those around it.
func beyondMost(p engine.Plane, x, y int, limit float64) bool {
	w := p.Pix[y*p.Cols+x]
	var below, near, above int
	for row := max(y-Reach, 0); row <= min(y+Reach, p.Rows-1); row++ {
		for _, v := range p.Pix[row*p.Cols:][max(x-Reach, 0):min(x+Reach+1, p.Cols)] {
			switch {
			case !engine.Finite(v):
			case v < w-limit:
				below++
			case v > w+limit:
				above++
			default:
				near++
			}
		}
	}
	return 2*max(below, above) >= below+near+above
}

func examine(p engine.Plane, x, y int, threshold func(float64) float64) (d Defect, found bool) {
	at := func(dx, dy int) float64 {
		if x+dx < 0 || x+dx >= p.Cols || y+dy < 0 || y+dy >= p.Rows || !engine.Finite(p.Pix[(y+dy)*p.Cols+x+dx]) {
			return math.NaN()
		}
		return p.Pix[(y+dy)*p.Cols+x+dx]
	}
	w := at(0, 0)
	stands := func(dx, dy int) bool { return !(math.Abs(w-at(dx, dy)) <= threshold(min(w, at(dx, dy)))/2) }
	left, right, up, down := stands(-1, 0), stands(1, 0), stands(0, -1), stands(0, 1)
	if twoSides := left && right || up && down || (left || right) && (up || down); !twoSides {
		return d, false
	}
	const side = 2*Reach + 1
	around := make([]float64, 0, side*side)
	for i := range side * side {
		if v := at(i%side-Reach, i/side-Reach); v == v {
			around = append(around, v)
		}
	}
	slices.Sort(around)
	ground := around[len(around)/2]
	if len(around) < 9 || !(math.Abs(w-ground) > threshold(ground)) {
		return d, false
	}

	// A missing neighbour has no share.
	share := func(dx, dy int) float64 {
		if v := at(dx, dy); v == v {
			return (v - ground) / (w - ground)
		}
		return 0
	}
	d = Defect{Index: y*p.Cols + x, Alone: true}
	clump, count, level := true, 0.0, 0
	for i := range side * side {
		dx, dy := i%side-Reach, i/side-Reach
		s, inner := share(dx, dy), max(dx, -dx, dy, -dy) == 1
		clump = clump && (s < sharpAroundClump || s > 0.5 && max(dx, -dx, dy, -dy) <= 1)
		if math.Abs(s) < 2*sharp {
			level++
		}
		d.Alone = d.Alone && (!inner || math.Abs(s) < sharp)
		if v := at(dx, dy); inner && s < sharp && v == v {
			count++
			d.Fill += (v - d.Fill) / count
		}
	}
	thin := max(share(-1, 0), share(1, 0)) < sharp || max(share(0, -1), share(0, 1)) < sharp
	// On the flank of a bright star there is no level ground.
	return d, (thin || clump) && count > 0 && level >= 2*side*side/3
}
