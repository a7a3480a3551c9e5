package sparsechol

import (
	"context"

	"example.com/exactpath/internal/num/dense"
)

// Band is the factor of a matrix in its own order, stored as a band.
type Band struct {
	n, width int
	// Each column has its diagonal, width entries below, and three zeros that
	// let four neighbours span the same rows.
	values []float64
}

// NewBand factorises a, whose bandwidth b it finds, in nb² operations and 8nb bytes.
func NewBand(ctx context.Context, a Matrix) (*Band, error) {
	t, err := readTriangle(a)
	if err != nil {
		return nil, err
	}
	f := &Band{n: len(t.diagonal)}
	for _, e := range t.entries {
		f.width = max(f.width, int(e.row-e.col))
	}
	f.values = make([]float64, f.n*f.stride())
	for _, e := range t.entries {
		f.column(int(e.col))[e.row-e.col] += e.value
	}
	for j, diagonal := range t.diagonal {
		if j%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		column := f.column(j)
		column[0] = diagonal
		f.subtractEarlier(j)
		if err := finishColumn(column[:f.width+1], diagonal, j); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func (f *Band) stride() int { return f.width + 4 }

func (f *Band) column(j int) []float64 { return f.values[j*f.stride():][:f.stride()] }

// subtractEarlier takes L[j,k]·L[j:,k] from column j, for every k < j.
func (f *Band) subtractEarlier(j int) {
	column, k := f.column(j), max(0, j-f.width)
	from := func(k int) []float64 { return f.column(k)[j-k:] }
	for ; k+4 <= j; k += 4 {
		a, b, c, d := from(k), from(k+1), from(k+2), from(k+3)
		dense.Axpy4(-a[0], -b[0], -c[0], -d[0], a, b, c, d, column[:len(a)])
	}
	for ; k < j; k++ {
		a := from(k)
		dense.Axpy(-a[0], a, column)
	}
}

// Len returns the number of A's rows.
func (f *Band) Len() int { return f.n }

// NonZeros returns the number of entries in L's band, with the diagonal.
func (f *Band) NonZeros() int { return f.n*(f.width+1) - f.width*(f.width+1)/2 }

// Solve replaces x with A⁻¹x, in 4nb operations.
func (f *Band) Solve(x []float64) {
	checkLength(x, f.n)
	rows := func(j int) []float64 { return x[j:min(j+f.stride(), f.n)] }
	whole := f.n &^ 3
	for j := 0; j < whole; j += 4 {
		forwardFour(f.column(j), f.column(j+1), f.column(j+2), f.column(j+3), rows(j))
	}
	for j := whole; j < f.n; j++ {
		forwardOne(f.column(j), rows(j))
	}
	for j := f.n - 1; j >= whole; j-- {
		backwardOne(f.column(j), rows(j))
	}
	for j := whole - 4; j >= 0; j -= 4 {
		backwardFour(f.column(j), f.column(j+1), f.column(j+2), f.column(j+3), rows(j))
	}
}
