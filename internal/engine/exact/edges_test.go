package exact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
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
		guessEdges(link[:n], flow[:n], load, u, next, 0.3, limits)
		guessEdgesGo(wantLink[:n], wantFlow[:n], load, u, next, 0.3, limits)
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
