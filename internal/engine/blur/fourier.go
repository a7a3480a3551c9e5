package blur

import "example.com/exactpath/internal/num/cosine"

// fourierAxis transforms lines along an axis. K mirrors them to all their places and keeps the
// first n results. Kᵀ puts them first among zeros, and folds the results at all the places.
type fourierAxis[T Float] struct {
	axis
	*cosine.Fourier[T]
}

// inputs returns the slots that the n samples go to.
func (a fourierAxis[T]) inputs(transpose bool) []int32 {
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

func (a fourierAxis[T]) forward(slots []cosine.Slot[T], transpose bool) {
	filled := a.n
	if !transpose {
		filled = a.extended()
		a.eachImage(func(image, own int) { slots[a.Samples[image]] = slots[a.Samples[own]] })
	}
	for _, at := range a.Samples[filled:] {
		slots[at] = cosine.Slot[T]{}
	}
	a.Forward(slots)
}

// inverse returns the slots of the n results.
func (a fourierAxis[T]) inverse(slots []cosine.Slot[T], transpose bool) []int32 {
	a.Inverse(slots)
	if !transpose {
		return a.Results[:a.n]
	}
	a.eachImage(func(image, own int) {
		sum := &slots[a.Results[own]]
		for lane, v := range &slots[a.Results[image]] {
			sum[lane] += v
		}
	})
	return a.Results[a.lead():][:a.n]
}

func convert[To, From Float](dst []To, src []From) {
	for j, v := range src[:len(dst)] {
		dst[j] = To(v)
	}
}
