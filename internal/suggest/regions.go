package suggest

import "example.com/exactpath/internal/engine"

// sumOverRegions adds up a weight for each connected region of equal samples, taken
// at one of them. Exact total variation gives a region the mean of its noise, so
// with the variances as weights this is its covariance with white noise.
// It keeps the labels of two rows only.
func sumOverRegions(u engine.Plane, weight func(i int) float64) (sum float64) {
	// The regions that reach the row above have labels below Cols, and new ones the rest.
	parent, weights := make([]int, 2*u.Cols), make([]float64, 2*u.Cols)
	labels, renamed, kept := make([]int, u.Cols), make([]int, 2*u.Cols), make([]float64, u.Cols)
	find := func(label int) int {
		for parent[label] != label {
			parent[label] = parent[parent[label]]
			label = parent[label]
		}
		return label
	}
	for y := range u.Rows {
		for label := range parent {
			parent[label], renamed[label] = label, -1
		}
		for x := range labels {
			i := y*u.Cols + x
			left, above := x > 0 && u.Pix[i-1] == u.Pix[i], y > 0 && u.Pix[i-u.Cols] == u.Pix[i]
			switch {
			case left && above:
				if a, b := find(labels[x-1]), find(labels[x]); a != b {
					parent[a], sum = b, sum-weights[a]
				}
			case left:
				labels[x] = labels[x-1]
			case !above:
				labels[x], weights[u.Cols+x] = u.Cols+x, 0
				if engine.Finite(u.Pix[i]) {
					weights[u.Cols+x] = weight(i)
				}
				sum += weights[u.Cols+x]
			}
		}
		for x, label := range labels {
			root := find(label)
			if renamed[root] < 0 {
				renamed[root], kept[x] = x, weights[root]
			}
			labels[x] = renamed[root]
		}
		copy(weights, kept)
	}
	return sum
}
