package blur

import (
	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/cosine"
)

// fourierAxis transforms lines along an axis. K mirrors them to all their places and keeps the
// first n results. Kᵀ puts them first among zeros, and folds the results at all the places.
type fourierAxis struct {
	axis
	*cosine.Fourier
}

// inputs returns the slots that the n samples go to.
func (a fourierAxis) inputs(transpose bool) []int32 {
	if transpose {
		return a.Samples[:a.n]
	}
	return a.Samples[a.lead():][:a.n]
}

// eachImage calls visit for every place outside the samples, and the place that it mirrors.
func (a axis) eachImage(visit func(image, own int)) {
	for k := range a.taps - 1 {
		if k >= a.lead() {
			k += a.n
		}
		visit(k, a.lead()+a.source(k))
	}
}

func (a fourierAxis) forward(slots []cosine.Slot, transpose bool) {
	filled := a.n
	if !transpose {
		filled = a.extended()
		a.eachImage(func(image, own int) { slots[a.Samples[image]] = slots[a.Samples[own]] })
	}
	for _, at := range a.Samples[filled:] {
		slots[at] = cosine.Slot{}
	}
	a.Forward(slots)
}

// inverse returns the slots of the n results.
func (a fourierAxis) inverse(slots []cosine.Slot, transpose bool) []int32 {
	a.Inverse(slots)
	if !transpose {
		return a.Results[:a.n]
	}
	a.eachImage(func(image, own int) { floats.Add(slots[a.Results[own]][:], slots[a.Results[image]][:]) })
	return a.Results[a.lead():][:a.n]
}

// multiply multiplies the complex numbers in each slot by the next of the gains.
func multiply[T Float](slots []cosine.Slot, at []int32, gains []T) {
	for k, i := range at {
		s, g := &slots[i], (*[lanes]T)(gains[k*lanes:])
		for j := range pairs {
			c, d := float64(g[j]), float64(g[pairs+j])
			s[j], s[pairs+j] = c*s[j]-d*s[pairs+j], c*s[pairs+j]+d*s[j]
		}
	}
}

func multiplyConjugate[T Float](slots []cosine.Slot, at []int32, gains []T) {
	for k, i := range at {
		s, g := &slots[i], (*[lanes]T)(gains[k*lanes:])
		for j := range pairs {
			c, d := float64(g[j]), float64(g[pairs+j])
			s[j], s[pairs+j] = c*s[j]+d*s[pairs+j], c*s[pairs+j]-d*s[j]
		}
	}
}

func convert[To, From Float](dst []To, src []From) {
	for j, v := range src[:len(dst)] {
		dst[j] = To(v)
	}
}
