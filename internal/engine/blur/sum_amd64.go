//go:build !purego

package blur

import (
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"
)

var (
	useAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useAVX512 = useAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
)

func weightedSum[T Float](dst, src []T, offsets []int, weights []T) {
	size := int(unsafe.Sizeof(weights[0]))
	if !useAVX2 || len(dst)*size < 32 || len(offsets) == 0 {
		weightedSumGo(dst, src, offsets, weights)
		return
	}
	var kernel any
	switch wide := useAVX512 && len(dst)*size >= 64; {
	case size == 4 && wide:
		kernel = sum32AVX512
	case size == 4:
		kernel = sum32AVX2
	case wide:
		kernel = sum64AVX512
	default:
		kernel = sum64AVX2
	}
	_ = src[slices.Min(offsets) : slices.Max(offsets)+len(dst)] // the assembly checks no bounds
	kernel.(func(_, _ *T, _ int, _ *int, _ *T, _ int))(&dst[0], &src[0], len(dst), &offsets[0], &weights[0], len(offsets))
}

func tapsPerFFT() int {
	if useAVX2 {
		return 8 * portableTapsPerFFT
	}
	return portableTapsPerFFT
}
