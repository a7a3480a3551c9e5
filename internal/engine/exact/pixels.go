package exact

import "math"

// The passes here each serve a run of pixels under the Gaussian loss.

// flows holds those of a run's pixels, by direction.
type flows [6][]float64

// flowsOf returns those of a row. In a plane, a row stands in for both of those between slices, and so cancels.
func (n *network) flowsOf(row int) (f flows) {
	f[behind], f[front] = n.flowRow(row, right), n.flowRow(row, right)
	for d := range direction(2 * len(n.axes)) {
		f[d] = n.flowRow(row, d)
	}
	return f
}

func (f *flows) outflow(j int) float64 {
	return (f[right][j] - f[left][j]) + (f[down][j] - f[up][j]) + (f[behind][j] - f[front][j])
}

// subtractOutflowGo sets u, from some pixel on, to w less centre and less its outflow, or to NaN where missing.
func subtractOutflowGo(u, w []float64, f *flows, centre float64, from int) {
	for j := from; j < len(u); j++ {
		u[j] = (w[j] - centre) - f.outflow(j) + (w[j] - w[j])
	}
}

// pixelSums are those of the certificate. The first two add up squares.
type pixelSums struct {
	misfits, excesses, imbalance float64
	mostWithin, mostAcross       float64 // the largest flows
}

// addGo takes in a run, from some pixel on. Anything that is not finite makes the imbalance so.
func (s *pixelSums) addGo(u, w []float64, f *flows, size float64, from int) {
	for j := from; j < len(u); j++ {
		misfit := w[j] - u[j]
		excess := misfit - f.outflow(j)
		s.misfits, s.excesses = s.misfits+misfit*misfit, s.excesses+excess*excess
		s.imbalance += math.Abs(excess) / (math.Abs(u[j]) + size)
		s.mostWithin = max(s.mostWithin, math.Abs(f[right][j]), math.Abs(f[down][j]))
		s.mostAcross = max(s.mostAcross, math.Abs(f[behind][j]))
	}
}
