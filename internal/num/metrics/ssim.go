package metrics

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// The constants of Wang, Bovik, Sheikh and Simoncelli (2004), for a peak of 1,
// and scikit-image's default window.
const (
	c1     = 0.01 * 0.01
	c2     = 0.03 * 0.03
	window = 7
)

// SSIM returns the mean structural similarity as scikit-image's
// structural_similarity defines it by default: uniform 7×7 windows that lie
// wholly inside the image, sample covariances, and peak as the data range.
// Windows with a missing sample are left out; the result is NaN if none remain.
// It takes memory for one row.
func SSIM(reference, image []engine.Plane, peak float64) float64 {
	var sum float64
	count := 0
	for c, x := range reference {
		// Moments about a typical sample keep their digits under a large offset.
		origin := firstFinite(x.Pix)
		columns := make([]moments, x.Cols)
		for top := 0; top+window <= x.Rows; top++ {
			sumColumns(columns, x.Pix[top*x.Cols:], image[c].Pix[top*x.Cols:], origin, 1/peak)
			for left := 0; left+window <= x.Cols; left++ {
				if s := similarity(columns[left:left+window], origin/peak); engine.Finite(s) {
					sum += s
					count++
				}
			}
		}
	}
	return sum / float64(count)
}

// moments are sums over samples x of the reference and y of the image.
type moments struct{ x, y, squares, xy float64 }

// sumColumns sets each column's moments over the first window rows. They are
// summed afresh, since a running sum would never recover from a NaN.
func sumColumns(columns []moments, xs, ys []float64, origin, scale float64) {
	clear(columns)
	for row := range window {
		start := row * len(columns)
		for j := range columns {
			x, y := (xs[start+j]-origin)*scale, (ys[start+j]-origin)*scale
			m := &columns[j]
			m.x += x
			m.y += y
			m.squares += x*x + y*y
			m.xy += x * y
		}
	}
}

// similarity returns the index of the window made of the given columns.
func similarity(columns []moments, origin float64) float64 {
	const n = window * window
	var m moments
	for _, c := range columns {
		m = moments{m.x + c.x, m.y + c.y, m.squares + c.squares, m.xy + c.xy}
	}
	variances := (m.squares - (m.x*m.x+m.y*m.y)/n) / (n - 1)
	covariance := (m.xy - m.x*m.y/n) / (n - 1)
	meanX, meanY := origin+m.x/n, origin+m.y/n
	return (2*meanX*meanY + c1) * (2*covariance + c2) /
		((meanX*meanX + meanY*meanY + c1) * (variances + c2))
}

func firstFinite(samples []float64) float64 {
	for _, v := range samples {
		if engine.Finite(v) {
			return v
		}
	}
	return math.NaN()
}
