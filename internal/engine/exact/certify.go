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
// input that differs from this one by rounding, pixel by pixel, or by its bound where regions were eased.
func (s *Solver) certify() engine.Fit {
	var bound float64
	if s.slack > 0 {
		s.followLinks(func(int) {})
		bound = s.mostExcess()
	}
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
	} else if s.slack > 0 && bound <= s.allowed && !broken {
		fit.Status, fit.Bound = engine.Optimal, bound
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
	first, f := row*s.cols, s.flowsOf(row)
	u := s.u[first:][:s.cols]
	input, label := s.input.Pix[first:][:len(u)], s.label[first:][:len(u)]
	size := max(s.mostFlow, 0x1p-1022) // below which numbers lose digits
	regions, whole := 0, false
	for j, l := range label {
		regions += int(bit(l == int32(first+j)))
	}
	c.regions += regions
	if !s.input.Poisson {
		sums := sumPixels(u, input, &f, size)
		if whole = engine.Finite(sums.imbalance); whole {
			s.add(c, sums)
		}
	}
	for j := 0; !whole && j < len(u); j++ {
		var own pixelSums
		switch w := input[j]; {
		case !engine.Finite(w):
			c.missing, c.regions = c.missing+1, c.regions-int(bit(label[j] == int32(first+j)))
			for _, flow := range f {
				c.broken = c.broken || flow[j] != 0
			}
		case s.input.Poisson:
			outflow := f.outflow(j)
			c.loss, c.gap = c.loss+poissonLoss(w, u[j]), c.gap+s.input.poissonGap(w, u[j], outflow)
			own.imbalance = poissonExcess(w, u[j], outflow) / (1 + size)
			own.mostWithin, own.mostAcross = max(math.Abs(f[right][j]), math.Abs(f[down][j])), math.Abs(f[behind][j])
		default:
			own.addGo(u[:j+1], input, &f, size, j)
		}
		s.add(c, own)
	}
}

func (s *Solver) add(c *certificate, sums pixelSums) {
	c.loss, c.gap, c.imbalance = c.loss+sums.misfits/2, c.gap+sums.excesses/2, c.imbalance+sums.imbalance
	if sums.mostWithin > s.rho || sums.mostAcross > s.capacity[behind] && s.input.IsVolume() {
		c.broken = true
	}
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

// mostExcess returns the largest that any pixel has kept, with its rounding.
func (s *Solver) mostExcess() (most float64) {
	parts := make([]float64, s.blocks())
	s.forBlocks(func(w *worker, k, top, bottom int) {
		var own float64
		for row := top; row < bottom; row++ {
			u, input := s.u[row*s.cols:][:s.cols], s.input.Pix[row*s.cols:][:s.cols]
			for j, v := range w.unlevelledRow(row) {
				if engine.Finite(input[j]) { // and then NaN anywhere else makes the bound NaN
					own = max(own, math.Abs(v-u[j])+s.tolerance(math.Abs(v)+math.Abs(s.input.centre)))
				}
			}
		}
		parts[k] = own
	})
	for _, own := range parts {
		most = max(most, own)
	}
	return most
}
