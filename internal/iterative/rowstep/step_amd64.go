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
	var kernel any
	switch single := unsafe.Sizeof(p.Tau) == 4; {
	case single && useAVX512:
		kernel = step32AVX512
	case single:
		kernel = step32AVX2
	case useAVX512:
		kernel = step64AVX512
	default:
		kernel = step64AVX2
	}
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

// first returns the start of s, having checked that it holds n values.
func first[T Float](s []T, n int) *T { return &s[:n][0] }
