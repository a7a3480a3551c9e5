// Command exact writes the AVX2 passes over rows of internal/engine/exact. Their Go twins
// are in that package's edges.go and pixels.go.
package main

//go:generate go run . -out ../../engine/exact/edges_amd64.s -stubs ../../engine/exact/stubs.go -pkg exact
//go:generate go run ../neon ../../engine/exact/edges_amd64.s

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Predicates of VCMPPS and VCMPPD.
const (
	equal   = op.U8(0)
	less    = op.U8(1)
	ordered = op.U8(7)
)

func main() {
	b.ConstraintExpr("amd64,!purego arm64,!purego")
	guessEdges()
	scaleLoads()
	sumEdges()
	passDownhill()
	passUpward()
	sumPixels()
	subtractOutflow()
	b.Generate()
}

// loop walks slices of one length, which is a positive multiple of the step.
type loop struct{ j, n reg.Register }

func newLoop(slice string) loop {
	l := loop{b.GP64(), b.Load(b.Param(slice).Len(), b.GP64())}
	b.XORQ(l.j, l.j)
	return l
}

func (l loop) element(slice string, size uint8) op.Mem {
	return op.Mem{Base: b.Load(b.Param(slice).Base(), b.GP64()), Index: l.j, Scale: size}
}

func (l loop) run(step uint64, body func()) {
	b.Label("loop")
	body()
	b.ADDQ(op.Imm(step), l.j)
	b.CMPQ(l.j, l.n)
	b.JL(op.LabelRef("loop"))
}

func broadcast(instruction func(...op.Op), param string) reg.VecVirtual {
	p, err := b.Param(param).Resolve()
	if err != nil {
		panic(err)
	}
	r := b.YMM()
	instruction(p.Addr, r)
	return r
}

func constant(bits uint64) reg.VecVirtual {
	g, r := b.GP64(), b.YMM()
	b.MOVQ(op.U64(bits), g)
	b.VMOVQ(g, r.AsX())
	b.VPBROADCASTQ(r.AsX(), r)
	return r
}

func guessEdges() {
	b.TEXT("guessEdgesVector", b.NOSPLIT, "func(link []uint16, load, u, next []float32, jump, relativeJump, spare float32)")
	b.Pragma("noescape")
	l := newLoop("link")
	link := l.element("link", 2)
	loadAt, uAt, nextAt := l.element("load", 4), l.element("u", 4), l.element("next", 4)
	jump, relative, spare := broadcast(b.VBROADCASTSS, "jump"), broadcast(b.VBROADCASTSS, "relativeJump"), broadcast(b.VBROADCASTSS, "spare")
	const bothLanes = 1<<32 | 1
	one, linkedBit, roomyBit := constant(0x3f800000*bothLanes), constant(bothLanes), constant(0x100*bothLanes)
	l.run(8, func() {
		load, limit, drop := b.YMM(), b.YMM(), b.YMM()
		b.VMOVUPS(loadAt, load)
		b.VMOVUPS(uAt, limit)
		b.VSUBPS(nextAt, limit, drop)
		b.VFMADD213PS(jump, relative, limit)
		b.VMULPS(load, drop, drop)
		b.VMULPS(load, load, load)

		bits, cut, full, roomy := b.YMM(), b.YMM(), b.YMM(), b.YMM()
		b.VCMPPS(less, drop, limit, cut)
		b.VCMPPS(equal, one, load, full)
		b.VANDPS(full, cut, cut)
		b.VANDNPS(linkedBit, cut, bits)
		b.VCMPPS(less, spare, load, roomy)
		b.VANDPS(roomyBit, roomy, roomy)
		b.VORPS(roomy, bits, bits)
		b.VCMPPS(ordered, drop, drop, drop)
		b.VANDPS(drop, bits, bits)

		packed := b.XMM()
		b.VEXTRACTI128(op.Imm(1), bits, packed)
		b.VPACKUSDW(packed, bits.AsX(), packed)
		b.VMOVDQU(packed, link)
	})
	b.VZEROUPPER()
	b.RET()
}

func scaleLoads() {
	b.TEXT("scaleLoadsVector", b.NOSPLIT, "func(flow []float64, load []float32, capacity float64)")
	b.Pragma("noescape")
	l := newLoop("flow")
	flowAt, loadAt, capacity := l.element("flow", 8), l.element("load", 4), broadcast(b.VBROADCASTSD, "capacity")
	l.run(4, func() {
		flow := b.YMM()
		b.VCVTPS2PD(loadAt, flow)
		b.VMULPD(capacity, flow, flow)
		b.VMOVUPD(flow, flowAt)
	})
	b.VZEROUPPER()
	b.RET()
}

