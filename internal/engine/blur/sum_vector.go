//go:build (amd64 || arm64) && !purego

package blur

import (
	"slices"
	"unsafe"

	"example.com/exactpath/internal/sys/simd"
)

func weightedSum[T Float](dst, src []T, offsets []int, weights []T) {
	size := int(unsafe.Sizeof(weights[0]))
	if !simd.Vector || len(dst)*size < 32 || len(offsets) == 0 {
		weightedSumGo(dst, src, offsets, weights)
		return
	}
	var kernel any
	switch wide := simd.Wide && len(dst)*size >= 64; {
	case size == 4 && wide:
		kernel = sum32Wide
	case size == 4:
		kernel = sum32Vector
	case wide:
		kernel = sum64Wide
	default:
		kernel = sum64Vector
	}
	_ = src[slices.Min(offsets) : slices.Max(offsets)+len(dst)] // the assembly checks no bounds
	kernel.(func(_, _ *T, _ int, _ *int, _ *T, _ int))(&dst[0], &src[0], len(dst), &offsets[0], &weights[0], len(offsets))
}
