package stripes

import "math"

// loneLine is one that stands out from both neighbours, by height if it is not erratic.
type loneLine struct {
	line    int
	height  float64
	erratic bool
	// glaring says that most of its samples stand out one by one.
	glaring bool
}

// lone finds the lines that stand out all along, and leave their neighbours untouched. No lens draws
// so thin a line. A drawing does, but has no noise beside it. The two lines at each border are not judged.
func (s *Steps) lone(steps []step) (found []loneLine) {
	heights := make([]float64, len(steps)-1)
	for j := range heights {
		heights[j] = (steps[j].size - steps[j+1].size) / 2
	}
	usual := spread(heights) // which the offsets of the other lines give
	for j := 2; j+1 < len(steps) && !s.drawn; j++ {
		if l := (loneLine{line: j, height: heights[j-1]}); s.judge(&l, usual) {
			found = append(found, l)
			j++ // its neighbour, by which it was judged, is sound
		}
	}
	return found
}

// judge reports whether a line is lone, and describes it. One segment may speak against it.
func (s *Steps) judge(l *loneLine, usual float64) bool {
	const (
		standsOut = 4  // standard deviations of a sound line's height
		restless  = 4  // times the scatter of the steps beside it, which is twice their deviation
		glares    = 9  // and three times
		persists  = 12 // pixels for which an error must last along the line, which no stroke of a thin letter does
		// A Gaussian line with σ of half a pixel gives its neighbours leastSpill of its height. The
		// neighbours' own offsets may excuse more, up to what one with σ of 0.6 gives.
		leastSpill, mostSpill = 0.15, 0.33
	)
	var judged, out, against, glaring, wild, lasting int
	var height, flanks, rise, weights float64
	for k := range segments {
		// The line lies between the steps b and c.
		a, b, c, d := &s.table[l.line-2][k], &s.table[l.line-1][k], &s.table[l.line][k], &s.table[l.line+1][k]
		if a.count == 0 || b.count == 0 || c.count == 0 || d.count == 0 {
			continue
		}
		own, flank := (b.size-c.size)/2, (a.size-d.size)/2
		scatter, quiet := min(b.scatter, c.scatter), (a.scatter+d.scatter)/2
		chance := max(usual*usual, 0.75*quiet/a.count) // a height has three quarters of a step's variance
		high := own*own > standsOut*standsOut*chance && math.Abs(own) > 2*math.Abs(flank)
		if judged++; min(a.scatter, d.scatter) > 0 && (high || scatter > restless*quiet) {
			out++
		} else if math.Abs(own-l.height) >= math.Abs(l.height)/2 { // and not merely hidden by a busy scene
			if against++; against > 1 {
				return false
			}
		}
		if scatter+own*own > glares*quiet {
			glaring++
		}
		if scatter+(own-l.height)*(own-l.height) > restless*quiet {
			wild++
		}
		if scatter+own*own > persists*max(b.rough, c.rough) {
			lasting++
		}
		if chance > 0 {
			w := math.Copysign(1/chance, own)
			height, flanks, rise = height+w*own, flanks+w*flank, rise+w*(b.size+c.size-a.size-d.size)/2
			weights += 1 / chance
		}
	}
	lasts := 2*lasting > judged
	if wild > 1 && !lasts {
		return false
	}
	l.erratic, l.glaring = wild > 0 && lasts, 2*glaring > judged && lasts
	// A fibre raises its flanks, and across an edge the level rises by the whole height.
	spill := max(leastSpill*height, min(mostSpill*height, 2*usual*weights))
	return out > segments/2 && math.Abs(flanks) <= spill && math.Abs(rise) <= height/2
}
