//go:build !purego

package group

import "testing"

func TestNarrowerKernels(t *testing.T) {
	defer func(avx2, avx512 bool) { useAVX2, useAVX512 = avx2, avx512 }(useAVX2, useAVX512)
	for _, useAVX2 = range []bool{useAVX2, false} {
		useAVX512 = false
		checkMatch(t)
		checkApply(t)
	}
}
