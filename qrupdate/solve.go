package qrupdate

import (
	"slices"

	"example.com/exactpath/internal/num/dense"
)

// Solve replaces each x, of length n, with R⁻¹x, in n² operations. Up to eight
// vectors share one pass over R. For a large R, that pass takes most of the time.
func (r *R) Solve(xs ...[]float64) { r.solveAll(xs, r.solveOne, r.solveRows) }

// SolveTrans is Solve with R⁻ᵀ. SolveTrans and then Solve apply (AᵀA)⁻¹.
func (r *R) SolveTrans(xs ...[]float64) { r.solveAll(xs, r.solveTransOne, r.solveTransRows) }

func (r *R) solveAll(xs [][]float64, one func([]float64), many func([]dense.Row)) {
	n := r.Len()
	for _, x := range xs {
		checkLength(x, n)
	}
	for group := range slices.Chunk(xs, dense.Lanes) {
		if len(group) == 1 {
			one(group[0])
			continue
		}
		r.rows = slices.Grow(r.rows[:0], n)[:n]
		clear(r.rows)
		for lane, x := range group {
			for i, v := range x {
				r.rows[i][lane] = v
			}
		}
		many(r.rows)
		for lane, x := range group {
			for i := range x {
				x[i] = r.rows[i][lane]
			}
		}
	}
}

func (r *R) solveOne(x []float64) {
	r.sweepUp(func(j, lo, hi int) {
		a, b, c, d := r.block(j, lo)
		dense.Axpy4(-x[j], -x[j+1], -x[j+2], -x[j+3], a, b, c, d, x[lo:hi])
	}, func(lo, hi int) {
		for j := hi - 1; j >= lo; j-- {
			column := r.columns[j]
			x[j] /= column[j]
			for i := lo; i < j; i++ {
				x[i] -= column[i] * x[j]
			}
		}
	})
}

func (r *R) solveTransOne(x []float64) {
	r.sweepDown(0, func(j, lo, hi int) {
		a, b, c, d := r.block(j, lo)
		s0, s1, s2, s3 := dense.Dot4(a, b, c, d, x[lo:hi])
		x[j], x[j+1], x[j+2], x[j+3] = x[j]-s0, x[j+1]-s1, x[j+2]-s2, x[j+3]-s3
	}, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			column := r.columns[j]
			for i := lo; i < j; i++ {
				x[j] -= column[i] * x[i]
			}
			x[j] /= column[j]
		}
	})
}

func (r *R) solveRows(x []dense.Row) {
	r.sweepUp(func(j, lo, hi int) {
		var negated [4]dense.Row
		for i := range negated {
			subtractRow(&negated[i], 1, &x[j+i])
		}
		a, b, c, d := r.block(j, lo)
		dense.Axpy4Rows(&negated, a, b, c, d, x[lo:hi])
	}, func(lo, hi int) {
		for j := hi - 1; j >= lo; j-- {
			column := r.columns[j]
			divideRow(&x[j], column[j])
			for i := lo; i < j; i++ {
				subtractRow(&x[i], column[i], &x[j])
			}
		}
	})
}

func (r *R) solveTransRows(x []dense.Row) {
	r.sweepDown(0, func(j, lo, hi int) {
		var sums [4]dense.Row
		a, b, c, d := r.block(j, lo)
		dense.Dot4Rows(&sums, a, b, c, d, x[lo:hi])
		for i := range sums {
			subtractRow(&x[j+i], 1, &sums[i])
		}
	}, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			column := r.columns[j]
			for i := lo; i < j; i++ {
				subtractRow(&x[j], column[i], &x[i])
			}
			divideRow(&x[j], column[j])
		}
	})
}

func subtractRow(from *dense.Row, times float64, x *dense.Row) {
	for lane := range from {
		from[lane] -= times * x[lane]
	}
}

func divideRow(x *dense.Row, by float64) {
	for lane := range x {
		x[lane] /= by
	}
}
