// Package simd says which of the assembly kernels this processor can run.
package simd

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// Vector stands for the kernels of 256 bits: AVX2, or pairs of NEON registers, which every
// arm64 has. Wide stands for those of AVX-512. Only tests change them.
var (
	Vector = runtime.GOARCH == "arm64" || cpu.X86.HasAVX2 && cpu.X86.HasFMA
	Wide   = Vector && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
)
