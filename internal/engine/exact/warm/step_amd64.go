//go:build !purego

package warm

import "golang.org/x/sys/cpu"

func vectorKernels() []Kernel {
	var found []Kernel
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		found = append(found, Kernel{"avx512", checked(gaussianAVX512), checked(poissonAVX512)})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		found = append(found, Kernel{"avx2", checked(gaussianAVX2), checked(poissonAVX2)})
	}
	return found
}

// checked does the bounds check that assembly cannot.
func checked(asm func(row *float32, width, n int, sigma, tau, rho float32)) step {
	return func(rows []float32, width, from, to int, sigma, tau, rho float32) {
		_ = rows[2*planes*width+to]
		asm(&rows[planes*width+from], width, to-from, sigma, tau, rho)
	}
}
