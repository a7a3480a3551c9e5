// Package network is a small neural network of dense layers.
package network

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
)

// Layer has a row of weights and a bias for each output. The outputs are a multiple of 4.
type Layer struct {
	Inputs        int
	Weights, Bias []float64
}

// Row returns the weights of an output.
func (l Layer) Row(output int) []float64 { return l.Weights[output*l.Inputs:][:l.Inputs] }

// Apply sets out to the layer's sums, for the vectors that lie side by side in the lanes of x.
func (l Layer) Apply(out, x []dense.Row) {
	for o := 0; o < len(l.Bias); o += 4 {
		sums := (*[4]dense.Row)(out[o:])
		dense.Dot4Rows(sums, l.Row(o), l.Row(o+1), l.Row(o+2), l.Row(o+3), x)
		for k := range sums {
			for lane := range sums[k] {
				sums[k][lane] += l.Bias[o+k]
			}
		}
	}
}

// Activate is a smooth ramp that needs only a square root, with its slope.
func Activate(x float64) (y, slope float64) {
	r := 1 / math.Sqrt(1+x*x)
	gate := (1 + x*r) / 2
	return x * gate, gate + x*r*r*r/2
}

// Network applies its layers in turn, and Activate between them.
type Network []Layer

// Answer returns the outputs for each input. None depends on the other inputs.
func (n Network) Answer(inputs [][]float64) (outputs [][]float64) {
	for first := 0; first < len(inputs); first += dense.Lanes {
		batch, x := inputs[first:min(first+dense.Lanes, len(inputs))], make([]dense.Row, n[0].Inputs)
		for lane, input := range batch {
			for i, v := range input {
				x[i][lane] = v
			}
		}
		for depth, l := range n {
			for i := 0; depth > 0 && i < len(x); i++ {
				for lane, v := range x[i] {
					x[i][lane], _ = Activate(v)
				}
			}
			out := make([]dense.Row, len(l.Bias))
			l.Apply(out, x)
			x = out
		}
		for lane := range batch {
			output := make([]float64, len(x))
			for i := range x {
				output[i] = x[i][lane]
			}
			outputs = append(outputs, output)
		}
	}
	return outputs
}

var order = binary.LittleEndian

// Encode writes each layer as its numbers of inputs and outputs in 16 bits. For each output
// there follow its bias and a unit as float32, and its weights as 16-bit multiples of that unit.
func (n Network) Encode() (data []byte) {
	for _, l := range n {
		data = order.AppendUint16(order.AppendUint16(data, uint16(l.Inputs)), uint16(len(l.Bias)))
		for o, bias := range l.Bias {
			unit := float32(floats.Norm(l.Row(o), math.Inf(1))/(math.MaxInt16-1) + 1e-30)
			data = order.AppendUint32(order.AppendUint32(data, math.Float32bits(float32(bias))), math.Float32bits(unit))
			for _, w := range l.Row(o) {
				data = order.AppendUint16(data, uint16(int16(math.Round(w/float64(unit)))))
			}
		}
	}
	return data
}

// Decode reads what Encode wrote.
func Decode(data []byte) (n Network, err error) {
	for rest := bytes.NewBuffer(data); rest.Len() >= 4; {
		inputs, outputs := int(order.Uint16(rest.Next(2))), int(order.Uint16(rest.Next(2)))
		if rest.Len() < outputs*(8+2*inputs) {
			return nil, fmt.Errorf("layer %d is cut short", len(n))
		}
		l := Layer{inputs, make([]float64, inputs*outputs), make([]float64, outputs)}
		for o := range outputs {
			l.Bias[o] = float64(math.Float32frombits(order.Uint32(rest.Next(4))))
			unit, stored, row := float64(math.Float32frombits(order.Uint32(rest.Next(4)))), rest.Next(2*inputs), l.Row(o)
			for i := range row {
				row[i] = unit * float64(int16(order.Uint16(stored[2*i:])))
			}
		}
		n = append(n, l)
	}
	return n, nil
}
