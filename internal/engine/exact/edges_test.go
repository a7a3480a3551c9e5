package exact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
)

func draws[T float32 | float64](rng *rand.Rand, n int) []T {
	s := make([]T, n)
	for j := range s {
		s[j] = T([]float64{-1, 1, 1, 0, 0.5, 0.96875, -0.25, math.NaN()}[rng.IntN(8)])
	}
	return s
}

func TestEdgePassesAgreeWithTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	limits := guessLimits{jump: 0.25, relativeJump: 0.5, spare: 0.9}
	for n := range 70 {
		load, u, next := draws[float32](rng, n), draws[float32](rng, n), draws[float32](rng, n)
		const guard = 77
		link, flow := slices.Repeat([]links{guard}, n+8), slices.Repeat([]float64{guard}, n+8)
		wantLink, wantFlow := slices.Clone(link), slices.Clone(flow)
		guessEdges(link[:n], load, u, next, limits)
		guessEdgesGo(wantLink[:n], load, u, next, limits)
		scaleLoads(flow[:n], load, 0.3)
		scaleLoadsGo(wantFlow[:n], load, 0.3)
		mustAgree(t, flow, wantFlow, 0)
		if !slices.Equal(link, wantLink) {
			t.Fatalf("%d edges: links %x, want %x", n, link, wantLink)
		}

		for j := range flow {
			flow[j] = rng.Float64() - 0.5
		}
		a, b := draws[float64](rng, n), draws[float64](rng, n)
		variation, gap := sumEdges(a, b, flow, 0.5)
		wantVariation, wantGap := sumEdgesGo(a, b, flow, 0.5)
		mustAgree(t, []float64{variation, gap}, []float64{wantVariation, wantGap}, 1e-13)
	}
}

func TestPassingDownhillAgreesWithItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 300 {
		u, next, flow, link := draws[float64](rng, n%40), draws[float64](rng, n), draws[float64](rng, n), make([]links, n)
		d := direction(rng.IntN(6))
		for j := range link {
			link[j] = links(rng.Uint32()) | links(bit(rng.IntN(8) > 0))<<d
		}
		if got, want := passDownhill(u, next, flow, link, d, 2, 0.1), passDownhillGo(u, next, flow, link, d, 2, 0.1); got != want {
			t.Fatalf("%d edges: it stops at %d, not at %d", len(u), got, want)
		}
	}
}

func TestPassingUpwardAgreesWithItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 300 {
		u, above, flow, link := draws[float64](rng, n%40), draws[float64](rng, n+4), draws[float64](rng, n+4), make([]links, n)
		for j := range link {
			link[j] = links(rng.Uint32())
		}
		wantAbove, wantFlow := slices.Clone(above), slices.Clone(flow)
		if got, want := passUpward(u, above, flow, link, 1.98), passUpwardGo(u, wantAbove, wantFlow, link, 1.98); got != want {
			t.Fatalf("%d edges: it stops at %d, not at %d", len(u), got, want)
		}
		mustAgree(t, slices.Concat(above, flow), slices.Concat(wantAbove, wantFlow), 0)
	}
}

func TestPixelPassesAgreeWithTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 70 {
		var rows [8][]float64
		for k := range rows {
			for range n {
				rows[k] = append(rows[k], rng.NormFloat64())
			}
		}
		if n%3 == 1 {
			rows[rng.IntN(8)][rng.IntN(n)] = []float64{math.NaN(), math.Inf(1)}[n%2]
		}
		u, w, f := rows[6], rows[7], (*flows)(rows[:6])
		var want pixelSums
		want.addGo(u, w, f, 0.3, 0)
		if got := sumPixels(u, w, f, 0.3); n%3 == 1 && (engine.Finite(got.imbalance) || engine.Finite(want.imbalance)) {
			t.Fatalf("%d pixels: the imbalances %g and %g hide a sample that is not finite", n, got.imbalance, want.imbalance)
		} else if n%3 != 1 {
			mustAgree(t, []float64{got.misfits, got.excesses, got.imbalance, got.mostWithin, got.mostAcross},
				[]float64{want.misfits, want.excesses, want.imbalance, want.mostWithin, want.mostAcross}, 1e-11)
		}

		got := append(slices.Clone(u), 77)
		subtractOutflow(got[:n], w, f, 0.5)
		subtractOutflowGo(u, w, f, 0.5, 0)
		mustAgree(t, got, append(u, 77), 0)
	}
}
