//go:build (amd64 || arm64) && !purego

package blur

import (
	"testing"

	"example.com/exactpath/internal/sys/simd"
)

func TestNarrowerKernels(t *testing.T) {
	defer func(vector, wide bool) { simd.Vector, simd.Wide = vector, wide }(simd.Vector, simd.Wide)
	for _, simd.Vector = range []bool{simd.Vector, false} {
		simd.Wide = false
		checkDefinitionAndAdjoint[float32](t, 1e-5)
	}
}
