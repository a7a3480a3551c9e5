package core

import (
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core/internal/pivot"
)

// rowsOf copies the m×n matrix a.
func rowsOf(a mat.Matrix, m, n int) []pivot.Row {
	if sparse, ok := a.(mat.NonZeroDoer); ok && m > 0 {
		return gather(m, n, sparse.DoNonZero)
	}
	rows, work := make([]pivot.Row, m), make([]float64, n)
	for i := range rows {
		rows[i] = pivot.Pack(mat.Row(work, i, a))
	}
	return rows
}

// symmetricRows copies the symmetric part of the n×n matrix q, which may be missing.
func symmetricRows(q mat.Matrix, n int) []pivot.Row {
	if size, _ := dims(q); size == 0 {
		return gather(n, n, func(func(i, j int, v float64)) {})
	}
	if sparse, ok := q.(mat.NonZeroDoer); ok {
		return gather(n, n, func(add func(i, j int, v float64)) {
			sparse.DoNonZero(func(i, j int, v float64) {
				add(i, j, v/2)
				add(j, i, v/2)
			})
		})
	}
	full := make([]float64, n*n)
	if symmetric, ok := q.(*mat.SymDense); ok {
		upper := symmetric.RawSymmetric()
		for i := range n {
			for j, v := range upper.Data[i*upper.Stride:][i:n] {
				full[i*n+i+j], full[(i+j)*n+i] = v, v
			}
		}
	} else {
		for i := range n {
			for j := range i + 1 {
				v := q.At(i, j)/2 + q.At(j, i)/2
				full[i*n+j], full[j*n+i] = v, v
			}
		}
	}
	rows := make([]pivot.Row, n)
	for i := range rows {
		rows[i] = pivot.Wrap(full[i*n : (i+1)*n])
	}
	return rows
}

// gather builds rows from entries given in any order. Repeats add up.
func gather(m, n int, entries func(add func(i, j int, v float64))) []pivot.Row {
	rows, index, value := make([]pivot.Row, m), make([]int, m), make([]float64, m)
	for i := range rows { // a bound needs no more room than this
		rows[i] = pivot.Row{Index: index[i : i : i+1], Value: value[i : i : i+1]}
	}
	entries(func(i, j int, v float64) {
		rows[i].Index, rows[i].Value = append(rows[i].Index, j), append(rows[i].Value, v)
	})
	work := make([]float64, n)
	for i, r := range rows {
		if len(r.Index) > 1 {
			r.AddTo(work, 1)
			rows[i] = pivot.Pack(work)
			clear(work)
		}
	}
	return rows
}
