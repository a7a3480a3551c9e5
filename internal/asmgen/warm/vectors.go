package main

import (
	"math"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vectors hides how AVX2 and AVX-512 differ on float32 lanes.
type vectors struct {
	name  string
	lanes int
}

const (
	ordered              = 7 // the VCMPPS predicate "neither is NaN"
	smallerSignedAsFirst = 2 // the VRANGEPS control "least magnitude, with the first source's sign"
)

func (v vectors) wide() bool { return v.lanes == 16 }

func (v vectors) new() reg.VecVirtual {
	if v.wide() {
		return b.ZMM()
	}
	return b.YMM()
}

func (v vectors) param(name string) reg.VecVirtual {
	p, err := b.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	r := v.new()
	b.VBROADCASTSS(p.Addr, r)
	return r
}

func (v vectors) constant(x float32) reg.VecVirtual {
	bits, r := b.GP32(), v.new()
	b.MOVL(op.U32(math.Float32bits(x)), bits)
	b.VMOVD(bits, r.AsX())
	b.VBROADCASTSS(r.AsX(), r)
	return r
}

func (v vectors) load(from op.Mem) reg.VecVirtual {
	r := v.new()
	b.VMOVUPS(from, r)
	return r
}

// limits holds 1, and either −1 or, with AVX-512, the table by which VFIXUPIMMPS turns NaN into 0.
type limits struct{ one, other reg.VecVirtual }

func (v vectors) limits() limits {
	if v.wide() {
		return limits{v.constant(1), v.constant(math.Float32frombits(0x11111188))}
	}
	return limits{v.constant(1), v.constant(-1)}
}

// clampOrZero clamps x to [−1, 1], and turns NaN into 0.
func (v vectors) clampOrZero(x reg.VecVirtual, l limits) {
	if v.wide() {
		b.VFIXUPIMMPS(op.Imm(0), l.other, x, x)
		b.VRANGEPS(op.Imm(smallerSignedAsFirst), l.one, x, x)
		return
	}
	valid := v.new()
	b.VCMPPS(op.Imm(ordered), x, x, valid)
	b.VMAXPS(l.other, x, x)
	b.VMINPS(l.one, x, x)
	b.VANDPS(valid, x, x)
}

// shiftDown returns each lane's right neighbour. x is stored at xAt, and next follows it.
func (v vectors) shiftDown(x, next reg.VecVirtual, xAt op.Mem) op.Op {
	if !v.wide() {
		return xAt.Offset(4)
	}
	r := v.new()
	b.VALIGND(op.Imm(1), x, next, r)
	return r
}

// shiftUp returns each lane's left neighbour, where before precedes x.
func (v vectors) shiftUp(before, x reg.VecVirtual) reg.VecVirtual {
	r := v.new()
	if v.wide() {
		b.VALIGND(op.Imm(15), before, x, r)
		return r
	}
	b.VPERM2F128(op.Imm(0x21), x, before, r)
	b.VPALIGNR(op.Imm(12), r, x, r)
	return r
}
