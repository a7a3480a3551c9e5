package refine

import "example.com/exactpath/internal/refine/group"

// sumPatches replaces each sample by the sum over the patch that starts there, or with
// way −1, that ends there. Each pass doubles the length that is summed.
func (w *window) sumPatches(image []float32, way int) {
	for _, unit := range []int{1, w.stride} {
		for step := unit; step < group.Side*unit; step *= 2 {
			near, far := image[:len(image)-step], image[step:]
			if way > 0 {
				for i, v := range far[:len(near)] {
					near[i] += v
				}
				continue
			}
			for i := len(near) - 1; i >= 0; i-- {
				far[i] += near[i]
			}
		}
	}
}

// smooth takes the mean over a square of that radius, twice.
func (w *window) smooth(image []float32, radius int) {
	sums := make([]float64, max(w.Dx(), w.Dy())+1)
	along := func(first, step, n int) {
		for i := range n {
			sums[i+1] = sums[i] + float64(image[first+i*step])
		}
		for i := range n {
			from, to := max(0, i-radius), min(n, i+radius+1)
			image[first+i*step] = float32((sums[to] - sums[from]) / float64(to-from))
		}
	}
	for y := range 2 * w.Dy() {
		along(w.at(y/2, 0), 1, w.Dx())
	}
	for x := range 2 * w.Dx() {
		along(w.at(0, x/2), w.stride, w.Dy())
	}
}