func sumEdges() {
	b.TEXT("sumEdgesVector", b.NOSPLIT, "func(u, next, flow []float64, rho float64, variation, gap *[4]float64)")
	b.Pragma("noescape")
	l := newLoop("u")
	uAt, nextAt, flowAt := l.element("u", 8), l.element("next", 8), l.element("flow", 8)
	rho, magnitude := broadcast(b.VBROADCASTSD, "rho"), constant(1<<63-1)
	variation, gap := constant(0), constant(0)
	l.run(4, func() {
		drop, size, carried := b.YMM(), b.YMM(), b.YMM()
		b.VMOVUPD(uAt, drop)
		b.VSUBPD(nextAt, drop, drop)
		b.VCMPPD(ordered, drop, drop, size)
		b.VANDPD(size, drop, drop)
		b.VANDPD(magnitude, drop, size)
		b.VADDPD(size, variation, variation)
		b.VMULPD(rho, size, size)
		b.VMULPD(flowAt, drop, carried)
		b.VSUBPD(carried, size, size)
		b.VADDPD(size, gap, gap)
	})
	b.VMOVUPD(variation, op.Mem{Base: b.Load(b.Param("variation"), b.GP64())})
	b.VMOVUPD(gap, op.Mem{Base: b.Load(b.Param("gap"), b.GP64())})
	b.VZEROUPPER()
	b.RET()
}

func passDownhill() {
	b.TEXT("passDownhillVector", b.NOSPLIT, "func(u, next, flow []float64, link []uint16, cutBits uint64, scale, margin float64) int")
	b.Pragma("noescape")
	l := newLoop("u")
	uAt, nextAt, flowAt, linkAt := l.element("u", 8), l.element("next", 8), l.element("flow", 8), l.element("link", 2)
	scale, margin := broadcast(b.VBROADCASTSD, "scale"), broadcast(b.VBROADCASTSD, "margin")
	cutBits, spread := b.Load(b.Param("cutBits"), b.GP64()), b.GP64()
	b.MOVQ(op.U64(1|1<<15|1<<30|1<<45), spread) // takes bit k to bit 16k, and no other to such a place
	lowest := b.GP64()
	b.MOVQ(op.U64(0x0001000100010001), lowest)
	l.run(4, func() {
		size, drop, load, sure, words := b.YMM(), b.YMM(), b.YMM(), b.GP64(), b.GP64()
		b.VMOVUPD(uAt, size)
		b.VSUBPD(nextAt, size, drop)
		b.VMULPD(scale, size, size)
		b.VMULPD(scale, drop, drop)
		b.VMULPD(flowAt, scale, load)
		b.VMULPD(load, drop, drop)
		b.VMULPD(size, size, size)
		b.VFMADD213PD(margin, margin, size)
		b.VCMPPD(less, drop, size, drop)
		b.VMOVMSKPD(drop, sure.As32())
		b.IMULQ(spread, sure)
		b.ANDQ(lowest, sure)
		b.IMUL3Q(op.U32(0xffff), sure, sure)
		b.MOVQ(linkAt, words)
		b.ORQ(words, sure)
		b.ANDQ(cutBits, sure)
		b.CMPQ(sure, cutBits)
		b.JNE(op.LabelRef("done"))
	})
	b.Label("done")
	b.Store(l.j, b.ReturnIndex(0))
	b.VZEROUPPER()
	b.RET()
}

// passUpward stops before the four edges of which it would overload one.
func passUpward() {
	b.TEXT("passUpwardVector", b.NOSPLIT, "func(u, above, flow []float64, link []uint16, laneBits *[4]uint64, rho float64) int")
	b.Pragma("noescape")
	l := newLoop("u")
	uAt, aboveAt, flowAt, linkAt := l.element("u", 8), l.element("above", 8), l.element("flow", 8), l.element("link", 2)
	rho, magnitude, zero, laneBits := broadcast(b.VBROADCASTSD, "rho"), constant(1<<63-1), constant(0), b.YMM()
	b.VMOVUPD(op.Mem{Base: b.Load(b.Param("laneBits"), b.GP64())}, laneBits)
	l.run(4, func() {
		sent, flow, over := b.YMM(), b.YMM(), b.YMM()
		b.VBROADCASTSD(linkAt, sent)
		b.VANDPD(laneBits, sent, sent)
		b.VCMPPD(less, sent, zero, sent)
		b.VANDPD(uAt, sent, sent)
		b.VMOVUPD(flowAt, flow)
		b.VSUBPD(sent, flow, flow)
		b.VANDPD(magnitude, flow, over)
		b.VCMPPD(less, over, rho, over)
		b.VTESTPD(over, over)
		b.JNZ(op.LabelRef("done"))
		b.VMOVUPD(flow, flowAt)
		b.VADDPD(aboveAt, sent, sent)
		b.VMOVUPD(sent, aboveAt)
	})
	b.Label("done")
	b.Store(l.j, b.ReturnIndex(0))
	b.VZEROUPPER()
	b.RET()
}
