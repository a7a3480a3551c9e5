package blur

// axis is one direction of the image. Its n samples are extended by mirroring to
// n + taps − 1 places, and output i then sums the places i to i + taps − 1, the
// kernel's last tap first. The kernel is never longer than the image, so one
// reflection is enough.
type axis struct{ n, taps int }

// lead is the number of places before the first sample.
func (a axis) lead() int { return a.taps - 1 - a.taps/2 }

func (a axis) extended() int { return a.n + a.taps - 1 }

// source returns the sample shown at a place.
func (a axis) source(place int) int {
	i := place - a.lead()
	switch {
	case i < 0:
		return -1 - i
	case i >= a.n:
		return 2*a.n - 1 - i
	}
	return i
}

// places calls visit for every place that shows sample i.
func (a axis) places(i int, visit func(place int)) {
	for _, place := range [...]int{i, -1 - i, 2*a.n - 1 - i} {
		if place += a.lead(); 0 <= place && place < a.extended() {
			visit(place)
		}
	}
}

// terms calls visit for every term kernel[tap]·src[from] of output i of the
// convolution along a, or of its transpose.
func (a axis) terms(i int, transpose bool, visit func(tap, from int)) {
	if !transpose {
		for tap := range a.taps {
			visit(tap, a.source(i+a.taps-1-tap))
		}
		return
	}
	a.places(i, func(place int) {
		for from := max(0, place-a.taps+1); from <= min(place, a.n-1); from++ {
			visit(from+a.taps-1-place, from)
		}
	})
}

// A padded line holds the n samples between margins of taps − 1, which are the
// mirror image for K and zero for Kᵀ.
func (a axis) padded() int { return a.n + 2*(a.taps-1) }

// shift returns where in a padded line the first output reads for a tap. K has n
// outputs; Kᵀ has one for each place, which fold then adds up.
func (a axis) shift(tap int, transpose bool) int {
	if transpose {
		return tap
	}
	return a.taps/2 + a.taps - 1 - tap
}

// interior returns the samples of a padded line.
func interior[T Float](a axis, line []T) []T { return line[a.taps-1:][:a.n] }

// pad fills the margins of a padded line.
func pad[T Float](a axis, line []T, transpose bool) {
	if transpose {
		clear(line[:a.taps-1])
		clear(line[a.n+a.taps-1 : a.padded()])
		return
	}
	mirror(a, line[a.taps/2:])
}

// mirror fills both ends of an extended line from the samples between them.
func mirror[T Float](a axis, line []T) {
	first, end := a.lead(), a.lead()+a.n
	for k := range first {
		line[first-1-k] = line[first+k]
	}
	for k := range a.taps / 2 {
		line[end+k] = line[end-1-k]
	}
}

// fold is the transpose of mirror: it adds both ends of an extended line onto the
// samples between them, and returns those.
func fold[T Float](a axis, line []T) []T {
	first, end := a.lead(), a.lead()+a.n
	for k := range first {
		line[first+k] += line[first-1-k]
	}
	for k := range a.taps / 2 {
		line[end-1-k] += line[end+k]
	}
	return line[first:end]
}
