//go:build (amd64 || arm64) && !purego

package rowstep

import (
	"unsafe"

	"example.com/exactpath/internal/sys/simd"
)

// stepVectors runs the assembly, if this processor can.
func stepVectors[T Float](p *Params[T], row *Row[T], below, above []T, depth *Depth[T], cols int) bool {
	if !simd.Vector {
		return false
	}
	n := Stride(cols)
	var metric, rightWeight, downWeight *float32
	if p.Kind&Weighted != 0 {
		metric, rightWeight, downWeight = first(row.Metric, n), first(row.RightWeight, n), first(row.DownWeight, n)
	}
	u, right, down, data := first(row.U, n), first(row.Right, n), first(row.Down, n), first(row.Data, n)
	if p.Kind&Volume == 0 {
		kernel := choose[T](step32Vector, step32Wide, step64Vector, step64Wide)
		kernel.(func(_, _ int, _, _, _, _, _, _ *T, _, _, _ *float32, _, _, _, _, _ T))(
			int(p.Kind), cols, u, first(below, n), right, down, first(above, n), data,
			metric, rightWeight, downWeight, p.Sigma, p.Tau, p.Rho, p.Gamma, p.Floor)
		return true
	}
	var deepWeight *float32
	if p.Kind&Weighted != 0 {
		deepWeight = first(depth.DeepWeight, n)
	}
	kernel := choose[T](stepVolume32Vector, stepVolume32Wide, stepVolume64Vector, stepVolume64Wide)
	kernel.(func(_, _ int, _, _, _, _, _, _ *T, _, _, _ *float32, _, _, _, _, _ T, _, _, _ *T, _ *float32, _, _ T))(
		int(p.Kind), cols, u, first(below, n), right, down, first(above, n), data,
		metric, rightWeight, downWeight, p.Sigma, p.Tau, p.Rho, p.Gamma, p.Floor,
		first(depth.Behind, n), first(depth.Deep, n), first(depth.Front, n), deepWeight, p.DeepSigma, p.Beta)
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
