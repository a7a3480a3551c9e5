package tvpath

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/exactpath/internal/suggest"
)

func TestLaddersFallAndKeepTheirPromises(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		logUniform := func(name string) float64 { return math.Pow(10, rapid.Float64Range(-6, 6).Draw(t, name)) }
		orZero := func(name string) float64 {
			return logUniform(name) * float64(rapid.IntRange(0, 1).Draw(t, "has "+name))
		}
		at := landmarks{flat: orZero("flat"), suggested: suggest.ThreeDigits(orZero("suggested")), depth: octavesBelow}
		at.samples = rapid.SampledFrom([]int{1 << 18, 1 << 26}).Draw(t, "samples")
		l := Ladder{Frames: rapid.IntRange(2, 300).Draw(t, "frames")}
		if rapid.Bool().Draw(t, "from the top") {
			l.Max = orZero("max")
		} else {
			l.Min = orZero("min")
		}
		rhos := l.rhos(at)
		if len(rhos) != l.Frames || !slices.IsSortedFunc(rhos, func(a, b float64) int { return int(math.Copysign(1, b-a)) }) {
			t.Fatalf("got %v", rhos)
		}
		if l.Max > 0 && rhos[0] != l.Max || l.Max == 0 && rhos[0] < at.flat || l.Min > 0 && rhos[len(rhos)-1] != l.Min {
			t.Fatalf("wrong ends: %v", rhos)
		}
		if l.Max > 0 || l.Min > 0 {
			return
		}
		far := func(rho float64) bool { return rho > 4*at.suggested || 4*rho < at.suggested }
		near := slices.DeleteFunc(slices.Clone(rhos), far)
		if !slices.Contains(rhos, at.suggested) || at.suggested > 0 && (2*len(near) < l.Frames || rhos[1] > 25*at.suggested) {
			t.Fatalf("not centred: %v", rhos)
		}
	})
}
