//go:build (amd64 || arm64) && !purego

package group

import (
	"testing"

	"example.com/exactpath/internal/sys/simd"
)

func TestNarrowerKernels(t *testing.T) {
	defer func(vector, wide bool) { simd.Vector, simd.Wide = vector, wide }(simd.Vector, simd.Wide)
	for _, simd.Vector = range []bool{simd.Vector, false} {
		simd.Wide = false
		eachShape(t, checkMatch)
		eachShape(t, checkApply)
	}
}
