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
	rows, work := make([]pivot.Row, n), make([]float64, n)
	_, symmetric := q.(mat.Symmetric)
	for i := range rows {
		for j := range work {
			if work[j] = q.At(i, j); !symmetric {
				work[j] = work[j]/2 + q.At(j, i)/2
			}
		}
		rows[i] = pivot.Pack(work)
	}
	return rows
}

// gather builds rows from entries given in any order. Repeats add up.
func gather(m, n int, entries func(add func(i, j int, v float64))) []pivot.Row {
	rows := make([]pivot.Row, m)
	entries(func(i, j int, v float64) {
		rows[i].Index, rows[i].Value = append(rows[i].Index, j), append(rows[i].Value, v)
	})
	work := make([]float64, n)
	for i, r := range rows {
		if len(r.Index) != 1 {
			r.AddTo(work, 1)
			rows[i] = pivot.Pack(work)
			clear(work)
		}
	}
	return rows
}
