//go:build !purego

package rowstep

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

var (
	useAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useAVX512 = useAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
)

// stepVectors runs the assembly, if this processor can.
func stepVectors[T Float](p *Params[T], row *Row[T], below, above []T, cols int) bool {
	if !useAVX2 {
		return false
	}
	kernel := choose[T](step32AVX2, step32AVX512, step64AVX2, step64AVX512)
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
	if !useAVX2 {
		return false
	}
	kernel, n := choose[T](ascend32AVX2, ascend32AVX512, ascend64AVX2, ascend64AVX512), Stride(cols)
	kernel.(func(_, _ int, _, _, _ *T, _ *float32, _, _ T))(
		int(p.Kind), cols, first(row.Slope, n), first(row.Blurred, n), first(row.Data, n), first(row.Weight, n), p.Sigma, p.Gamma)
	return true
}

// choose returns the kernel for T and this processor.
func choose[T Float](singleAVX2, singleAVX512, doubleAVX2, doubleAVX512 any) any {
	switch single := unsafe.Sizeof(T(0)) == 4; {
	case single && useAVX512:
		return singleAVX512
	case single:
		return singleAVX2
	case useAVX512:
		return doubleAVX512
	}
	return doubleAVX2
}

// first returns the start of s, having checked that it holds n values.
func first[T Float](s []T, n int) *T { return &s[:n][0] }
