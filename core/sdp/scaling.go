package sdp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// scaling holds the Nesterov–Todd scalings of a block's two pairs. For (P, Y),
// G⁻¹PG⁻ᵀ = GᵀYG = diag(v), and likewise for (N, Z).
type scaling struct {
	g [2]matrix
	v [2][]float64
	// h is UᵀG, for the basis U of the block's response.
	h [2]matrix
	// infeasibility is Uᵀ(P − N − F(x))U.
	infeasibility matrix
}

// scale linearises block i. With W = GGᵀ for each pair, ΔY occurs in the Newton
// equations as W₀ΔY·W₀ + W₁ΔY·W₁. One congruence makes both W diagonal, and that
// sum a product entry by entry.
func (it *interior) scale(i int) (sc scaling, r response, ok bool) {
	for side := range signs {
		if sc.g[side], sc.v[side], ok = nesterovTodd(it.slack[side][i], it.dual[side][i]); !ok {
			return sc, r, false
		}
	}
	t := whiten(sc.g[0], sc.g[1])
	first := t.times(sc.g[0])
	_, rotation := first.times(first.transpose()).eigen()
	t = rotation.transpose().times(t)

	// The diagonals sum to 1. Each is taken from its own factor, to keep the digits of the smaller.
	var w [2][]float64
	for side := range signs {
		sc.h[side] = t.times(sc.g[side])
		for j := range t.n {
			w[side] = append(w[side], floats.Dot(sc.h[side].row(j), sc.h[side].row(j)))
		}
	}
	sc.infeasibility = it.slack[0][i].plus(-1, it.slack[1][i]).plus(-1, it.blocks[i].at(1, it.x)).congruence(t)
	weights := t.apply(func(j, k int, _ float64) float64 { return 1 / (w[0][j]*w[0][k] + w[1][j]*w[1][k]) })
	return sc, response{t.transpose(), weights}, true
}

// nesterovTodd returns G and v with G⁻¹·slack·G⁻ᵀ = Gᵀ·dual·G = diag(v).
func nesterovTodd(slack, dual matrix) (g matrix, v []float64, ok bool) {
	slackRoot, slackOK := slack.cholesky()
	dualRoot, dualOK := dual.cholesky()
	if !slackOK || !dualOK {
		return g, nil, false
	}
	// Near the central path this product is well conditioned, so squaring it is safe.
	product := slackRoot.times(dualRoot.transpose())
	v, q := product.times(product.transpose()).eigen()
	for j := range v {
		v[j] = math.Sqrt(v[j])
	}
	g = slackRoot.transpose().times(q).apply(func(_, j int, value float64) float64 { return value / math.Sqrt(v[j]) })
	return g, v, v[0] > 0
}
