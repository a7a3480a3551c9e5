package exact

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// A tally is one block's share of the certificate.
type tally struct {
	loss, variation, gap float64
	squares              float64 // Σu², the scale of the gap that rounding leaves
	regions              int
}

// certify measures the result against the flow, and moves it back to the
// input's units. The gap trusts nothing that came before: it bounds the
// objective's error for any image and any flow of at most ρ.
func (s *Solver) certify() engine.Fit {
	tallies := make([]tally, s.blocks())
	s.forBlocks(func(_ *worker, block, top, bottom int) {
		for row := top; row < bottom; row++ {
			s.tallyPixels(&tallies[block], row)
			s.tallyEdges(&tallies[block], row)
		}
	})
	fit := engine.Fit{Status: engine.Optimal, DF: -float64(s.joinTies())}
	s.forBlocks(func(_ *worker, _, top, bottom int) {
		u, centre := s.u[top*s.cols:bottom*s.cols], s.input.centre
		for i, value := range u {
			if u[i] = value + centre; value != value {
				u[i] = s.input.Pix[top*s.cols+i]
			}
		}
	})

	var allowed float64
	for _, t := range tallies {
		fit.Objective += t.loss + s.rho*t.variation
		allowed += 1e-9*(math.Abs(t.loss)+s.rho*t.variation) + 1e-28*t.squares
		fit.Gap += t.gap
		fit.DF += float64(t.regions)
	}
	if fit.Gap > allowed {
		fit.Status = engine.Stalled
	}
	return fit
}

// joinTies returns how many regions were counted beside another of the same value.
func (s *Solver) joinTies() (count int) {
	for k := range s.workers {
		for _, e := range s.workers[k].ties {
			if j := s.neighbour(e.i, e.d); s.tied(s.u[e.i], s.u[j]) && s.label.union(e.i, j) != none {
				count++
			}
		}
	}
	return count
}

func (s *Solver) tallyPixels(t *tally, row int) {
	first, centre, poisson := row*s.cols, s.input.centre, s.input.Poisson
	u := s.u[first:][:s.cols]
	input, label := s.input.Pix[first:][:len(u)], s.label[first:][:len(u)]
	r, d := s.flowRow(row, right)[:len(u)], s.flowRow(row, down)[:len(u)]
	l, a := s.flowRow(row, left)[:len(u)], s.flowRow(row, up)[:len(u)]
	var loss, gap, squares float64
	var regions int
	for j, value := range u {
		if value != value {
			continue
		}
		regions += int(bit(label[j] == int32(first+j)))
		squares += value * value
		w, outflow := input[j]-centre, (r[j]-l[j])+(d[j]-a[j])
		if poisson {
			loss, gap = loss+poissonLoss(w, value), gap+s.input.poissonGap(w, value, outflow)
		} else {
			loss, gap = loss+gaussianLoss(w, value), gap+gaussianLoss(w-outflow, value)
		}
	}
	t.loss, t.gap, t.squares, t.regions = t.loss+loss, t.gap+gap, t.squares+squares, t.regions+regions
}

func (s *Solver) tallyEdges(t *tally, row int) {
	u := s.u[row*s.cols:]
	variation, gap := sumEdges(u[:s.cols-1], u[1:], s.flowRow(row, right), s.rho)
	t.variation, t.gap = t.variation+variation, t.gap+gap
	if row+1 < s.rows {
		variation, gap = sumEdges(u[:s.cols], u[s.cols:], s.flowRow(row, down), s.rho)
		t.variation, t.gap = t.variation+variation, t.gap+gap
	}
}

// poissonGap is the Fenchel–Young gap between a pixel's value and its outflow.
func (in *input) poissonGap(w, u, outflow float64) float64 {
	if w == 0 { // any outflow of at least −1 balances a zero
		return u*math.Abs(1+outflow) + in.typical*max(-1-2*zeroBias-outflow, 0)
	}
	x := u*(1+outflow)/w - 1
	if math.Abs(x) < 1e-5 {
		return w * x * x / 2
	}
	return w * (x - math.Log1p(x))
}
