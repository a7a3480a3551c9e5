// Command warm writes the row kernels of internal/engine/exact/warm.
package main

//go:generate go run . -out ../../engine/exact/warm/step_amd64.s -stubs ../../engine/exact/warm/stubs.go -pkg warm
//go:generate go run ../neon ../../engine/exact/warm/step_amd64.s

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	b.ConstraintExpr("amd64,!purego arm64,!purego")
	for _, v := range []vectors{{"Vector", 8}, {"Wide", 16}} {
		v.step("gaussian", false)
		v.step("poisson", true)
		v.runStep("gaussianRun", false)
		v.runStep("poissonRun", true)
		if v.wide() { // the others have too few registers, and wait less for memory
			v.doubleStep("gaussianDouble", false)
			v.doubleStep("poissonDouble", true)
		}
	}
	b.Generate()
}

// arrays holds the addresses that a step reads. The last three are nil in a plane.
type arrays struct {
	u, w, right, down, uBelow, downAbove reg.Register
	behind, uBehind, behindInFront       reg.Register
}

func param(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

// step emits one iteration on n pixels of a row. See step.go for its Go twin.
func (v vectors) step(name string, poisson bool) {
	b.TEXT(name+v.name, b.NOSPLIT, "func(pixels, flows *float32, width, n int, sigma, tau, rho float32)")
	b.Pragma("noescape")
	pixels, flows, width := param("pixels"), param("flows"), param("width")
	planes := func(row reg.Register, count int) reg.Register {
		p := b.GP64()
		b.IMUL3Q(op.I32(4*count), width, p)
		b.ADDQ(row, p)
		return p
	}
	a := arrays{u: pixels, w: planes(pixels, 1), uBelow: planes(pixels, 2), down: flows, right: planes(flows, 1), downAbove: planes(flows, -2)}
	left := v.new()
	b.VBROADCASTSS(op.Mem{Base: a.right, Disp: -4}, left)
	v.iterate(a, left, poisson)
}

// runStep emits one iteration on whole rows of a slice.
func (v vectors) runStep(name string, poisson bool) {
	b.TEXT(name+v.name, b.NOSPLIT, "func(u, w, right, down, behind, uBelow, downAbove, uBehind, behindInFront *float32, "+
		"n int, sigma, sigmaAcross, tau, rho, weight float32)")
	b.Pragma("noescape")
	v.iterate(arrays{
		u: param("u"), w: param("w"), right: param("right"), down: param("down"), uBelow: param("uBelow"), downAbove: param("downAbove"),
		behind: param("behind"), uBehind: param("uBehind"), behindInFront: param("behindInFront"),
	}, v.constant(0), poisson)
}

// A formula emits the arithmetic of an iteration, with its constants.
type formula struct {
	vectors
	limits
	rho, half reg.VecVirtual // nil under the Gaussian loss
}

func (v vectors) formula(poisson bool) formula {
	f := formula{vectors: v, limits: v.limits()}
	if poisson {
		f.rho, f.half = v.param("rho"), v.constant(0.5)
	}
	return f
}

// push returns an edge's new flow.
func (f formula) push(u reg.VecVirtual, neighbour, old op.Op, sigma reg.VecVirtual) reg.VecVirtual {
	flow := f.new()
	b.VSUBPS(neighbour, u, flow)
	if f.rho != nil {
		sum := f.new()
		b.VADDPS(neighbour, u, sum)
		b.VDIVPS(sum, flow, flow)
	}
	b.VFMADD213PS(old, sigma, flow)
	f.clampOrZero(flow, f.limits)
	return flow
}

// outflow returns that within a slice. The last lane of before is the flow into the first pixel.
func (f formula) outflow(before, right, down reg.VecVirtual, above op.Op) reg.VecVirtual {
	out, along := f.shiftUp(before, right), f.new()
	b.VSUBPS(out, right, out)
	b.VSUBPS(above, down, along)
	b.VADDPS(along, out, out)
	return out
}

// relax returns the pixels' new values. It overwrites out.
func (f formula) relax(u, out, tau reg.VecVirtual, w op.Op) reg.VecVirtual {
	next := f.new()
	b.VSUBPS(w, u, next)
	if f.rho == nil {
		b.VADDPS(out, next, next)
		b.VFNMADD213PS(u, tau, next)
		return next
	}
	b.VMULPS(f.rho, out, out)
	b.VFMADD231PS(u, out, next)
	b.VFNMADD213PS(u, tau, next)
	b.VMULPS(f.half, u, out)
	b.VMAXPS(out, next, next)
	return next
}

// iterate emits the loop.
func (v vectors) iterate(a arrays, before reg.VecVirtual, poisson bool) {
	n, j := param("n"), b.GP64()
	b.XORQ(j, j)
	at := func(base reg.Register) op.Mem { return op.Mem{Base: base, Index: j, Scale: 4} }

	sigma, tau, f := v.param("sigma"), v.param("tau"), v.formula(poisson)
	var sigmaAcross, weight reg.VecVirtual
	if a.behind != nil {
		sigmaAcross, weight = v.param("sigmaAcross"), v.param("weight")
	}
	u := v.load(at(a.u))
	push := func(neighbour op.Op, flowAt op.Mem, sigma reg.VecVirtual) reg.VecVirtual {
		flow := f.push(u, neighbour, flowAt, sigma)
		b.VMOVUPS(flow, flowAt)
		return flow
	}

	b.Label("loop")
	ahead := v.load(at(a.u).Offset(4 * v.lanes))
	right := push(v.shiftDown(u, ahead, at(a.u)), at(a.right), sigma)
	out := f.outflow(before, right, push(at(a.uBelow), at(a.down), sigma), at(a.downAbove))
	b.VMOVAPS(right, before)
	if a.behind != nil {
		behind := push(at(a.uBehind), at(a.behind), sigmaAcross)
		b.VSUBPS(at(a.behindInFront), behind, behind)
		b.VFMADD231PS(weight, behind, out)
	}
	b.VMOVUPS(f.relax(u, out, tau, at(a.w)), at(a.u))
	b.VMOVAPS(ahead, u)
	b.ADDQ(op.Imm(uint64(v.lanes)), j)
	b.CMPQ(j, n)
	b.JL(op.LabelRef("loop"))
	b.VZEROUPPER()
	b.RET()
}
