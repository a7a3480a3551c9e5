package tv

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// A tally is one block's share of the certificate.
type tally struct {
	loss, variation, gap float64
	regions              int
	ties                 []pair // edges between two regions of one value
}

// certify measures the result against the flow, and moves it back to the
// input's units. It trusts nothing that came before: the gap bounds the
// objective's error for any image and any flow of at most ρ.
func (s *Solver) certify() engine.Fit {
	tallies := make([]tally, s.blocks())
	s.forBlocks(func(_ *worker, block, top, bottom int) {
		for row := top; row < bottom; row++ {
			s.tallyRow(&tallies[block], row)
		}
	})
	s.forBlocks(func(_ *worker, _, top, bottom int) {
		u := s.u[top*s.cols : bottom*s.cols]
		for i, value := range u {
			if u[i] = value + s.input.centre; value != value {
				u[i] = s.input.Pix[top*s.cols+i]
			}
		}
	})

	fit := engine.Fit{Status: engine.Optimal}
	var size float64
	for _, t := range tallies {
		fit.Objective += t.loss + s.rho*t.variation
		size += math.Abs(t.loss) + s.rho*t.variation
		fit.Gap += t.gap
		fit.DF += float64(t.regions)
		for _, e := range t.ties {
			fit.DF -= float64(bit(s.label.union(e.i, s.neighbour(e.i, e.d)) != none))
		}
	}
	if fit.Gap > 1e-9*size {
		fit.Status = engine.Stalled
	}
	return fit
}

func (s *Solver) tallyRow(t *tally, row int) {
	in, rho := &s.input, s.rho
	var loss, variation, gap float64
	for col := range s.cols {
		i := int32(row*s.cols + col)
		u := s.u[i]
		if u != u {
			continue
		}
		t.regions += int(bit(s.label[i] == i))
		w := in.Pix[i] - in.centre
		loss += in.loss(w, u)
		gap += in.pixelGap(w, u, s.outflow(i))
		for d, exists := range [2]bool{right: col+1 < s.cols, down: row+1 < s.rows} {
			if !exists {
				continue
			}
			j := s.neighbour(i, direction(d))
			if drop := u - s.u[j]; drop == drop {
				variation += math.Abs(drop)
				gap += rho*math.Abs(drop) - drop**s.edge(i, direction(d))
				if s.label[i] != s.label[j] && s.tied(u, s.u[j]) {
					t.ties = append(t.ties, pair{i, direction(d)})
				}
			}
		}
	}
	t.loss, t.variation, t.gap = t.loss+loss, t.variation+variation, t.gap+gap
}

// pixelGap is the Fenchel–Young gap between a pixel's value and its outflow.
func (in *input) pixelGap(w, u, outflow float64) float64 {
	switch {
	case !in.Poisson:
		return in.loss(w-outflow, u)
	case w == 0: // any outflow of at least −1 balances a zero
		return u*math.Abs(1+outflow) + in.typical*max(-1-outflow, 0)
	}
	x := u*(1+outflow)/w - 1
	if math.Abs(x) < 1e-5 {
		return w * x * x / 2
	}
	return w * (x - math.Log1p(x))
}
