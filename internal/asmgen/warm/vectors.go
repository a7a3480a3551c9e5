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

// clampOrZero clamps x to [lo, hi], where lo is −hi, and turns NaN into 0.
func (v vectors) clampOrZero(x, lo, hi reg.VecVirtual) {
	if v.wide() {
		valid := b.K()
		b.VCMPPS(op.Imm(ordered), x, x, valid)
		b.VRANGEPS_Z(op.Imm(smallerSignedAsFirst), hi, x, valid, x)
		return
	}
	valid := v.new()
	b.VCMPPS(op.Imm(ordered), x, x, valid)
	b.VMAXPS(lo, x, x)
	b.VMINPS(hi, x, x)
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
