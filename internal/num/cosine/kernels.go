package cosine

// These are the Go twins of the kernels. In each, at lists a slot for each sample of a line.

func runGo[T Float](p *program, slots []Slot[T]) {
	const half = lanes / 2
	for _, s := range p.steps {
		var sums [mostTargets]Slot[T]
		sources, weights := p.sources[s.firstSource:][:s.sources], p.weights[s.firstWeight:]
		for t := range s.targets {
			// Four lanes at a time, so that the sums stay in registers.
			for i := 0; i < half; i += 4 {
				var r0, r1, r2, r3, i0, i1, i2, i3 T
				for j, source := range sources {
					w := weights[int32(j)*s.targets+t]
					c, d, re, im := T(real(w)), T(imag(w)), slots[source][i:i+4], slots[source][half+i:half+i+4]
					r0, i0 = r0+c*re[0]-d*im[0], i0+c*im[0]+d*re[0]
					r1, i1 = r1+c*re[1]-d*im[1], i1+c*im[1]+d*re[1]
					r2, i2 = r2+c*re[2]-d*im[2], i2+c*im[2]+d*re[2]
					r3, i3 = r3+c*re[3]-d*im[3], i3+c*im[3]+d*re[3]
				}
				re, im := sums[t][i:i+4], sums[t][half+i:half+i+4]
				re[0], re[1], re[2], re[3], im[0], im[1], im[2], im[3] = r0, r1, r2, r3, i0, i1, i2, i3
			}
		}
		for t := range s.targets {
			slots[s.target[t]] = sums[t]
		}
	}
}

// loadGo takes a strip of columns, and storeGo puts it back.
func loadGo[T Float](slots []Slot[T], at []int32, pix []T, stride int) {
	for y, i := range at {
		slots[i] = Slot[T](pix[y*stride:])
	}
}

func storeGo[T Float](pix []T, stride int, slots []Slot[T], at []int32) {
	for y, i := range at {
		copy(pix[y*stride:], slots[i][:])
	}
}

// gatherGo takes a band of rows, and scatterGo puts it back.
func gatherGo[T Float](slots []Slot[T], at []int32, pix []T, stride int) {
	for x, i := range at {
		for y := range lanes {
			slots[i][y] = pix[y*stride+x]
		}
	}
}

func scatterGo[T Float](pix []T, stride int, slots []Slot[T], at []int32) {
	for x, i := range at {
		for y := range lanes {
			pix[y*stride+x] = slots[i][y]
		}
	}
}

// scaleGo multiplies by the gains, and adds the biases if there are any.
func scaleGo(slots []slot, at []int32, gain, bias []float64) {
	for x, i := range at {
		s := &slots[i]
		for y, g := range (*slot)(gain[x*lanes:]) {
			s[y] *= g
		}
		for y := 0; len(bias) > 0 && y < lanes; y++ {
			s[y] += bias[x*lanes+y]
		}
	}
}

// multiplyGo multiplies by complex gains, whose imaginary parts take the sign.
func multiplyGo[T Float](slots []Slot[T], at []int32, gain []T, sign T) {
	const half = lanes / 2
	for k, i := range at {
		s, g := &slots[i], (*Slot[T])(gain[k*lanes:])
		for j := range half {
			c, d := g[j], sign*g[half+j]
			s[j], s[half+j] = c*s[j]-d*s[half+j], c*s[half+j]+d*s[j]
		}
	}
}
