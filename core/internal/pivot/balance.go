package pivot

import "math"

// balance returns a power of two for each column that brings the entries of a
// row, and those of H's diagonal, close together in the mean of their
// logarithms (Curtis and Reid, 1972). Bounds say nothing about units and are
// left out.
func balance(rows []Row, diagonal []float64) []float64 {
	const (
		passes = 12
		// An entry this many bits below its row's largest may be rounding's residue.
		negligible = 44
	)
	curvature := Row{Value: make([]float64, len(diagonal))}
	for j, d := range diagonal {
		curvature.Value[j] = math.Sqrt(math.Abs(d))
	}
	n := len(diagonal)
	logs, sum, count := make([]float64, n), make([]float64, n), make([]float64, n)
	vote := func(r Row) {
		if len(r.Value) < 2 {
			return
		}
		floor := math.Ldexp(largest(r.Value), -negligible)
		var mean, entries float64
		for j, a := range r.entries() {
			if math.Abs(a) > floor {
				mean += float64(exponent(a)) + logs[j]
				entries++
			}
		}
		mean /= entries
		for j, a := range r.entries() {
			if math.Abs(a) > floor {
				sum[j] += mean - float64(exponent(a))
				count[j]++
			}
		}
	}
	for range passes {
		clear(sum)
		clear(count)
		vote(curvature)
		for _, r := range rows {
			vote(r)
		}
		var change float64
		for j := range logs {
			if count[j] > 0 {
				change = max(change, math.Abs(sum[j]/count[j]-logs[j]))
				logs[j] = sum[j] / count[j]
			}
		}
		if change < 0.25 {
			break
		}
	}
	for j, l := range logs {
		logs[j] = math.Ldexp(1, int(math.Round(l)))
	}
	return logs
}
