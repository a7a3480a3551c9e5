package blur

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/parallel"
)

// Float is the precision that an Operator works in.
type Float interface{ float32 | float64 }

// Operator applies K and Kᵀ to row-major images of one size. It is not safe for
// concurrent use, and its results do not depend on the number of threads.
type Operator[T Float] struct {
	method method[T]
	size   int
}

// method is one way to convolve. With transpose set it applies Kᵀ. It calls then for each row that is ready.
type method[T Float] interface {
	convolve(dst, src []T, transpose bool, then func(row int))
}

// New prepares the cheapest way to blur rows×cols images with kernel: two passes
// if it is separable, a sum over its non-zero samples if they are few, or else a
// padded FFT. It fails when Check does. Threads below 1 mean every core.
func New[T Float](kernel *engine.Kernel, rows, cols, threads int) (*Operator[T], error) {
	return NewStrided[T](kernel, rows, cols, cols, threads)
}

// NewStrided is New for images whose rows start stride values apart. The values
// between rows are neither read nor written.
func NewStrided[T Float](kernel *engine.Kernel, rows, cols, stride, threads int) (*Operator[T], error) {
	if err := Check(kernel, rows, cols); err != nil {
		return nil, err
	}
	kernel = normalised(kernel)
	g := newGeometry(kernel, rows, cols, stride, threads)
	op := &Operator[T]{size: (rows-1)*stride + cols}
	taps := nonZeros(kernel.Pix)
	down, across, isSeparable := factor[T](kernel)
	switch {
	case isSeparable && len(down)+len(across) <= min(taps+1, tapsPerFFT()):
		op.method = newSeparable[T](g, down, across)
	case taps <= tapsPerFFT():
		op.method = newDirect[T](g, kernel)
	default:
		op.method = newSpectral[T](g, kernel)
	}
	return op, nil
}

// Apply sets dst to K·src. The two must not overlap, and src must be finite.
func (op *Operator[T]) Apply(dst, src []T) { op.ApplyThen(dst, src, func(int) {}) }

// ApplyThen is Apply, and hands each row to then while it is in the cache, from several goroutines.
func (op *Operator[T]) ApplyThen(dst, src []T, then func(row int)) {
	op.method.convolve(dst[:op.size], src[:op.size], false, then)
}

// Adjoint sets dst to Kᵀ·src. The two must not overlap, and src must be finite.
func (op *Operator[T]) Adjoint(dst, src []T) {
	op.method.convolve(dst[:op.size], src[:op.size], true, func(int) {})
}

// SquaredNormBound returns an upper bound on ‖K‖² for a kernel that passes Check
// at this size: the largest row sum of |K| times its largest column sum. It is 1
// for a non-negative kernel that is symmetric about both axes.
func SquaredNormBound(kernel *engine.Kernel, rows, cols int) float64 {
	kernel = normalised(kernel)
	for i, v := range kernel.Pix {
		kernel.Pix[i] = math.Abs(v)
	}
	// Column sums vary only near the border, so a small image shows them all.
	rows, cols = min(rows, 2*kernel.Rows), min(cols, 2*kernel.Cols)
	ones, columnSums := make([]float64, rows*cols), make([]float64, rows*cols)
	for i := range ones {
		ones[i] = 1
	}
	magnitudes, err := New[float64](kernel, rows, cols, 1)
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

// geometry is what every method knows of the image and the kernel.
type geometry struct {
	down, across    axis
	stride, threads int
}

func newGeometry(kernel *engine.Kernel, rows, cols, stride, threads int) geometry {
	const pixelsPerThread = 1 << 15 // fewer do not repay waking a thread
	return geometry{
		down:    axis{n: rows, taps: kernel.Rows},
		across:  axis{n: cols, taps: kernel.Cols},
		stride:  stride,
		threads: min(parallel.Threads(threads), 1+rows*cols/pixelsPerThread),
	}
}

// eachLine calls do for every i below n, giving each worker runs of neighbours.
func (g geometry) eachLine(n int, do func(worker, i int)) {
	const run = 64
	parallel.For(g.threads, (n+run-1)/run, func(worker, k int) {
		for i := k * run; i < min(n, (k+1)*run); i++ {
			do(worker, i)
		}
	})
}
