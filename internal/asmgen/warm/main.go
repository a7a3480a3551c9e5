// Command warm writes the row kernels of internal/engine/exact/warm.
package main

//go:generate go run . -out ../../engine/exact/warm/step_amd64.s -stubs ../../engine/exact/warm/stubs_amd64.go -pkg warm

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	b.ConstraintExpr("!purego")
	for _, v := range []vectors{{"AVX2", 8}, {"AVX512", 16}} {
		v.step("gaussian", false)
		v.step("poisson", true)
	}
	b.Generate()
}

// step emits one iteration on n pixels of a row. See step.go for its Go twin.
func (v vectors) step(name string, poisson bool) {
	b.TEXT(name+v.name, b.NOSPLIT, "func(row *float32, width, n int, sigma, tau, rho float32)")
	b.Pragma("noescape")
	uAt := b.Load(b.Param("row"), b.GP64())
	width := b.Load(b.Param("width"), b.GP64())
	n := b.Load(b.Param("n"), b.GP64())
	planes := func(count int) reg.Register {
		p := b.GP64()
		b.IMUL3Q(op.I32(4*count), width, p)
		b.ADDQ(uAt, p)
		return p
	}
	downAt, rightAt, wAt, uBelowAt, aboveAt := planes(1), planes(2), planes(3), planes(4), planes(-3)
	j := b.GP64()
	b.XORQ(j, j)
	at := func(base reg.Register) op.Mem { return op.Mem{Base: base, Index: j, Scale: 4} }

	sigma, tau, rho := v.param("sigma"), v.param("tau"), v.param("rho")
	one, minusOne, half := v.constant(1), v.constant(-1), v.constant(0.5)
	push := func(u reg.VecVirtual, neighbour op.Op, flowAt op.Mem) reg.VecVirtual {
		flow := v.new()
		b.VSUBPS(neighbour, u, flow)
		if poisson {
			sum := v.new()
			b.VADDPS(neighbour, u, sum)
			b.VDIVPS(sum, flow, flow)
		}
		b.VFMADD213PS(flowAt, sigma, flow)
		v.clampOrZero(flow, minusOne, one)
		b.VMOVUPS(flow, flowAt)
		return flow
	}

	before, u := v.new(), v.new()
	b.VBROADCASTSS(at(rightAt).Offset(-4), before)
	b.VMOVUPS(at(uAt), u)

	b.Label("loop")
	ahead := v.new()
	b.VMOVUPS(at(uAt).Offset(4*v.lanes), ahead)
	right := push(u, v.shiftDown(u, ahead, at(uAt)), at(rightAt))
	down := push(u, at(uBelowAt), at(downAt))

	out := v.shiftUp(before, right)
	b.VMOVAPS(right, before)
	b.VSUBPS(out, right, out)
	b.VSUBPS(at(aboveAt), down, down)
	b.VADDPS(down, out, out)

	misfit := v.new()
	b.VSUBPS(at(wAt), u, misfit)
	if poisson {
		b.VMULPS(rho, out, out)
		b.VFMADD231PS(u, out, misfit)
		b.VFNMADD213PS(u, tau, misfit)
		b.VMULPS(half, u, u)
		b.VMAXPS(u, misfit, u)
	} else {
		b.VADDPS(out, misfit, misfit)
		b.VFNMADD231PS(tau, misfit, u)
	}
	b.VMOVUPS(u, at(uAt))
	b.VMOVAPS(ahead, u)
	b.ADDQ(op.Imm(uint64(v.lanes)), j)
	b.CMPQ(j, n)
	b.JL(op.LabelRef("loop"))
	b.VZEROUPPER()
	b.RET()
}
