// Command codec writes the AVX2 conversions of 8- and 16-bit samples for
// internal/codec. Their Go twins are in that package's coding.go.
package main

//go:generate go run . -out ../../codec/small_amd64.s -stubs ../../codec/stubs.go -pkg codec
//go:generate go run ../neon ../../codec/small_amd64.s

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Predicates of VCMPPD.
const (
	less      = op.U8(1)
	unordered = op.U8(3)
	atLeast   = op.U8(13)
)

func main() {
	b.ConstraintExpr("amd64,!purego arm64,!purego")
	widen()
	narrow("narrowBytes", func(lane uint8, from reg.VecVirtual, to op.Mem) { b.VPEXTRB(op.U8(4*lane), from, to) })
	narrow("narrowWords", func(lane uint8, from reg.VecVirtual, to op.Mem) { b.VPEXTRW(op.U8(2*lane), from, to) })
	b.Generate()
}

func broadcast(name string) reg.VecVirtual {
	p, err := b.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	all := b.YMM()
	b.VBROADCASTSD(p.Addr, all)
	return all
}

func broadcastInt(name string) reg.VecVirtual {
	all := b.XMM()
	b.VMOVD(b.Load(b.Param(name), b.GP32()), all)
	b.VPBROADCASTD(all, all)
	return all
}

func loadShuffle(name string) reg.VecVirtual {
	shuffle := b.XMM()
	b.VMOVDQU(op.Mem{Base: b.Load(b.Param(name), b.GP64())}, shuffle)
	return shuffle
}

func widen() {
	b.TEXT("widen", b.NOSPLIT, "func(dst []float64, src *byte, stride int, first, second *[16]byte, sign int32, mul, add, div float64)")
	b.Pragma("noescape")
	b.Doc("widen decodes a positive multiple of 4 samples. For each four, it loads 16 bytes",
		"at the first and at the third, and shuffles two samples out of each.")
	dst, n := b.Load(b.Param("dst").Base(), b.GP64()), b.Load(b.Param("dst").Len(), b.GP64())
	src, stride := b.Load(b.Param("src"), b.GP64()), b.Load(b.Param("stride"), b.GP64())
	first, second, sign := loadShuffle("first"), loadShuffle("second"), broadcastInt("sign")
	mul, add, div := broadcast("mul"), broadcast("add"), broadcast("div")

	b.Label("loop")
	low, high, v := b.XMM(), b.XMM(), b.YMM()
	b.VMOVDQU(op.Mem{Base: src}, low)
	b.VMOVDQU(op.Mem{Base: src, Index: stride, Scale: 2}, high)
	b.VPSHUFB(first, low, low)
	b.VPSHUFB(second, high, high)
	b.VPOR(high, low, low)
	b.VPXOR(sign, low, low) // with the next, this extends the sign bit
	b.VPSUBD(sign, low, low)
	b.VCVTDQ2PD(low, v)
	b.VMULPD(mul, v, v)
	b.VADDPD(add, v, v)
	b.VDIVPD(div, v, v)
	b.VMOVUPD(v, op.Mem{Base: dst})
	b.LEAQ(op.Mem{Base: src, Index: stride, Scale: 4}, src)
	b.ADDQ(op.U8(32), dst)
	b.SUBQ(op.U8(4), n)
	b.JG(op.LabelRef("loop"))
	b.VZEROUPPER()
	b.RET()
}

func narrow(name string, store func(lane uint8, from reg.VecVirtual, to op.Mem)) {
	b.TEXT(name, b.NOSPLIT, "func(dst *byte, stride int, src []float64, order *[16]byte, low int32, scale, shift, levels, top float64) (left, clipped int)")
	b.Pragma("noescape")
	b.Doc(name + " encodes a positive multiple of 4 samples, and stops before four that have a NaN.")
	dst, stride := b.Load(b.Param("dst"), b.GP64()), b.Load(b.Param("stride"), b.GP64())
	src, left := b.Load(b.Param("src").Base(), b.GP64()), b.Load(b.Param("src").Len(), b.GP64())
	order, low := loadShuffle("order"), broadcastInt("low")
	scale, shift, levels, top := broadcast("scale"), broadcast("shift"), broadcast("levels"), broadcast("top")
	zero, clipped, bits := b.YMM(), b.GP64(), b.GP64()
	b.VXORPD(zero, zero, zero)
	b.XORQ(clipped, clipped)

	b.Label("loop")
	v, under, over, n := b.YMM(), b.YMM(), b.YMM(), b.XMM()
	b.VMULPD(op.Mem{Base: src}, scale, v)
	b.VADDPD(shift, v, v)
	b.VCMPPD(unordered, v, v, under)
	b.VTESTPD(under, under)
	b.JNE(op.LabelRef("done"))
	b.VCMPPD(less, zero, v, under)
	b.VCMPPD(atLeast, levels, v, over)
	b.VORPD(under, over, over)
	b.VMOVMSKPD(over, bits.As32())
	b.POPCNTQ(bits, bits)
	b.ADDQ(bits, clipped)
	b.VMAXPD(zero, v, v)
	b.VMINPD(top, v, v)
	b.VCVTTPD2DQY(v, n)
	b.VPADDD(low, n, n)
	b.VPSHUFB(order, n, n)
	for lane := uint8(0); lane < 4; lane += 2 {
		store(lane, n, op.Mem{Base: dst})
		store(lane+1, n, op.Mem{Base: dst, Index: stride, Scale: 1})
		b.LEAQ(op.Mem{Base: dst, Index: stride, Scale: 2}, dst)
	}
	b.ADDQ(op.U8(32), src)
	b.SUBQ(op.U8(4), left)
	b.JG(op.LabelRef("loop"))

	b.Label("done")
	b.Store(left, b.Return("left"))
	b.Store(clipped, b.Return("clipped"))
	b.VZEROUPPER()
	b.RET()
}
