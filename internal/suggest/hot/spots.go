package hot

import (
	"image"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// A share is the part of a spot's excess over the ground that a neighbour has.
const (
	// Along any row or column through a star that is 1.5 pixels wide at half height, the two
	// neighbours of a pixel have a mean share of at least 0.29. Less than opticalShare is sharp.
	opticalShare = 0.22
	// A defect leaks less than leakShare into them. Around four pixels that share the peak of that star, it is 0.07.
	leakShare = 0.05
	// In a mosaic the neighbours have other colours, which may be this much dimmer.
	dimmerColour = 0.5
	// A share counts as known to within so many standard errors.
	confidence = 3
)

// shape is how a spot stands among its neighbours.
type shape uint8

const (
	stuck   shape = iota // at an end of the range, as salt and pepper are
	lone                 // no neighbour has a share
	track                // none has, but those in its line or clump
	narrow               // sharper than optics are taken to be, yet with a share
	soft                 // as optics leave it
	ridge                // sharp, among other detail that is nearly as high
	spike                // a ridge that stands above all its neighbours
	unclear              // too faint to tell
	shapes
)

// spot is a sample that stands out.
type spot struct {
	Defect
	height float64 // the size of its excess
	shape  shape
	course course
}

// scene is a frame with the noise of each plane.
type scene struct {
	Frame
	noise []noise
}

// at returns a sample, or NaN if it tells nothing of the picture.
func (s scene) at(c, x, y int) float64 {
	if v := s.sample(c, x, y); !s.noise[c].isStuck(v) {
		return v
	}
	return math.NaN()
}

func (f Frame) sample(c, x, y int) float64 {
	if uint(x) >= uint(f.Cols) || uint(y) >= uint(f.Rows) || !engine.Finite(f.Planes[c][y*f.Cols+x]) {
		return math.NaN()
	}
	return f.Planes[c][y*f.Cols+x]
}

// window is the samples within Reach of a pixel.
type window [(2*Reach + 1) * (2*Reach + 1)]float64

// around returns the others that are known, in rising order.
func (s scene) around(c, x, y int, w *window) []float64 {
	known := w[:0]
	for dy := -Reach; dy <= Reach; dy++ {
		for dx := -Reach; dx <= Reach; dx++ {
			if v := s.at(c, x+dx, y+dy); v == v && (dx != 0 || dy != 0) {
				i := len(known)
				for known = known[:i+1]; i > 0 && known[i-1] > v; i-- { // an insertion sort, since they are few
					known[i] = known[i-1]
				}
				known[i] = v
			}
		}
	}
	return known
}

// ground returns the median around a pixel, and the distance from it within which that
// share of the samples lie. Both are NaN if too few are known.
func (s scene) ground(c, x, y int, share float64) (level, spread float64) {
	const leastKnown = 12
	var w window
	known := s.around(c, x, y, &w)
	if len(known) < leastKnown {
		return math.NaN(), math.NaN()
	}
	level = known[len(known)/2]
	for range int((1 - share) * float64(len(known))) {
		if last := len(known) - 1; level-known[0] > known[last]-level {
			known = known[1:]
		} else {
			known = known[:last]
		}
	}
	return level, max(level-known[0], known[len(known)-1]-level)
}

// eachSpot visits those within r. Given cuts, it spares itself most of those below them. Without, it
// surveys: it has ridges, which are never filled, in place of stuck samples, which always are.
func (s scene) eachSpot(r image.Rectangle, cuts *cuts, visit func(spot)) {
	survey, alone, joined := cuts == nil, 0.0, 0.0
	if !survey {
		alone, joined = cuts.lowest(lone, spike), cuts.lowest(track, narrow)
	}
	for c, pix := range s.Planes {
		n := &s.noise[c]
		low, high, near, nearInLine := n.stuck[0], n.stuck[1], max(n.least, min(alone, joined))/2, max(n.least, joined)/2
		for y := r.Min.Y; y < r.Max.Y; y++ {
			row, above, below := pix[y*s.Cols:][:s.Cols], pix[max(y-1, 0)*s.Cols:][:s.Cols], pix[min(y+1, s.Rows-1)*s.Cols:][:s.Cols]
			for x := r.Min.X; x < r.Max.X; x++ {
				v := row[x]
				if v == low || v == high {
					if survey {
						continue
					}
					if fill, found := s.unstick(c, x, y); found {
						visit(spot{Defect: Defect{c, y*s.Cols + x, fill}, height: math.Abs(v - fill), shape: stuck})
					}
					continue
				}
				// Nearly every pixel is close to three of its four neighbours.
				left, right, up, down := v-row[max(x-1, 0)], v-row[min(x+1, s.Cols-1)], v-above[x], v-below[x]
				apart := beyond(left, near) + beyond(right, near) + beyond(up, near) + beyond(down, near)
				if apart < 2 || !engine.Finite(v) {
					continue
				}
				// A lone one is apart from all that it has, on one side.
				if (apart < 4 || min(left, right, up, down) < 0 && max(left, right, up, down) > 0) && min(x, y, s.Cols-1-x, s.Rows-1-y) > 0 &&
					beyond(left, nearInLine)+beyond(right, nearInLine)+beyond(up, nearInLine)+beyond(down, nearInLine) < 2 {
					continue
				}
				if found, stands := s.examine(c, x, y); stands {
					visit(found)
				} else if found, stands := s.spike(c, x, y); stands {
					visit(found)
				} else if survey {
					if excess := s.ridge(c, x, y); math.Abs(excess) > n.least {
						visit(spot{Defect: Defect{c, y*s.Cols + x, v - excess}, height: math.Abs(excess), shape: ridge})
					}
				}
			}
		}
	}
}

// beyond returns 0 for a difference within the limit, and 1 for any other.
func beyond(difference, limit float64) (count int) {
	if !(math.Abs(difference) <= limit) {
		count = 1
	}
	return count
}

// mayStand is a quick test that a pixel is far from a level which most of its window is near.
func (s scene) mayStand(c, x, y int) bool {
	const mostApart = len(window{}) * 2 / 5
	if min(x, y, s.Cols-1-x, s.Rows-1-y) < Reach {
		return true
	}
	pix, i := s.Planes[c], y*s.Cols+x
	p, q, r := pix[i-s.Cols-3], pix[i-3*s.Cols+1], pix[i+2*s.Cols+2] // no line through the pixel meets two of them
	level := max(min(p, q), min(max(p, q), r))
	height, apart := math.Abs(pix[i]-level), 0
	if !engine.Finite(height) {
		return true
	}
	for dy := -Reach; dy <= Reach && apart <= mostApart && height > s.noise[c].least/2; dy++ {
		for _, v := range pix[i+dy*s.Cols-Reach:][:2*Reach+1] {
			var far int
			if math.Abs(v-level) > height/4 {
				far = 1
			}
			apart += far
		}
	}
	return apart > 0 && apart <= mostApart
}

// examine reports whether a pixel stands out of the noise and the detail around it, and how.
func (s scene) examine(c, x, y int) (_ spot, stands bool) {
	if !s.mayStand(c, x, y) {
		return spot{}, false
	}
	n, v := &s.noise[c], s.sample(c, x, y)
	level, spread := s.ground(c, x, y, spreadShare)
	excess, spread := v-level, max(spread, n.floor)
	if !(math.Abs(excess) > n.least && (excess > n.reach[1]*spread || -excess > n.reach[0]*spread)) {
		return spot{}, false
	}
	own := s.shares(c, x, y, level, excess)
	found := spot{Defect: Defect{c, y*s.Cols + x, level}, height: math.Abs(excess)}
	doubt := confidence * spread / spreadSigmas / found.height
	switch {
	case s.Sites == nil:
		found.shape = own.shape(doubt, 1, (x == 0 || x == s.Cols-1) && (y == 0 || y == s.Rows-1))
	case own.line(0).over(leakShare, doubt) && own.line(1).over(leakShare, doubt): // light of one colour shows in no other
		found.shape = soft
	default:
		found.shape = s.trueShares(c, x, y, excess).shape(doubt, dimmerColour, false)
	}
	var sum, count float64
	for _, share := range own {
		if math.Abs(share) < opticalShare {
			sum, count = sum+share, count+1
		}
	}
	found.Fill += excess * (sum / max(count, 1))
	return found, true
}

// neighbours lists the eight in opposite pairs: along the row, the column and the diagonals.
var neighbours = [...]image.Point{{-1, 0}, {1, 0}, {0, -1}, {0, 1}, {-1, -1}, {1, 1}, {1, -1}, {-1, 1}}

// shares has that of each neighbour, or NaN.
type shares [len(neighbours)]float64

func (s scene) shares(c, x, y int, level, excess float64) (all shares) {
	for i, d := range neighbours {
		all[i] = (s.at(c, x+d.X, y+d.Y) - level) / excess
	}
	return all
}

// trueShares returns those of the pixels next to one of a mosaic, each over the ground of its own colour.
func (s scene) trueShares(c, x, y int, excess float64) (all shares) {
	for other, site := range s.Sites {
		if other == c {
			continue
		}
		level, _ := s.ground(other, x, y, 1)
		for i, d := range neighbours {
			if at := s.Sites[c].Add(d); at.X&1 == site.X && at.Y&1 == site.Y {
				all[i] = (s.at(other, x+at.X>>1, y+at.Y>>1) - level) / excess
			}
		}
	}
	return all
}

// average is that of the shares that are known.
type average struct{ mean, count float64 }

func (a *average) add(share float64) {
	if share == share {
		a.count++
		a.mean += (share - a.mean) / a.count
	}
}

// under and over report whether it is surely so, if one share is known to within doubt.
func (a average) under(limit, doubt float64) bool { return a.mean+doubt/math.Sqrt(a.count) < limit }
func (a average) over(limit, doubt float64) bool  { return a.mean-doubt/math.Sqrt(a.count) > limit }

func (all shares) line(k int) (a average) {
	a.add(all[2*k])
	a.add(all[2*k+1])
	return a
}

// shape needs both neighbours of a row or a column to call it sharp, since the flank of a star is
// steep on one side. Only a corner of the page does without. The neighbours may be dimmer by a factor.
func (all shares) shape(doubt, dimmer float64, corner bool) shape {
	optical, leak := dimmer*opticalShare, dimmer*leakShare
	var both, rim average
	across, alone, clump := average{mean: math.Inf(1)}, true, true
	for k := range len(all) / 2 {
		line := all.line(k)
		if alone = alone && !line.over(leak, doubt); k < 2 && (line.count == 2 || corner) {
			both.add(all[2*k])
			both.add(all[2*k+1])
			if line.mean < across.mean {
				across = line
			}
		}
	}
	if dimmer < 1 { // one colour may be dark altogether
		across = both
	}
	for _, share := range all {
		if clump = clump && !(share >= 2); share < 0.5 {
			rim.add(share)
		}
	}
	switch {
	case alone && both.under(optical, doubt):
		return lone
	case !alone && across.under(optical, doubt) && !across.over(leak, doubt), clump && rim.count >= 4 && rim.under(leak, doubt):
		return track
	case across.over(leak, doubt) && across.under(optical, doubt/2):
		return narrow
	case across.over(optical, 0):
		return soft
	}
	return unclear
}

// ridge returns a pixel's excess over both neighbours along its row or its column, if that is sharp, and else 0.
func (s scene) ridge(c, x, y int) (excess float64) {
	v := s.at(c, x, y)
	for _, d := range [...]image.Point{{1, 0}, {0, 1}} {
		before, after := v-s.at(c, x-d.X, y-d.Y), v-s.at(c, x+d.X, y+d.Y)
		if height := min(math.Abs(before), math.Abs(after)); (before > 0) == (after > 0) && height > math.Abs(excess) {
			if further := 2*v - s.at(c, x-2*d.X, y-2*d.Y) - s.at(c, x+2*d.X, y+2*d.Y); further/(before+after) < 1/(1-opticalShare) {
				excess = math.Copysign(height, before)
			}
		}
	}
	if s.Sites != nil && math.Abs(excess) > s.noise[c].least {
		// The nearest pixels have other colours, whose ground is taken from two cells further on.
		var nearest average
		for _, d := range neighbours[:4] {
			at := s.Sites[c].Add(d)
			other, x, y := slices.Index(s.Sites, image.Pt(at.X&1, at.Y&1)), x+at.X>>1, y+at.Y>>1
			nearest.add((s.at(other, x, y) - s.at(other, x+2*d.X, y+2*d.Y)) / excess)
		}
		if nearest.mean > dimmerColour*opticalShare {
			return 0
		}
	}
	return excess
}

// spike reports whether a pixel is sharp, and further beyond all its neighbours than those are apart.
func (s scene) spike(c, x, y int) (_ spot, stands bool) {
	if min(x, y, s.Cols-1-x, s.Rows-1-y) < 1 {
		return spot{}, false
	}
	pix, i := s.Planes[c], y*s.Cols+x
	v, low, high, fill := pix[i], math.Inf(1), math.Inf(-1), 0.0
	for k, d := range neighbours {
		u := pix[i+d.Y*s.Cols+d.X]
		if low, high = min(low, u), max(high, u); !(max(v-high, low-v) > max(high-low, s.noise[c].least)) {
			return spot{}, false
		}
		if k < 4 {
			fill += u / 4
		}
	}
	return spot{Defect: Defect{c, i, fill}, height: max(v-high, low-v), shape: spike}, s.ridge(c, x, y) != 0
}
