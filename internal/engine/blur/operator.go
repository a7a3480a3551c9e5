package blur

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
)

// Float is the precision that an Operator works in.
type Float interface{ float32 | float64 }

// Operator applies K and Kᵀ to row-major images or volumes of one size. It is not safe for
// concurrent use, and its results do not depend on the number of threads.
type Operator[T Float] struct {
	method method[T]
	size   int
}

// method is one way to convolve. With transpose set it applies Kᵀ. It calls then for each row that is ready.
type method[T Float] interface {
	convolve(dst, src []T, transpose bool, then func(row int))
}

// New prepares the cheapest way to blur volumes of a size with kernel: a pass for each
// axis if it is separable, a sum over its non-zero samples if they are few, or else a
// padded FFT. An image is a volume of one slice. It fails when Check does. Threads below 1 mean every core.
func New[T Float](kernel *engine.Kernel, size engine.Point, threads int) (*Operator[T], error) {
	return NewStrided[T](kernel, size, size[engine.X], size[engine.X]*size[engine.Y], threads)
}

// NewStrided is New for volumes whose rows and slices start so many values apart. The values
// between them are neither read nor written.
func NewStrided[T Float](kernel *engine.Kernel, size engine.Point, rowStride, sliceStride, threads int) (*Operator[T], error) {
	if err := Check(kernel, size); err != nil {
		return nil, err
	}
	g := newGeometry(kernel, size, rowStride, sliceStride, threads)
	build, _ := choose[T](g, normalised(kernel))
	return &Operator[T]{build(), g.offset(g.deep.n-1, g.down.n-1) + g.across.n}, nil
}

// Bytes returns about the most memory that an Operator holds, in either precision, for a kernel that is valid.
func Bytes(kernel *engine.Kernel, size engine.Point) int64 {
	_, values := choose[float64](newGeometry(kernel, size, size[engine.X], 0, 0), normalised(kernel))
	return 8 * int64(values)
}

// choose returns how to build the cheapest method, and about how many values it holds.
func choose[T Float](g geometry, kernel *engine.Kernel) (build func() method[T], values int) {
	// Costs are for a row, in products. Listing a term for a row costs as many as perTerm, and the FFT perSample for each of the torus.
	const perTerm, perSample = 200, 200
	taps := nonZeros(kernel.Pix)
	byTerms, byFFT := taps*(g.across.n+perTerm), perSample*g.across.extended()*g.down.extended()/g.down.n*g.deep.extended()/g.deep.n
	passes := g.deep.taps - 1 + g.down.taps + g.across.taps
	factors, isSeparable := factor[T](kernel)
	switch {
	case isSeparable && passes <= taps+1 && passes*g.across.n <= byFFT:
		return func() method[T] { return newSeparable[T](g, factors) }, separableValues(g)
	case byTerms <= byFFT:
		return func() method[T] { return newDirect[T](g, kernel) }, directValues(g)
	}
	return func() method[T] { return newSpectral[T](g, kernel) }, spectralValues(g)
}

// Apply sets dst to K·src. The two must not overlap, and src must be finite.
func (op *Operator[T]) Apply(dst, src []T) { op.ApplyThen(dst, src, func(int) {}) }

// ApplyThen is Apply, and hands each row to then while it is in the cache, from several goroutines.
// It counts the rows of all slices in turn.
func (op *Operator[T]) ApplyThen(dst, src []T, then func(row int)) {
	op.method.convolve(dst[:op.size], src[:op.size], false, then)
}

// Adjoint sets dst to Kᵀ·src. The two must not overlap, and src must be finite.
func (op *Operator[T]) Adjoint(dst, src []T) {
	op.method.convolve(dst[:op.size], src[:op.size], true, func(int) {})
}

// SquaredNormBound returns an upper bound on ‖K‖² for a kernel that passes Check
// at this size: the largest row sum of |K| times its largest column sum. It is 1
// for a non-negative kernel that is symmetric about each axis.
func SquaredNormBound(kernel *engine.Kernel, size engine.Point) float64 {
	kernel = normalised(kernel)
	for i, v := range kernel.Pix {
		kernel.Pix[i] = math.Abs(v)
	}
	// Column sums vary only near the border, so a small image shows them all.
	for axis, taps := range Size(kernel) {
		size[axis] = min(size[axis], 2*taps-1)
	}
	ones, columnSums := make([]float64, size.Product()), make([]float64, size.Product())
	for i := range ones {
		ones[i] = 1
	}
	magnitudes, err := New[float64](kernel, size, 1)
	if err != nil {
		return math.Inf(1)
	}
	magnitudes.Adjoint(columnSums, ones)
	peak, mass, _ := sums(kernel)
	mass *= peak
	return mass * mass * floats.Max(columnSums)
}

func nonZeros(pix []float64) int {
	return floats.Count(func(v float64) bool { return v != 0 }, pix)
}
