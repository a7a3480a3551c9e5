package pivot

import (
	"iter"
	"math"
	"slices"

	"example.com/exactpath/internal/num/dense"
)

// Row is a vector, dense if Index is nil. An index may not repeat.
type Row struct {
	Index []int
	Value []float64
}

// Pack returns a copy of v in the form that is cheaper to multiply.
func Pack(v []float64) Row {
	r := Wrap(v)
	if r.Index == nil {
		return r.Clone()
	}
	return r
}

// Wrap is Pack, but keeps v if it is dense.
func Wrap(v []float64) Row {
	count := 0
	for _, a := range v {
		if a != 0 {
			count++
		}
	}
	if count > 1 && 6*count > len(v) {
		return Row{Value: v}
	}
	r := Row{Index: make([]int, 0, count), Value: make([]float64, 0, count)}
	for j, a := range v {
		if a != 0 {
			r.Index, r.Value = append(r.Index, j), append(r.Value, a)
		}
	}
	return r
}

// Clone returns a copy of r whose values may be changed.
func (r Row) Clone() Row { return Row{Index: r.Index, Value: slices.Clone(r.Value)} }

// Dot returns the product of r and x.
func (r Row) Dot(x []float64) float64 {
	if r.Index == nil {
		return dense.Dot(r.Value, x)
	}
	var sum float64
	for k, j := range r.Index {
		sum += r.Value[k] * x[j]
	}
	return sum
}

// AddTo adds alpha·r to y.
func (r Row) AddTo(y []float64, alpha float64) {
	if alpha == 0 {
		return
	}
	if r.Index == nil {
		dense.Axpy(alpha, r.Value, y)
		return
	}
	for k, j := range r.Index {
		y[j] += alpha * r.Value[k]
	}
}

// entries yields the index and value of each stored entry.
func (r Row) entries() iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for k, a := range r.Value {
			if !yield(r.column(k), a) {
				return
			}
		}
	}
}

func (r Row) column(k int) int {
	if r.Index == nil {
		return k
	}
	return r.Index[k]
}

func (r Row) at(j int) float64 {
	if r.Index == nil {
		return r.Value[j]
	}
	for k, index := range r.Index {
		if index == j {
			return r.Value[k]
		}
	}
	return 0
}

// absDot returns Σ|rⱼxⱼ|, the size against which Dot's rounding is measured.
func (r Row) absDot(x []float64) float64 {
	var sum float64
	for j, a := range r.entries() {
		sum += math.Abs(a * x[j])
	}
	return sum
}

// multiply sets y to the product of the matrix with these rows and x.
func multiply(y []float64, rows []Row, x []float64) {
	for i, r := range rows {
		y[i] = r.Dot(x)
	}
}

// largest returns the greatest magnitude in v, ignoring NaN.
func largest(v []float64) float64 {
	var most float64
	for _, a := range v {
		if a = math.Abs(a); a > most {
			most = a
		}
	}
	return most
}

// Span returns the first column in which r is not zero, and its entries from there
// to the last such. They are nil if there are none, or more than width.
func (r Row) Span(width int) (first int, values []float64) {
	first, last := math.MaxInt, -1
	for j, a := range r.entries() {
		if a != 0 {
			first, last = min(first, j), max(last, j)
		}
	}
	if last < 0 || last-first >= width {
		return 0, nil
	}
	for j := first; j <= last; j++ {
		values = append(values, r.at(j))
	}
	return first, values
}
