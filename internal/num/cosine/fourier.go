package cosine

// Lanes is the number of real lines that a Fourier transforms together.
const Lanes = lanes

// Fourier is a discrete Fourier transform of one length, for convolutions. It works on Slots.
type Fourier[T Float] struct {
	// Samples and Results list the slot of each sample, before Forward and after Inverse.
	// Spectrum lists the slots that lie between the two.
	Samples, Spectrum, Results []int32
	Slots                      int
	forward, inverse           *program
}

// NewFourier plans a transform of complex lines. Its inverse multiplies by n.
func NewFourier[T Float](n int) *Fourier[T] {
	b := newBuilder(n)
	forward := b.finish(b.fourier(b.start(upTo(n))))
	return pair[T](b, forward, b.finish(b.backward(b.start(forward.outputs))))
}

// NewRealFourier plans a transform of real lines of an even length. Its inverse multiplies by n.
// Spectrum lists the real part of coefficient k at k, and its imaginary part at n − 1 − k.
// The frequencies are k + ½, so none is its own conjugate, and what wraps around changes its sign.
func NewRealFourier[T Float](n int) *Fourier[T] {
	b := newBuilder(n)
	half := b.rootsOf(2 * n)
	mix := func(x []value, matrix [2][2]complex128) {
		for k := range n / 2 {
			y := b.product(2, []value{x[k], x[n-1-k]}, func(row, col int) complex128 { return matrix[row][col] })
			x[k], x[n-1-k] = y[0], y[1]
		}
	}
	x := b.start(upTo(n))
	for j := range x {
		x[j].factor = half(j)
	}
	x = b.fourier(x)
	mix(x, [2][2]complex128{{0.5, 0.5}, {-0.5i, 0.5i}})
	forward := b.finish(x)

	x = b.start(forward.outputs)
	mix(x, [2][2]complex128{{1, 1i}, {1, -1i}})
	x = b.backward(x)
	for j := range x {
		x[j] = b.product(1, x[j:j+1], func(_, _ int) complex128 { return half(-j) })[0]
	}
	return pair[T](b, forward, b.finish(x))
}

func pair[T Float](b *builder, forward, inverse *program) *Fourier[T] {
	for _, p := range []*program{forward, inverse} {
		for _, w := range p.weights {
			p.singles = append(p.singles, complex64(w))
		}
	}
	return &Fourier[T]{forward.inputs, forward.outputs, inverse.outputs, b.slots, forward, inverse}
}

// Forward turns Samples into Spectrum.
func (f *Fourier[T]) Forward(slots []Slot[T]) { run(f.forward, slots[:f.Slots]) }

// Inverse turns Spectrum into Results.
func (f *Fourier[T]) Inverse(slots []Slot[T]) { run(f.inverse, slots[:f.Slots]) }

// FastLength returns the even length from n up that is cheapest to transform.
func FastLength(n int) (best int) {
	const perStage = 2 // a stage's loads and stores, as so many products
	least := 0
	for length := n + n%2; length <= 2*n; length += 2 {
		cost := 0
		for rest := length; rest > 1; rest /= radix(rest) {
			cost += length * (radix(rest) + perStage)
		}
		if best == 0 || cost < least {
			best, least = length, cost
		}
	}
	return best
}

// Load fills the slots at from a strip of Lanes columns, a row for each.
func Load[T Float](slots []Slot[T], at []int32, pix []T, stride int) {
	load(slots, at, pix, stride)
}

// Store undoes Load.
func Store[T Float](pix []T, stride int, slots []Slot[T], at []int32) {
	store(pix, stride, slots, at)
}

// Gather fills the slots at from a band of Lanes rows, a column for each.
func Gather[T Float](slots []Slot[T], at []int32, pix []T, stride int) {
	gather(slots, at, pix, stride)
}

// Scatter undoes Gather.
func Scatter[T Float](pix []T, stride int, slots []Slot[T], at []int32) {
	scatter(pix, stride, slots, at)
}

// Multiply multiplies the slots at by complex gains, laid out as slots. A sign of −1 takes their conjugates, and 1 themselves.
func Multiply[T Float](slots []Slot[T], at []int32, gain []T, sign T) {
	multiply(slots, at, gain, sign)
}
