package tvpath_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/tvpath"
)

// blurredScene returns the middle of a scene of blocks, and that middle blurred with the light around it and mirrored.
func blurredScene(t *testing.T, size engine.Point, kernel *engine.Kernel) (truth []float64, open, mirrored tvpath.Image) {
	t.Helper()
	random := rand.New(rand.NewPCG(5, 6))
	var seen, all engine.Box
	for axis, n := range blur.Size(kernel) {
		seen[axis], all[axis] = engine.Span{From: n / 2, To: n/2 + size[axis]}, engine.Span{To: size[axis] + n/2*2}
	}
	scene := make([]float64, all.Len())
	for at := range all.Rows() {
		for ; at[0] < all[0].To; at[0]++ {
			scene[all.Index(at)] = float64(((at[0]+4)/7+2*((at[1]+3)/6)+3*((at[2]+3)/5))%4) / 4
		}
	}
	middle := func(pix []float64) (part []float64) {
		for at := range seen.Rows() {
			part = append(part, pix[all.Index(at):][:size[0]]...)
		}
		return part
	}
	blurred := func(pix []float64, size engine.Point) []float64 {
		k, err := blur.New[float64](kernel, size, 1)
		if err != nil {
			t.Fatal(err)
		}
		out := make([]float64, len(pix))
		k.Apply(out, pix)
		for i := range out {
			out[i] += 0.003 * random.NormFloat64()
		}
		return out
	}
	imageOf := func(pix []float64) tvpath.Image {
		return tvpath.Image{Rows: size[1] * size[2], Cols: size[0], Planes: [][]float64{pix}}
	}
	return middle(scene), imageOf(middle(blurred(scene, all.Size()))), imageOf(blurred(middle(scene), size))
}

func rmsBetween(a, b []float64) float64 {
	var sum float64
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return math.Sqrt(sum / float64(len(a)))
}

func TestOpenBorder(t *testing.T) {
	t.Parallel()
	streak, _ := blur.Motion(7, 35)
	box := &engine.Kernel{Rows: 15, Cols: 3, Slices: 5, Pix: slices.Repeat([]float64{1}, 45)}
	for size, kernel := range map[engine.Point]*engine.Kernel{{40, 33, 1}: streak, {16, 15, 12}: box} {
		truth, open, mirrored := blurredScene(t, size, kernel)
		s := tvpath.Settings{Blur: &tvpath.Kernel{Rows: kernel.Rows, Cols: kernel.Cols, Pix: kernel.Pix}, BlurSlices: kernel.Slices, Sigma: 0.003, Tol: 1e-3}
		if size[2] > 1 {
			s.Slices, s.ZWeight = size[2], new(1.0)
		}
		for want, img := range map[bool]tvpath.Image{true: open, false: mirrored} {
			if got, err := tvpath.RefutesMirror(t.Context(), s, img); got != want || err != nil {
				t.Errorf("%v: refuted is %v, want %v: %v", size, got, want, err)
			}
		}
		const rho = 3e-4
		closed, err := tvpath.Solve(t.Context(), open, rho, s)
		if err != nil {
			t.Fatal(err)
		}
		s.OpenBorder = true
		var frames []*tvpath.Result
		_, err = tvpath.Trace(t.Context(), open, tvpath.Ladder{Rhos: []float64{1e4, rho}}, s, func(_ int, frame *tvpath.Result) error {
			frames = append(frames, frame)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		flat, got := frames[0].Image.Planes[0], frames[1]
		if mean := engine.Sum(open.Planes[0]) / float64(len(truth)); math.Abs(slices.Min(flat)-mean)+math.Abs(slices.Max(flat)-mean) > 1e-12 || math.IsNaN(frames[0].Objective) {
			t.Errorf("%v: the flat frame spans %g to %g, about a mean of %g", size, slices.Min(flat), slices.Max(flat), mean)
		}
		before, after := rmsBetween(closed.Image.Planes[0], truth), rmsBetween(got.Image.Planes[0], truth)
		if !(after < before/2) || got.Status != tvpath.Optimal || got.Missing != 0 || got.Image.Rows != open.Rows {
			t.Errorf("%v: the error goes from %.3g to %.3g; %s, %d missing", size, before, after, got.Status, got.Missing)
		}
	}
}

func TestSaturatedSpotsAreNotFitted(t *testing.T) {
	t.Parallel()
	const side, spot, hole = 24, 10*24 + 10, 3
	kernel, _ := tvpath.GaussianKernel(0.6)
	_, img, _ := blurredScene(t, engine.Point{side, side, 1}, &engine.Kernel{Rows: kernel.Rows, Cols: kernel.Cols, Pix: kernel.Pix})
	img.Planes[0][hole] = math.Inf(-1)
	for _, color := range []tvpath.Color{tvpath.Channels, tvpath.Opponent, tvpath.Gray} {
		var results [2][]float64
		for i, value := range []float64{2, 50} {
			pix := slices.Clone(img.Planes[0])
			pix[spot] = value
			s := tvpath.Settings{Blur: kernel, Saturation: 2, Color: color, Tol: 1e-2}
			result, err := tvpath.Solve(t.Context(), tvpath.Image{Rows: side, Cols: side, Planes: [][]float64{pix, pix, pix}}, 0.01, s)
			if err != nil {
				t.Fatal(err)
			}
			u := result.Image.Planes[0]
			if math.Abs(u[spot]-value) > 1e-12 || !math.IsInf(u[hole], -1) || result.Missing != 3 {
				t.Errorf("%s: the spot of %g is %g, the hole %g, and %d are missing", color, value, u[spot], u[hole], result.Missing)
			}
			u[spot], results[i] = 0, u
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("%s: the result depends on the saturated sample", color)
		}
	}
}
