package main

import (
	"math/rand/v2"

	"example.com/exactpath/internal/num/dense"
	"example.com/exactpath/internal/num/network"
	"example.com/exactpath/internal/suggest/noise"
)

const groups = shareSize / dense.Lanes

// batch holds a vector for each example of a share, side by side in groups.
type batch [groups][]dense.Row

func newBatch(length int) (b batch) {
	for g := range b {
		b[g] = make([]dense.Row, length)
	}
	return b
}

// learner finds the slopes of the loss on a share of examples, by back-propagation.
type learner struct {
	net, slopes network.Network
	// inputs are those of each layer, and then the answers. ramps are the slopes of
	// the activations that made them, and blames those of the loss.
	inputs, ramps, blames []batch
	rng                   *rand.Rand
}

func newLearner(n network.Network, seed uint64) *learner {
	l := &learner{net: n, slopes: zeroLike(n), rng: rand.New(rand.NewPCG(seed, 0))}
	for depth := range len(n) + 1 {
		length := n[0].Inputs
		if depth > 0 {
			length = len(n[depth-1].Bias)
		}
		l.inputs, l.ramps, l.blames = append(l.inputs, newBatch(length)), append(l.ramps, newBatch(length)), append(l.blames, newBatch(length))
	}
	return l
}

// forward returns the summed loss of a share. Under dropout it leaves out a sixteenth of
// the first hidden layer, which costs a little on simulations and gains on real images.
func (l *learner) forward(share []example, dropout bool) (total float64) {
	last := len(l.net)
	for k, e := range share {
		for i, v := range e.features {
			l.inputs[0][k/dense.Lanes][i][k%dense.Lanes] = float64(v)
		}
	}
	for depth, layer := range l.net {
		for g, out := range l.inputs[depth+1] {
			layer.Apply(out, l.inputs[depth][g])
			for i := 0; depth+1 < last && i < len(out); i++ {
				for lane, v := range out[i] {
					out[i][lane], l.ramps[depth+1][g][i][lane] = network.Activate(v)
				}
				if dropout && depth == 0 {
					l.drop(&out[i], &l.ramps[1][g][i])
				}
			}
		}
	}
	for k, e := range share {
		g, lane := k/dense.Lanes, k%dense.Lanes
		var got, slopes [noise.Answers]float64
		for i := range got {
			got[i] = l.inputs[last][g][i][lane]
		}
		total += e.loss(got[:], slopes[:])
		for i, slope := range slopes {
			l.blames[last][g][i][lane] = slope
		}
	}
	return total
}

func (l *learner) drop(values, ramps *dense.Row) {
	const oneIn = 16
	for lane, bits := 0, l.rng.Uint64(); lane < dense.Lanes; lane, bits = lane+1, bits/oneIn {
		kept := float64(min(bits%oneIn, 1)) * oneIn / (oneIn - 1)
		values[lane], ramps[lane] = kept*values[lane], kept*ramps[lane]
	}
}

// loss returns the mean over the whole shares of some examples.
func (l *learner) loss(examples []example) (mean float64) {
	count := len(examples) / shareSize
	for i := range count {
		mean += l.forward(examples[i*shareSize:][:shareSize], false) / float64(count*shareSize)
	}
	return mean
}

// backward sets the slopes, for the last share.
func (l *learner) backward() {
	for depth := len(l.net) - 1; depth >= 0; depth-- {
		layer, after := l.net[depth], l.blames[depth+1]
		weightSlopes(l.slopes[depth], after, l.inputs[depth])
		for g := 0; depth > 0 && g < groups; g++ {
			before := l.blames[depth][g]
			clear(before)
			for o := 0; o < len(layer.Bias); o += 4 {
				dense.Axpy4Rows((*[4]dense.Row)(after[g][o:]), layer.Row(o), layer.Row(o+1), layer.Row(o+2), layer.Row(o+3), before)
			}
			for i := range before {
				for lane, ramp := range l.ramps[depth][g][i] {
					before[i][lane] *= ramp
				}
			}
		}
	}
}

// weightSlopes sums blames times inputs over the examples. That is itself a layer, whose inputs are the examples.
func weightSlopes(slopes network.Layer, blames, inputs batch) {
	outputs := len(slopes.Bias)
	byExample := network.Layer{Inputs: shareSize, Weights: make([]float64, 0, outputs*shareSize), Bias: make([]float64, outputs)}
	for o := range outputs {
		slopes.Bias[o] = 0
		for _, group := range blames {
			byExample.Weights = append(byExample.Weights, group[o][:]...)
			for _, blame := range group[o] {
				slopes.Bias[o] += blame
			}
		}
	}
	x, out := make([]dense.Row, shareSize), make([]dense.Row, outputs)
	for first := 0; first < slopes.Inputs; first += dense.Lanes {
		width := min(dense.Lanes, slopes.Inputs-first)
		for k := range x {
			for i := range width {
				x[k][i] = inputs[k/dense.Lanes][first+i][k%dense.Lanes]
			}
		}
		byExample.Apply(out, x)
		for o := range out {
			copy(slopes.Row(o)[first:], out[o][:width])
		}
	}
}
