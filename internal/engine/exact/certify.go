package exact

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// mostImbalance is what rounding may leave unbalanced, as a share of each pixel's
// own size. It holds on average, since a region's root collects that of all its pixels.
const mostImbalance = 0x1p-44

// A certificate is one block's share of the test of optimality.
type certificate struct {
	loss, penalty, gap float64
	imbalance          float64
	regions, missing   int
	// broken says that a flow is above its capacity, leaves the valid pixels, or is not full and downhill at a jump.
	broken bool
}

// certify tests the result against the flow, in the input's units. It trusts
// nothing that came before: a result that passes is the exact minimiser for an
// input that differs from this one by rounding, pixel by pixel.
func (s *Solver) certify() engine.Fit {
	s.joinTies()
	if centre := s.input.centre; centre != 0 {
		s.forBlocks(func(_ *worker, _, top, bottom int) {
			for i := top * s.cols; i < bottom*s.cols; i++ {
				s.u[i] += centre
			}
		})
	}
	parts := make([]certificate, s.blocks())
	s.forBlocks(func(_ *worker, block, top, bottom int) {
		for row := top; row < bottom; row++ {
			s.certifyPixels(&parts[block], row)
			for _, d := range s.axes {
				s.certifyEdges(&parts[block], row, d)
			}
		}
	})
	s.forBlocks(func(_ *worker, block, top, bottom int) {
		for i := top * s.cols; parts[block].missing > 0 && i < bottom*s.cols; i++ {
			if w := s.input.Pix[i]; !engine.Finite(w) {
				s.u[i] = w
			}
		}
	})

	fit := engine.Fit{Status: engine.Stalled}
	imbalance, valid, broken := 0.0, len(s.u), false
	for _, c := range parts {
		fit.Objective += c.loss + s.rho*c.penalty
		fit.Gap += c.gap
		fit.DF += float64(c.regions)
		imbalance, valid, broken = imbalance+c.imbalance, valid-c.missing, broken || c.broken
	}
	if imbalance <= mostImbalance*float64(valid) && !broken {
		fit.Status = engine.Optimal
	}
	return fit
}

// joinTies gives one label to neighbouring regions of the same value.
func (s *Solver) joinTies() {
	for k := range s.workers {
		for _, e := range s.workers[k].ties {
			if j := s.neighbour(e.i, e.d); s.tied(s.u[e.i], s.u[j]) {
				s.label.union(e.i, j)
			}
		}
	}
}

// certifyPixels compares each pixel's outflow with the slope of its loss.
func (s *Solver) certifyPixels(c *certificate, row int) {
	first, rho, poisson := row*s.cols, s.rho, s.input.Poisson
	u := s.u[first:][:s.cols]
	input, label := s.input.Pix[first:][:len(u)], s.label[first:][:len(u)]
	r, d := s.flowRow(row, right)[:len(u)], s.flowRow(row, down)[:len(u)]
	l, a := s.flowRow(row, left)[:len(u)], s.flowRow(row, up)[:len(u)]
	var loss, gap, imbalance float64
	var regions int
	size := max(s.mostFlow, 0x1p-1022) // below which numbers lose digits
	var b, f []float64
	if s.input.IsVolume() {
		b, f = s.flowRow(row, behind), s.flowRow(row, front)
	}
	for j, value := range u {
		w, outflow := input[j], (r[j]-l[j])+(d[j]-a[j])
		if j < len(b) {
			outflow += b[j] - f[j]
			if math.Abs(b[j]) > s.capacity[behind] || !engine.Finite(w) && (b[j] != 0 || f[j] != 0) {
				c.broken = true
			}
		}
		if !engine.Finite(w) {
			c.missing++
			c.broken = c.broken || r[j] != 0 || d[j] != 0 || l[j] != 0 || a[j] != 0
			continue
		}
		if math.Abs(r[j]) > rho || math.Abs(d[j]) > rho {
			c.broken = true
		}
		regions += int(bit(label[j] == int32(first+j)))
		if poisson {
			loss, gap = loss+poissonLoss(w, value), gap+s.input.poissonGap(w, value, outflow)
			imbalance += poissonExcess(w, value, outflow) / (1 + size)
		} else {
			excess := (w - value) - outflow
			loss, gap = loss+gaussianLoss(w, value), gap+excess*excess/2
			imbalance += math.Abs(excess) / (math.Abs(value) + size)
		}
	}
	c.loss, c.gap, c.imbalance, c.regions = c.loss+loss, c.gap+gap, c.imbalance+imbalance, c.regions+regions
}

// certifyEdges checks the edges that leave a row along an axis. A full
// edge adds exactly 0 to the gap, so only a row with more is looked at edge by edge.
func (s *Solver) certifyEdges(c *certificate, row int, d direction) {
	flow, count, most := s.flowRow(row, d), s.edges(row, d), s.capacity[d]
	for _, overBorder := range flow[count:] {
		c.broken = c.broken || overBorder != 0
	}
	if count == 0 {
		return
	}
	u, next := s.u[row*s.cols:][:count], s.u[row*s.cols+s.toNeighbour[d]:]
	variation, gap := sumEdges(u, next, flow, most)
	if d == behind {
		variation *= s.input.ZWeight
	}
	c.penalty, c.gap = c.penalty+variation, c.gap+gap
	if gap == 0 || s.tied(0, gap/most) {
		return
	}
	for j, value := range u {
		drop := value - next[j]
		if math.Abs(drop) > 0 && flow[j] != math.Copysign(most, drop) && !s.tied(value, next[j]) {
			c.broken = true
		}
	}
}

// poissonExcess returns the size of the flow that a pixel leaves unbalanced.
func poissonExcess(w, u, outflow float64) float64 {
	switch {
	case w == 0 && u == 0: // any outflow of at least −1 balances a zero
		return max(-1-outflow-2*zeroBias, 0)
	case u > 0:
		return max(math.Abs(w/u-1-outflow)-2*zeroBias, 0)
	}
	return math.Inf(1)
}

// poissonGap is the Fenchel–Young gap between a pixel's value and its outflow.
func (in *input) poissonGap(w, u, outflow float64) float64 {
	if w == 0 {
		return u*math.Abs(1+outflow) + in.typical*max(-1-2*zeroBias-outflow, 0)
	}
	x := u*(1+outflow)/w - 1
	if math.Abs(x) < 1e-5 {
		return w * x * x / 2
	}
	return w * (x - math.Log1p(x))
}
