//go:build (amd64 || arm64) && !purego

package dense

import "example.com/exactpath/internal/sys/simd"

var vector = simd.Vector
