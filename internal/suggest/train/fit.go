package main

import (
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/network"
	"example.com/exactpath/internal/suggest/noise"
	"example.com/exactpath/internal/sys/parallel"
)

// hidden gives the widths of the layers between the features and the answers.
var hidden = []int{192, 160, 128, 96}

const (
	// A step takes so many shares of examples, whatever the number of threads.
	shares, shareSize = 2, 128
	topRate, decay    = 2e-3, 0.15
	warmUp            = 0.03 // of the steps
)

// fit returns a network for the examples, by Adam with weight decay. It logs the loss on those held out.
func fit(examples, held []example, passes int) network.Network {
	rng := rand.New(rand.NewPCG(1, 1))
	mean, spread := standardise(examples, held)
	n := newNetwork(len(mean), rng)
	var learners [shares]*learner
	for i := range learners {
		learners[i] = newLearner(n, uint64(i))
	}
	moment, variance := zeroLike(n), zeroLike(n)
	perPass := len(examples) / (shares * shareSize)
	for pass := range passes {
		rng.Shuffle(len(examples), func(i, j int) { examples[i], examples[j] = examples[j], examples[i] })
		for batch := range perPass {
			parallel.For(0, shares, func(_, i int) {
				learners[i].forward(examples[(batch*shares+i)*shareSize:][:shareSize], true)
				learners[i].backward()
			})
			step := float64(pass*perPass + batch + 1)
			along := step / float64(passes*perPass)
			rate := topRate * min(along/warmUp, (1-along)/(1-warmUp))
			parallel.For(0, 2*len(n), func(_, i int) {
				adam(part(n, i), part(moment, i), part(variance, i), part(learners[0].slopes, i), part(learners[1].slopes, i), rate, step)
			})
		}
		log.Printf("pass %d of %d: loss %.4f, and %.4f on other images", pass+1, passes, learners[0].loss(examples[:len(held)]), learners[0].loss(held))
	}
	for o := range n[0].Bias { // so that it takes the features as they are
		floats.Div(n[0].Row(o), spread)
		n[0].Bias[o] -= floats.Dot(n[0].Row(o), mean)
	}
	return n
}

// standardise gives each feature a mean of 0 and a variance of 1 over the first set.
func standardise(sets ...[]example) (mean, spread []float64) {
	count := float64(len(sets[0]))
	mean, spread = make([]float64, len(sets[0][0].features)), make([]float64, len(sets[0][0].features))
	for _, e := range sets[0] {
		for i, v := range e.features {
			mean[i], spread[i] = mean[i]+float64(v)/count, spread[i]+float64(v*v)/count
		}
	}
	for i := range spread {
		spread[i] = math.Sqrt(spread[i] - mean[i]*mean[i] + 1e-4)
	}
	for _, e := range slices.Concat(sets...) {
		for i, v := range e.features {
			e.features[i] = float32((float64(v) - mean[i]) / spread[i])
		}
	}
	return mean, spread
}

func newNetwork(inputs int, rng *rand.Rand) (n network.Network) {
	for _, outputs := range append(slices.Clone(hidden), noise.Answers) {
		l := network.Layer{Inputs: inputs, Weights: make([]float64, inputs*outputs), Bias: make([]float64, outputs)}
		for i := range l.Weights {
			l.Weights[i] = rng.NormFloat64() / math.Sqrt(float64(inputs))
		}
		n, inputs = append(n, l), outputs
	}
	return n
}

func zeroLike(n network.Network) (zero network.Network) {
	for _, l := range n {
		zero = append(zero, network.Layer{Inputs: l.Inputs, Weights: make([]float64, len(l.Weights)), Bias: make([]float64, len(l.Bias))})
	}
	return zero
}

// part returns the weights or the biases of a layer, in turn.
func part(n network.Network, i int) []float64 {
	if i%2 == 0 {
		return n[i/2].Weights
	}
	return n[i/2].Bias
}

func adam(values, moment, variance, a, b []float64, rate, step float64) {
	const short, long = 0.9, 0.99
	unbias := math.Sqrt(1-math.Pow(long, step)) / (1 - math.Pow(short, step))
	for i, v := range values {
		slope := a[i] + b[i]
		moment[i], variance[i] = short*moment[i]+(1-short)*slope, long*variance[i]+(1-long)*slope*slope
		values[i] = v - rate*(unbias*moment[i]/math.Sqrt(variance[i]+1e-16)+decay*v)
	}
}
