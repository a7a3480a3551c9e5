package jump

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/cosine"
)

// Operators holds L⁺ and K in the cosine basis, for one size of image.
type Operators struct {
	rows, cols, threads int
	kernel              *engine.Kernel
	grid                *cosine.Grid
	inverse             cosine.Spectrum
	blur                cosine.Spectrum // nil for the identity
	gram                cosine.Spectrum // made when first needed
}

// NewOperators takes a kernel that is Symmetric, or nil.
func NewOperators(rows, cols int, kernel *engine.Kernel, threads int) *Operators {
	o := &Operators{rows: rows, cols: cols, kernel: kernel, threads: cosine.Threads(threads, rows*cols), grid: cosine.New(rows, cols, threads)}
	down, across := cosine.Eigenvalues(rows), cosine.Eigenvalues(cols)
	o.inverse = o.grid.Tabulate(func(y, x int) float64 {
		if y+x == 0 {
			return 0
		}
		return 1 / (down[y] + across[x])
	})
	if kernel != nil {
		o.blur = o.response(kernel)
	}
	return o
}

// Symmetric reports whether a kernel is its own mirror image about both axes through its centre.
func Symmetric(kernel *engine.Kernel) bool {
	const rounding = 0x1p-46
	allowed := rounding * floats.Norm(kernel.Pix, math.Inf(1))
	at := func(y, x int) float64 {
		if y >= kernel.Rows || x >= kernel.Cols {
			return 0
		}
		return kernel.Pix[y*kernel.Cols+x]
	}
	for i, v := range kernel.Pix {
		y, x := i/kernel.Cols, i%kernel.Cols
		if math.Abs(v-at(kernel.Rows/2*2-y, x)) > allowed || math.Abs(v-at(y, kernel.Cols/2*2-x)) > allowed {
			return false
		}
	}
	return true
}

// response returns the eigenvalues of K.
func (o *Operators) response(kernel *engine.Kernel) cosine.Spectrum {
	waves := func(n, taps int) [][]float64 {
		table := make([][]float64, n)
		for k := range table {
			for tap := range taps {
				table[k] = append(table[k], math.Cos(math.Pi*float64(k*(tap-taps/2)%(2*n))/float64(n)))
			}
		}
		return table
	}
	down, across, largest := waves(o.rows, kernel.Rows), waves(o.cols, kernel.Cols), floats.Norm(kernel.Pix, math.Inf(1))
	for x, wave := range across {
		across[x] = make([]float64, kernel.Rows)
		for i, v := range kernel.Pix {
			across[x][i/kernel.Cols] += v / largest * wave[i%kernel.Cols]
		}
	}
	sum := floats.Sum(across[0])
	return o.grid.Tabulate(func(y, x int) float64 { return floats.Dot(down[y], across[x]) / sum })
}

// Serves reports whether these are the operators of that size and kernel.
func (o *Operators) Serves(rows, cols int, kernel *engine.Kernel) bool {
	return o.rows == rows && o.cols == cols && o.kernel == kernel
}

// Solve replaces an image by L⁺ times it.
func (o *Operators) Solve(image []float64) { o.filter(image, o.inverse) }

// Gram replaces an image by L⁺K²L⁺ times it.
func (o *Operators) Gram(image []float64) {
	if o.gram == nil {
		o.gram = o.grid.NewSpectrum()
		if copy(o.gram, o.inverse); o.blur != nil {
			floats.Mul(o.gram, o.blur)
		}
		floats.Mul(o.gram, o.gram)
	}
	o.filter(image, o.gram)
}

func (o *Operators) filter(image []float64, gain cosine.Spectrum) {
	o.grid.Load(image)
	o.grid.Filter(gain, nil)
	o.grid.Store(image)
}
