package stripes

import "math"

// The step from line j to the next is taken to be
//
//	d[j] = o[j+1] − o[j] + slope[j] + e[j]
//
// The offsets o are independent, the scene's slope is a random walk, and e is the scene's detail with
// the error of the measurement. At an edge, e may have any size. The bends d[j+1] − d[j] then have a
// covariance with five bands, so that their likelihood and the expected offsets take time linear in the lines.
type chain struct {
	bends []float64
	// shares scales the variance of each e. It is 0 for a step that is free: an edge, or one that is unknown.
	shares []float64
	// logs holds the logarithms of the variances of e and of the slope's changes, over the offsets'.
	logs [2]float64
	// The covariance is L·D·Lᵀ. These are 1/D, the two bands of L in each row, and L⁻¹·bends.
	inverse, near, far, forward []float64
}

// free is the variance of a free step, over the offsets'. It drowns the rest, and leaves it half the digits.
const free = 1e8

// split returns the offsets that the steps lead one to expect, or nil if the scene explains them.
func split(steps []step) []float64 {
	const rounds = 8
	c, unit := newChain(steps)
	if c == nil {
		return nil
	}
	c.fit(2)
	weights := c.solve()
	for round := 0; round < rounds && c.freeEdges(weights); round++ {
		c.fit(1)
		weights = c.solve()
	}
	if 2*math.Exp(c.logs[0])+math.Exp(c.logs[1]) > 6 { // the scene makes more of a bend's variance than the offsets
		return nil
	}
	offsets := make([]float64, len(steps)+1)
	for i, w := range weights {
		offsets[i] += unit * w
		offsets[i+1] -= 2 * unit * w
		offsets[i+2] += unit * w
	}
	return offsets
}

// newChain also returns the unit of its bends. It is nil if most of them are 0.
func newChain(steps []step) (_ *chain, unit float64) {
	const sureEdge = 100 // usual bends; beyond it, not even a free step's variance might cover it
	n := len(steps) - 1
	room := func() []float64 { return make([]float64, n) }
	c := &chain{bends: room(), shares: make([]float64, n+1), logs: [2]float64{-3, -6}, inverse: room(), near: room(), far: room(), forward: room()}
	var variances []float64
	for i := range c.bends {
		if c.bends[i] = steps[i+1].size - steps[i].size; !math.IsNaN(c.bends[i]) {
			variances = append(variances, steps[i].variance)
		}
	}
	if unit = spread(c.bends); unit == 0 {
		return nil, 0
	}
	usual, last := median(variances), 0.0
	for j, s := range steps {
		size := s.size / unit
		if !(math.Abs(size) < sureEdge) {
			size = last
		} else if c.shares[j] = 1; usual > 0 {
			c.shares[j] = (1 + s.variance/usual) / 2
		}
		if j > 0 {
			c.bends[j-1] = size - last
		}
		last = size
	}
	return c, unit
}

// variance returns that of e[j], if detail is the usual one.
func (c *chain) variance(j int, detail float64) float64 {
	if c.shares[j] == 0 {
		return free
	}
	return min(detail*c.shares[j], free)
}

// factor factors the covariance, and returns −2 log likelihood at the offsets' likeliest variance, but for a constant.
func (c *chain) factor(logs [2]float64) float64 {
	detail, drift := math.Exp(logs[0]), math.Exp(logs[1])
	var inverse1, inverse2, near1, forward1, forward2, squares, logDet float64
	product, known, before := 1.0, 0.0, c.variance(0, detail)
	for i, bend := range c.bends {
		after := c.variance(i+1, detail)
		// Row i is 1, −4 − before, 6 + drift + before + after, and so on.
		far, coupling := inverse2, -4-before-near1
		near := coupling * inverse1
		pivot := 6 + drift + before + after - near*coupling - far
		forward := bend - near*forward1 - far*forward2
		inverse := 1 / pivot
		c.inverse[i], c.near[i], c.far[i], c.forward[i] = inverse, near, far, forward
		if squares, product = squares+forward*forward*inverse, product*pivot; product > 1e200 {
			logDet, product = logDet+math.Log(product), 1
		}
		if c.shares[i] > 0 {
			known++
		}
		inverse1, inverse2, near1, forward1, forward2, before = inverse, inverse1, near, forward, forward1, after
	}
	return known*math.Log(squares) + logDet + math.Log(product)
}

// fit seeks the likeliest variances by steps in their logarithms, from a first stride down, and leaves their factors.
func (c *chain) fit(stride float64) {
	const finest, worthwhile, highest = 1, 0.05, 8
	lowest := [2]float64{-8, -14} // the scene may always have a little detail, and bend a little
	for best := c.factor(c.logs); stride >= finest; {
		moved := false
		for _, move := range [][2]float64{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}} {
			for {
				logs := [2]float64{c.logs[0] + stride*move[0], c.logs[1] + stride*move[1]}
				if logs[0] < lowest[0] || logs[1] < lowest[1] || max(logs[0], logs[1]) > highest {
					break
				}
				cost := c.factor(logs)
				if !(cost < best-worthwhile) {
					break
				}
				c.logs, best, moved = logs, cost, true
			}
		}
		if !moved {
			stride /= 2
		}
	}
	c.factor(c.logs)
}

// solve returns the inverse of the covariance times the bends.
func (c *chain) solve() []float64 {
	weights := make([]float64, len(c.bends))
	for i := len(weights) - 1; i >= 0; i-- {
		weights[i] += c.forward[i] * c.inverse[i]
		if i >= 1 {
			weights[i-1] -= c.near[i] * weights[i]
		}
		if i >= 2 {
			weights[i-2] -= c.far[i] * weights[i]
		}
	}
	return weights
}

// surprises returns how far each step is from what all the others foretell, in its standard deviations
// over the offsets', and NaN if it is free. That takes two bands of the covariance's inverse, by Takahashi's recurrence.
func (c *chain) surprises(weights []float64) []float64 {
	n := len(weights)
	at := func(values []float64, i int) float64 {
		if i < 0 || i >= n {
			return 0
		}
		return values[i]
	}
	surprises := make([]float64, n+1)
	var next, across, second float64 // the inverse at (i+1, i+1), (i+1, i+2) and (i+2, i+2)
	for i := n - 1; i >= -1; i-- {
		var own, beside float64
		if i >= 0 {
			near, far := at(c.near, i+1), at(c.far, i+2)
			beside = -near*next - far*across
			own = c.inverse[i] - near*beside + far*(near*across+far*second)
		}
		if surprises[i+1] = math.NaN(); c.shares[i+1] > 0 {
			surprises[i+1] = math.Abs(at(weights, i)-at(weights, i+1)) / math.Sqrt(own+next-2*beside)
		}
		next, across, second = own, beside, next
	}
	return surprises
}

// freeEdges frees the steps that neither offsets nor a smooth scene explain, and reports whether there were any.
func (c *chain) freeEdges(weights []float64) (freed bool) {
	// In standard deviations. One step in a thousand passes the first by chance. Next to an edge
	// less will do, since a soft edge or a fibre takes several steps.
	const edge, flank = 3.3, 2
	surprises := c.surprises(weights)
	usual := spread(surprises)
	for j, z := range surprises {
		limit := edge * usual
		if math.IsNaN(surprises[max(j-1, 0)] + surprises[min(j+1, len(surprises)-1)]) {
			limit = flank * usual
		}
		// An edge makes its neighbours surprising too.
		if z > limit && !(surprises[max(j-1, 0)] > z) && !(surprises[min(j+1, len(surprises)-1)] > z) {
			c.shares[j], freed = 0, true
		}
	}
	return freed
}
