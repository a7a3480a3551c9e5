package tvpath_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/exactpath/tvpath"
)

// filled returns picture to the right of values that size draws, which make up a share of all.
func filled(picture tvpath.Image, share float64, size func() float64) tvpath.Image {
	fill := int(share / (1 - share) * float64(picture.Cols))
	var pix []float64
	for row := range slices.Chunk(picture.Planes[0], picture.Cols) {
		for range fill {
			pix = append(pix, size())
		}
		pix = append(pix, row...)
	}
	return tvpath.Image{Rows: picture.Rows, Cols: fill + picture.Cols, Planes: [][]float64{pix}}
}

// rightEnd returns the samples of the last columns.
func rightEnd(img tvpath.Image, cols int) (pix []float64) {
	for row := range slices.Chunk(img.Planes[0], img.Cols) {
		pix = append(pix, row[img.Cols-cols:]...)
	}
	return pix
}

func TestAFillNeverSpoilsAnOptimalResult(t *testing.T) {
	const rows, cols, far, rho = 4, 30, 8, 0.03
	picture := mapped(noisyGrey(rows, cols), func(v float64) float64 { return math.Abs(v) + 0.2 })
	models := everyModel(t)
	models["isotropic, poisson"] = tvpath.Settings{Penalty: tvpath.Isotropic, Noise: tvpath.Poisson}
	for name, s := range models {
		t.Run(name, func(t *testing.T) {
			// The lasso's edges act at any distance, but move no pixel by over 4ρ.
			allowed := map[string]float64{"plain": 1e-12, "poisson": 1e-12, "lasso": 8 * rho}[name]
			if allowed == 0 {
				allowed, s.Tol = 2e-3, 0
			}
			s.MaxKinks = map[string]int{"lasso": 300}[name]
			want, optimal := rightEnd(solve(t, picture, rho, s).Image, far), 0
			for seed := range uint64(map[bool]int{false: 30, true: 3}[testing.Short()]) {
				random := rand.New(rand.NewPCG(seed, 0))
				draw := func() float64 {
					size := []float64{1e9, 1e15, 1e30, math.MaxFloat32, 1e200, math.MaxFloat64}[(int(seed)+random.IntN(2))%6]
					if s.Noise != tvpath.Poisson && seed%4 > 1 {
						return -size
					}
					return size
				}
				size, value := draw, draw()
				if seed%3 > 0 {
					size = func() float64 { return value }
				}
				share := []float64{0.03, 0.5, 0.8, 0.99, 0}[seed%5]
				img := filled(picture, share, size)
				img.Planes[0][0] = value
				got := solve(t, img, rho, s)
				if got.Status != tvpath.Optimal {
					continue
				}
				optimal++
				for i, u := range rightEnd(got.Image, far) {
					if !(math.Abs(u-want[i]) <= allowed) {
						t.Fatalf("seed %d: %g for %g is called optimal", seed, u, want[i])
					}
				}
			}
			if s.Blur == nil && s.Method != tvpath.Lasso && optimal == 0 {
				t.Error("no result was optimal")
			}
		})
	}
}
