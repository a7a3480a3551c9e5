//go:build (amd64 || arm64) && !purego

package cosine

import (
	"unsafe"

	"example.com/exactpath/internal/sys/simd"
)

// either returns the kernel for T's precision, as an F.
func either[T Float, F any](single, double any) F {
	if unsafe.Sizeof(T(0)) == 4 {
		return single.(F)
	}
	return double.(F)
}

type mover[T Float] = func(slots *T, at *int32, n int, pix *T, stride int)

func run[T Float](p *program, slots []Slot[T]) {
	var single, double any = run32Vector, run64Vector
	if !simd.Vector {
		runGo(p, slots)
		return
	} else if simd.Wide {
		single, double = run32Wide, run64Wide
	}
	weights := either[T, unsafe.Pointer](unsafe.Pointer(unsafe.SliceData(p.singles)), unsafe.Pointer(&p.weights[0]))
	kernel := either[T, func(*T, *int32, int, *int32, *T)](single, double)
	kernel(&slots[0][0], (*int32)(unsafe.Pointer(&p.steps[0])), len(p.steps), &p.sources[0], (*T)(weights))
}

func load[T Float](slots []Slot[T], at []int32, pix []T, stride int) {
	if _ = pix[(len(at)-1)*stride+lanes-1]; !simd.Vector {
		loadGo(slots, at, pix, stride)
		return
	}
	either[T, mover[T]](load32Vector, load64Vector)(&slots[0][0], &at[0], len(at), &pix[0], stride)
}

func store[T Float](pix []T, stride int, slots []Slot[T], at []int32) {
	if _ = pix[(len(at)-1)*stride+lanes-1]; !simd.Vector {
		storeGo(pix, stride, slots, at)
		return
	}
	either[T, mover[T]](store32Vector, store64Vector)(&slots[0][0], &at[0], len(at), &pix[0], stride)
}

// inSquares returns how many of n samples the transposing kernels take.
func inSquares[T Float](n int) int {
	if !simd.Vector {
		return 0
	}
	return n - n%either[T, int](8, 4)
}

func gather[T Float](slots []Slot[T], at []int32, pix []T, stride int) {
	n := inSquares[T](len(at))
	if _ = pix[(lanes-1)*stride+len(at)-1]; n > 0 {
		either[T, mover[T]](gather32Vector, gather64Vector)(&slots[0][0], &at[0], n, &pix[0], stride)
	}
	gatherGo(slots, at[n:], pix[n:], stride)
}

func scatter[T Float](pix []T, stride int, slots []Slot[T], at []int32) {
	n := inSquares[T](len(at))
	if _ = pix[(lanes-1)*stride+len(at)-1]; n > 0 {
		either[T, mover[T]](scatter32Vector, scatter64Vector)(&slots[0][0], &at[0], n, &pix[0], stride)
	}
	scatterGo(pix[n:], stride, slots, at[n:])
}

func multiply[T Float](slots []Slot[T], at []int32, gain []T, sign T) {
	if _ = gain[len(at)*lanes-1]; !simd.Vector {
		multiplyGo(slots, at, gain, sign)
		return
	}
	either[T, func(*T, *int32, int, *T, T)](multiply32Vector, multiply64Vector)(&slots[0][0], &at[0], len(at), &gain[0], sign)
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
