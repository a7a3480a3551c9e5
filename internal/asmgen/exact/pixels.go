package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const flowParams = "r, l, d, a, b, f *float64"

// flowsOf returns what emits a load of the flows to the right, downward and behind, and their net outflow.
func flowsOf(l loop) func() (leaving [3]reg.VecVirtual, outflow reg.VecVirtual) {
	var at []op.Mem
	for _, name := range []string{"r", "l", "d", "a", "b", "f"} {
		at = append(at, op.Mem{Base: b.Load(b.Param(name), b.GP64()), Index: l.j, Scale: 8})
	}
	return func() (leaving [3]reg.VecVirtual, outflow reg.VecVirtual) {
		for axis := range leaving {
			net := b.YMM()
			leaving[axis] = b.YMM()
			b.VMOVUPD(at[2*axis], leaving[axis])
			b.VSUBPD(at[2*axis+1], leaving[axis], net)
			if axis > 0 {
				b.VADDPD(net, outflow, net)
			}
			outflow = net
		}
		return leaving, outflow
	}
}

func sumPixels() {
	b.TEXT("sumPixelsVector", b.NOSPLIT, "func(u, w []float64, "+flowParams+", size float64, sums *[5][4]float64)")
	b.Pragma("noescape")
	l := newLoop("u")
	uAt, wAt, flows := l.element("u", 8), l.element("w", 8), flowsOf(l)
	size, magnitude := broadcast(b.VBROADCASTSD, "size"), constant(1<<63-1)
	sums := [5]reg.VecVirtual{b.YMM(), b.YMM(), b.YMM(), b.YMM(), b.YMM()}
	for _, sum := range sums {
		b.VXORPD(sum, sum, sum)
	}
	misfits, excesses, imbalance, mostWithin, mostAcross := sums[0], sums[1], sums[2], sums[3], sums[4]
	l.run(4, func() {
		leaving, outflow := flows()
		for axis, most := range []reg.VecVirtual{mostWithin, mostWithin, mostAcross} {
			b.VANDPD(magnitude, leaving[axis], leaving[axis])
			b.VMAXPD(leaving[axis], most, most)
		}
		u, excess := b.YMM(), b.YMM()
		b.VMOVUPD(uAt, u)
		b.VMOVUPD(wAt, excess)
		b.VSUBPD(u, excess, excess)
		b.VFMADD231PD(excess, excess, misfits)
		b.VSUBPD(outflow, excess, excess)
		b.VFMADD231PD(excess, excess, excesses)
		b.VANDPD(magnitude, excess, excess)
		b.VANDPD(magnitude, u, u)
		b.VADDPD(size, u, u)
		b.VDIVPD(u, excess, excess)
		b.VADDPD(excess, imbalance, imbalance)
	})
	out := b.Load(b.Param("sums"), b.GP64())
	for k, sum := range sums {
		b.VMOVUPD(sum, op.Mem{Base: out, Disp: 32 * k})
	}
	b.VZEROUPPER()
	b.RET()
}

func subtractOutflow() {
	b.TEXT("subtractOutflowVector", b.NOSPLIT, "func(u, w []float64, "+flowParams+", centre float64)")
	b.Pragma("noescape")
	l := newLoop("u")
	uAt, wAt, flows := l.element("u", 8), l.element("w", 8), flowsOf(l)
	centre := broadcast(b.VBROADCASTSD, "centre")
	l.run(4, func() {
		_, outflow := flows()
		w, u := b.YMM(), b.YMM()
		b.VMOVUPD(wAt, w)
		b.VSUBPD(centre, w, u)
		b.VSUBPD(outflow, u, u)
		b.VSUBPD(w, w, w)
		b.VADDPD(w, u, u)
		b.VMOVUPD(u, uAt)
	})
	b.VZEROUPPER()
	b.RET()
}
