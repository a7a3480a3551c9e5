// Package jump finds the lasso's x at one ρ, without the path above it.
//
// With L = DᵀD, the correlations are the differences of a potential φ = L⁺K(w − Ku),
// and the dual problem keeps |Dφ| ≤ ρ. Douglas–Rachford splitting solves it by this
// step on a number v for each edge:
//
//	z = clip(v, ±ρ)    (L² + τK²L)φ = KLw + τK²Dᵀ(2z − v)    v ← v + 1.8(Dφ − z)
//
// At its fixed point, x = τ(v − z). The cosine transform makes L diagonal, and with
// it any K that is symmetric about both axes.
package jump

import (
	"cmp"
	"context"
	"math"

	"example.com/exactpath/internal/num/cosine"
	"example.com/exactpath/internal/sys/hugepage"
)

// relaxation is how far a step goes. Anything below 2 converges.
const relaxation = 1.8

// Iteration is the splitting for one image. It goes on from where it last stopped.
type Iteration struct {
	*Operators
	w        []float64
	rho, tau float64
	// v has, for each row, the edges to the right and then those downward. It is 0 off the image.
	v          []float64
	gain, bias cosine.Spectrum // of the solve for φ
	history    history
	// Steps counts those since the last Aim, and tuned those before τ was last judged.
	Steps, tuned int
	// Progress, if not nil, is told of the residual every few steps.
	Progress func(residual, tolerance float64)
}

// New returns one that waits for its image.
func New(o *Operators) *Iteration {
	edges := 2 * o.rows * o.cols
	return &Iteration{
		Operators: o, v: hugepage.Make[float64](edges), history: newHistory(edges, o.threads),
		gain: o.grid.NewSpectrum(), bias: o.grid.NewSpectrum(),
	}
}

// Reset starts anew on the centred image w.
func (it *Iteration) Reset(w []float64) {
	it.w, it.rho, it.tau = w, 0, 0
	clear(it.v)
}

// Bytes returns about the memory of an Iteration with its Operators.
func Bytes(rows, cols int, blurred bool, threads int) int64 {
	spectra := 3
	if blurred {
		spectra++
	}
	return cosine.Bytes(rows, cols, spectra, threads) + 2*(8+4*memory)*int64(rows)*int64(cols)
}

// Aim turns to another ρ.
func (it *Iteration) Aim(rho float64) {
	it.Steps, it.tuned = 0, 0
	it.rescale(rho, cmp.Or(it.tau, 1))
}

// rescale keeps x, and z as a share of ρ.
func (it *Iteration) rescale(rho, tau float64) {
	if it.tau > 0 {
		inner, outer := min(rho/cmp.Or(it.rho, 1), math.MaxFloat64), it.tau/tau
		for i, v := range it.v {
			z := clip(v, it.rho)
			it.v[i] = z*inner + (v-z)*outer
		}
	}
	if tau != it.tau {
		it.prepare(tau)
	}
	it.rho, it.tau, it.history.least = rho, tau, math.Inf(1)
}

// prepare states the solve for φ as a filter of Dᵀ(2z − v).
func (it *Iteration) prepare(tau float64) {
	it.grid.Load(it.w)
	it.grid.Transform(it.bias)
	for i, inverse := range it.inverse {
		k := 1.0
		if it.blur != nil {
			k = it.blur[i]
		}
		share := k * inverse / (1 + tau*k*k*inverse)
		it.gain[i], it.bias[i] = tau*k*inverse*share, share*it.bias[i]
	}
}

// Converge goes on until no |Dφ − z| exceeds tolerance, or Steps reaches most. It reports whether the first holds.
func (it *Iteration) Converge(ctx context.Context, tolerance float64, most int) (bool, error) {
	for {
		var residual float64
		for _, move := range it.history.moves {
			if err := ctx.Err(); err != nil || it.Steps >= most {
				return false, err
			}
			it.Steps++
			if residual = it.step(move); residual <= tolerance {
				return true, nil
			}
		}
		tau := it.tune()
		it.history.extrapolate(it.v)
		if tau != it.tau {
			it.rescale(it.rho, tau)
		}
		if it.Progress != nil {
			it.Progress(residual, tolerance)
		}
	}
}

// tune returns a τ under which the active edges would move about as far as the others.
// A change sets the acceleration back, so it is made neither often nor for little.
func (it *Iteration) tune() float64 {
	const longestWait, leastChange, mostChange = 48, 1.3, 4
	const mostTau = 1e4 // since x has v's rounding times τ
	if it.Steps < it.tuned+min(it.tuned/4, longestWait) {
		return it.tau
	}
	it.tuned = it.Steps
	active, others := it.history.travel(it.v, it.rho)
	factor := max(1.0/mostChange, min(math.Sqrt(active/others), mostChange))
	if factor > leastChange || factor < 1/leastChange {
		return min(it.tau*factor, mostTau)
	}
	return it.tau
}

// Active calls visit for each x that is not zero, with the pixel that its edge starts from.
func (it *Iteration) Active(visit func(pixel int, down bool, x float64)) {
	for line := range 2 * it.rows {
		for col, v := range it.v[line*it.cols:][:it.cols] {
			if math.Abs(v) > it.rho {
				visit(line/2*it.cols+col, line%2 == 1, it.tau*(v-clip(v, it.rho)))
			}
		}
	}
}
