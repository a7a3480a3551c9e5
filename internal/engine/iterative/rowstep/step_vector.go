//go:build (amd64 || arm64) && !purego

package rowstep

import (
	"unsafe"

	"example.com/exactpath/internal/sys/simd"
)

// stepVectors runs the assembly, if this processor can.
func stepVectors[T Float](p *Params[T], row *Row[T], below, above []T, cols int) bool {
	if !simd.Vector {
		return false
	}
	kernel := choose[T](step32Vector, step32Wide, step64Vector, step64Wide)
	n := Stride(cols)
	var metric, rightWeight, downWeight *float32
	if p.Kind&Weighted != 0 {
		metric, rightWeight, downWeight = first(row.Metric, n), first(row.RightWeight, n), first(row.DownWeight, n)
	}
	kernel.(func(_, _ int, _, _, _, _, _, _ *T, _, _, _ *float32, _, _, _, _, _ T))(
		int(p.Kind), cols,
		first(row.U, n), first(below, n), first(row.Right, n), first(row.Down, n), first(above, n), first(row.Data, n),
		metric, rightWeight, downWeight,
		p.Sigma, p.Tau, p.Rho, p.Gamma, p.Floor)
	return true
}

// ascendVectors runs the assembly, if this processor can.
func ascendVectors[T Float](p *Params[T], row *SlopeRow[T], cols int) bool {
	if !simd.Vector {
		return false
	}
	kernel, n := choose[T](ascend32Vector, ascend32Wide, ascend64Vector, ascend64Wide), Stride(cols)
	kernel.(func(_, _ int, _, _, _ *T, _ *float32, _, _ T))(
		int(p.Kind), cols, first(row.Slope, n), first(row.Blurred, n), first(row.Data, n), first(row.Weight, n), p.Sigma, p.Gamma)
	return true
}

// choose returns the kernel for T and this processor.
func choose[T Float](singleVector, singleWide, doubleVector, doubleWide any) any {
	switch single := unsafe.Sizeof(T(0)) == 4; {
	case single && simd.Wide:
		return singleWide
	case single:
		return singleVector
	case simd.Wide:
		return doubleWide
	}
	return doubleVector
}

// first returns the start of s, having checked that it holds n values.
func first[T Float](s []T, n int) *T { return &s[:n][0] }
