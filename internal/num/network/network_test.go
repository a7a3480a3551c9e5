package network

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func random(rng *rand.Rand, n int) (values []float64) {
	for range n {
		values = append(values, rng.NormFloat64())
	}
	return values
}

func sample() (n Network, inputs [][]float64) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 11 {
		inputs = append(inputs, random(rng, 13))
	}
	return Network{{13, random(rng, 13*8), random(rng, 8)}, {8, random(rng, 8*4), random(rng, 4)}}, inputs
}

func TestAnswerIsThePlainSum(t *testing.T) {
	n, inputs := sample()
	for k, got := range n.Answer(inputs) {
		x := inputs[k]
		for depth, l := range n {
			next := make([]float64, len(l.Bias))
			for o := range next {
				if next[o] = l.Bias[o] + floats.Dot(l.Row(o), x); depth+1 < len(n) {
					next[o] *= (1 + next[o]/math.Hypot(1, next[o])) / 2
				}
			}
			x = next
		}
		if !floats.EqualApprox(got, x, 1e-12) {
			t.Errorf("input %d gives %v, want %v", k, got, x)
		}
	}
}

func TestEncodingKeepsTheAnswers(t *testing.T) {
	n, inputs := sample()
	data := n.Encode()
	decoded, err := Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := decoded.Answer(inputs)[0], n.Answer(inputs)[0]; !floats.EqualApprox(got, want, 1e-3) {
		t.Errorf("%v, want %v", got, want)
	}
	if _, err := Decode(data[:len(data)-1]); err == nil {
		t.Error("weights that were cut short were read")
	}
}
