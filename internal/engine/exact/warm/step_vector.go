//go:build (amd64 || arm64) && !purego

package warm

import "example.com/exactpath/internal/sys/simd"

func vectorKernels() []Kernel {
	var found []Kernel
	if simd.Wide {
		found = append(found, Kernel{
			"wide", checked(gaussianWide), checked(poissonWide), unpacked(gaussianRunWide), unpacked(poissonRunWide),
			checkedDouble(gaussianDoubleWide), checkedDouble(poissonDoubleWide),
		})
	}
	if simd.Vector {
		found = append(found, Kernel{
			"vector", checked(gaussianVector), checked(poissonVector), unpacked(gaussianRunVector), unpacked(poissonRunVector), nil, nil,
		})
	}
	return found
}

// checked does the bounds check that assembly cannot.
func checked(asm func(pixels, flows *float32, width, n int, sigma, tau, rho float32)) step {
	return func(near rows, width, from, to int, sigma, tau, rho float32) {
		_, _ = near.pixels[2*planes*width+to], near.flows[2*planes*width-1]
		asm(&near.pixels[planes*width+from], &near.flows[planes*width+from], width, to-from, sigma, tau, rho)
	}
}

func checkedDouble(asm func(pixels, flows *float32, width, n int, sigma, tau, nextSigma, nextTau, rho float32)) double {
	return func(near rows, width, from, to int, first, second stepSize, rho float32) {
		_, _ = near.pixels[(doubleRows+2)*planes*width+to-1], near.flows[((doubleRows+2)*planes-1)*width+to-1]
		asm(&near.pixels[from], &near.flows[from], width, to-from, first.sigma, first.tau, second.sigma, second.tau, rho)
	}
}

// unpacked hands a run over. Its slices have one length, and a vector more may be read of u.
func unpacked(asm func(
	u, w, right, down, behind, uBelow, downAbove, uBehind, behindInFront *float32, n int, sigma, sigmaAcross, tau, rho, weight float32,
)) runStep {
	return func(r *run) {
		asm(&r.u[0], &r.w[0], &r.right[0], &r.down[0], &r.behind[0], &r.uBelow[0], &r.downAbove[0], &r.uBehind[0], &r.behindInFront[0],
			len(r.u), r.sigma, r.sigmaAcross, r.tau, r.rho, r.weight)
	}
}
