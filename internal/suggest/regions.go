package suggest

import "example.com/exactpath/internal/engine"

// sumOverRegions adds up a weight for each connected region of equal samples, taken
// at one of them. Exact total variation gives a region the mean of its noise, so
// with the variances as weights this is its covariance with white noise.
// It keeps the labels of two layers only: rows, or the slices of a volume.
func sumOverRegions(u engine.Problem, weight func(i int) float64) (sum float64) {
	layer, joined := u.Cols, true
	if u.IsVolume() {
		layer, joined = u.Height()*u.Cols, u.ZWeight > 0
	}
	// The regions that reach the layer before have labels below its size, and new ones the rest.
	parent, weights := make([]int32, 2*layer), make([]float64, 2*layer)
	labels, renamed, kept := make([]int32, layer), make([]int32, 2*layer), make([]float64, layer)
	find := func(label int32) int32 {
		for parent[label] != label {
			parent[label] = parent[parent[label]]
			label = parent[label]
		}
		return label
	}
	join := func(own, other int32) int32 {
		if own < 0 {
			return other
		}
		if a, b := find(own), find(other); a != b {
			parent[a], sum = b, sum-weights[a]
		}
		return other
	}
	for first := 0; first < len(u.Pix); first += layer {
		for label := range parent {
			parent[label], renamed[label] = int32(label), -1
		}
		for j, x := 0, 0; j < layer; j++ {
			i, own := first+j, int32(-1)
			if x > 0 && u.Pix[i-1] == u.Pix[i] {
				own = labels[j-1]
			}
			if j >= u.Cols && u.Pix[i-u.Cols] == u.Pix[i] {
				own = join(own, labels[j-u.Cols])
			}
			if first > 0 && joined && u.Pix[i-layer] == u.Pix[i] {
				own = join(own, labels[j])
			}
			if own < 0 {
				own, weights[layer+j] = int32(layer+j), 0
				if engine.Finite(u.Pix[i]) {
					weights[own] = weight(i)
				}
				sum += weights[own]
			}
			if labels[j], x = own, x+1; x == u.Cols {
				x = 0
			}
		}
		for j, label := range labels {
			root := find(label)
			if renamed[root] < 0 {
				renamed[root], kept[j] = int32(j), weights[root]
			}
			labels[j] = renamed[root]
		}
		copy(weights, kept)
	}
	return sum
}
