// Package rowstep does one primal–dual iteration on one row of an image:
//
//	z⁺ = project(z + σ·Du)       the penalty's part
//	z̄  = z⁺ + γ·(z⁺ − z)
//	u⁺ = descend(u, −ρ·Dᵀz̄)      the loss's part
//
// where (Du) on an edge is a pixel minus its right or lower neighbour, so that the
// flow z runs downhill. Any penalty joins any loss. Rows must be stepped from the
// top down, and a row can start its next iteration once the one below has
// finished this one. Under a blur the loss is linear here, and Ascend moves its slope.
package rowstep

import "math"

// Float is the precision of an iteration.
type Float interface{ float32 | float64 }

// Kind selects the parts. Zero is the anisotropic penalty with the loss
// ½(u − data)² and the same steps everywhere.
type Kind int

// The bits of a Kind. The assembly's generator repeats them.
const (
	// Isotropic bounds a pixel's two flows together.
	Isotropic Kind = 1 << iota
	// Weighted scales σ edge by edge and, for Poisson and Linear, τ pixel by pixel.
	Weighted
	// Poisson selects the loss u − data·log u. It needs Weighted.
	Poisson
	// Linear selects the loss data·u, with u ≥ Floor.
	Linear
	// Rough allows a faster projection that is right to 14 bits.
	Rough
)

// Params are the constants of one iteration.
type Params[T Float] struct {
	Kind                   Kind
	Sigma, Tau, Rho, Gamma T
	Floor                  T
}

// Row is one row of every plane. Each slice holds Stride(cols) values, of which
// those past cols are scratch.
type Row[T Float] struct {
	U           []T
	Right, Down []T // the flow out of each pixel, at most 1
	Data        []T
	// For Weighted kinds. A weight of zero removes the edge.
	Metric, RightWeight, DownWeight []float32
}

// maxLanes is the most values in one vector.
const maxLanes = 16

// Stride returns the length of a row of cols pixels: whole vectors, and the one
// value that the last of them reads past its end.
func Stride(cols int) int { return (cols+maxLanes-1)/maxLanes*maxLanes + maxLanes }

// Step iterates the first cols pixels of row. below is the next row's U, or row.U
// itself in the last row. above holds z̄ on the edges from the row before, zero in
// the first row, and receives z̄ on the edges to the next.
func Step[T Float](p *Params[T], row *Row[T], below, above []T, cols int) {
	row.U[cols] = row.U[cols-1] // no edge leaves the last column
	if !stepVectors(p, row, below, above, cols) {
		stepGo(p, row, below, above, cols)
	}
}

// stepGo is the portable twin of the assembly.
func stepGo[T Float](p *Params[T], row *Row[T], below, above []T, cols int) {
	u, rights, downs, data := row.U[:cols+1], row.Right[:cols], row.Down[:cols], row.Data[:cols]
	below, above = below[:cols], above[:cols]
	kind, rho, gamma := p.Kind, p.Rho, p.Gamma
	sigmaRight, sigmaDown, tau := p.Sigma, p.Sigma, p.Tau
	var left T
	for j, w := range data {
		if kind&Weighted != 0 {
			sigmaRight, sigmaDown = p.Sigma*T(row.RightWeight[j]), p.Sigma*T(row.DownWeight[j])
			tau = p.Tau * T(row.Metric[j])
		}
		x := u[j]
		right, down := rights[j]+sigmaRight*(x-u[j+1]), downs[j]+sigmaDown*(x-below[j])
		if kind&Isotropic != 0 {
			right, down = projectDisc(right, down)
		} else {
			right, down = max(-1, min(1, right)), max(-1, min(1, down))
		}
		aheadRight, aheadDown := right+gamma*(right-rights[j]), down+gamma*(down-downs[j])
		inflow := rho * ((left - aheadRight) + (above[j] - aheadDown))
		rights[j], downs[j], left, above[j] = right, down, aheadRight, aheadDown

		switch {
		case kind&Linear != 0:
			u[j] = max(x+tau*(inflow-w), p.Floor)
		case kind&Poisson != 0:
			u[j] = positiveRoot(x+tau*(inflow-1), tau*w)
		default:
			u[j] = x + p.Tau*(w-x+inflow)
		}
	}
}

func projectDisc[T Float](x, y T) (T, T) {
	shrink := 1 / T(math.Sqrt(float64(max(x*x+y*y, 1))))
	return x * shrink, y * shrink
}

// tiny stands in for a divisor of zero, whose dividend is zero too.
const tiny = 1e-37

// positiveRoot returns the x ≥ 0 with x² = b·x + c, for c ≥ 0, without cancellation.
func positiveRoot[T Float](b, c T) T {
	h := max(b, -b) / 2
	return max(b, 0) + c/max(h+T(math.Sqrt(float64(h*h+c))), tiny)
}
