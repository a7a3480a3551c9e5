//go:build (amd64 || arm64) && !purego

package cosine

import (
	"unsafe"

	"example.com/exactpath/internal/sys/simd"
)

func (p *program) run(slots []slot) {
	kernel := run64Vector
	if !simd.Vector {
		p.runGo(slots)
		return
	} else if simd.Wide {
		kernel = run64Wide
	}
	kernel(&slots[0][0], (*int32)(unsafe.Pointer(&p.steps[0])), len(p.steps), &p.sources[0], &p.weights[0])
}

func load(slots []slot, at []int32, pix []float64, stride int) {
	if !simd.Vector {
		loadGo(slots, at, pix, stride)
		return
	}
	load64Vector(&slots[0][0], &at[0], len(at), &pix[0], stride)
}

func store(pix []float64, stride int, slots []slot, at []int32) {
	if !simd.Vector {
		storeGo(pix, stride, slots, at)
		return
	}
	store64Vector(&slots[0][0], &at[0], len(at), &pix[0], stride)
}

// inFours returns how many of n samples the transposing kernels take.
func inFours(n int) int {
	if !simd.Vector {
		return 0
	}
	return n &^ 3
}

func gather(slots []slot, at []int32, pix []float64, stride int) {
	n := inFours(len(at))
	if n > 0 {
		gather64Vector(&slots[0][0], &at[0], n, &pix[0], stride)
	}
	gatherGo(slots, at[n:], pix[n:], stride)
}

func scatter(pix []float64, stride int, slots []slot, at []int32) {
	n := inFours(len(at))
	if n > 0 {
		scatter64Vector(&slots[0][0], &at[0], n, &pix[0], stride)
	}
	scatterGo(pix[n:], stride, slots, at[n:])
}

func scale(slots []slot, at []int32, gain, bias []float64) {
	if !simd.Vector {
		scaleGo(slots, at, gain, bias)
		return
	}
	var first *float64
	if _ = gain[len(at)*lanes-1]; len(bias) > 0 {
		first = &bias[:len(at)*lanes][0]
	}
	scale64Vector(&slots[0][0], &at[0], len(at), &gain[0], first)
}
