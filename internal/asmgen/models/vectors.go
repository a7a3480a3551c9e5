package main

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vectors hides how AVX2 and AVX-512, and float32 and float64, differ.
type vectors struct {
	bytes int // in a register
	size  int // bytes in a lane
}

type vec = reg.VecVirtual

func (v vectors) lanes() int   { return v.bytes / v.size }
func (v vectors) wide() bool   { return v.bytes == 64 }
func (v vectors) single() bool { return v.size == 4 }
func (v vectors) elem() string { return fmt.Sprint("float", 8*v.size) }

// function starts a function. In its parameters, %[1]s is the type of a lane.
func (v vectors) function(name, params string) {
	set := "AVX2"
	if v.wide() {
		set = "AVX512"
	}
	b.TEXT(fmt.Sprint(name, 8*v.size, set), b.NOSPLIT, "func("+fmt.Sprintf(params, v.elem())+")")
	b.Pragma("noescape")
}

func integer(param string) reg.Register { return b.Load(b.Param(param), b.GP64()) }

func (v vectors) new() vec {
	if v.wide() {
		return b.ZMM()
	}
	return b.YMM()
}

// emit writes the instruction of this precision with the given sources, in the
// assembler's order, and returns its new destination.
func (v vectors) emit(single, double func(...op.Op), sources ...op.Op) vec {
	return v.into(v.new(), single, double, sources...)
}

func (v vectors) into(dst vec, single, double func(...op.Op), sources ...op.Op) vec {
	if v.single() {
		single(append(sources, dst)...)
	} else {
		double(append(sources, dst)...)
	}
	return dst
}

func (v vectors) load(m op.Op) vec       { return v.emit(b.VMOVUPS, b.VMOVUPD, m) }
func (v vectors) broadcast(m op.Op) vec  { return v.emit(b.VBROADCASTSS, b.VBROADCASTSD, m) }
func (v vectors) add(x vec, y op.Op) vec { return v.emit(b.VADDPS, b.VADDPD, y, x) }
func (v vectors) sub(x vec, y op.Op) vec { return v.emit(b.VSUBPS, b.VSUBPD, y, x) }
func (v vectors) mul(x vec, y op.Op) vec { return v.emit(b.VMULPS, b.VMULPD, y, x) }
func (v vectors) div(x vec, y op.Op) vec { return v.emit(b.VDIVPS, b.VDIVPD, y, x) }
func (v vectors) min(x vec, y op.Op) vec { return v.emit(b.VMINPS, b.VMINPD, y, x) }
func (v vectors) max(x vec, y op.Op) vec { return v.emit(b.VMAXPS, b.VMAXPD, y, x) }
func (v vectors) sqrt(x vec) vec         { return v.emit(b.VSQRTPS, b.VSQRTPD, x) }

// loadSingles loads float32 values, whatever the lanes hold.
func (v vectors) loadSingles(m op.Mem) vec { return v.emit(b.VMOVUPS, b.VCVTPS2PD, m) }

// addProduct overwrites sum with sum + x·y.
func (v vectors) addProduct(sum, x vec, y op.Op) vec {
	return v.into(sum, b.VFMADD231PS, b.VFMADD231PD, y, x)
}

// scaleAdd overwrites x with x·y + z.
func (v vectors) scaleAdd(x, y vec, z op.Op) vec {
	return v.into(x, b.VFMADD213PS, b.VFMADD213PD, z, y)
}

func (v vectors) zero() vec {
	r := v.new()
	b.VXORPS(r, r, r)
	return r
}

func (v vectors) constant(x float64) vec {
	word, bits, low := math.Float64bits(x), b.GP64(), b.XMM()
	if v.single() {
		word = uint64(math.Float32bits(float32(x)))
	}
	b.MOVQ(op.U64(word), bits)
	b.VMOVQ(bits, low)
	return v.broadcast(low)
}

// stacked returns a constant that takes no register. AVX2 has only 16, and avo
// would hand out AVX-512's others without a word.
func (v vectors) stacked(x float64) op.Op {
	if v.wide() {
		return v.constant(x)
	}
	slot := b.AllocLocal(v.bytes)
	b.VMOVUPS(v.constant(x), slot)
	return slot
}

// shiftUp returns each lane's left neighbour, where before precedes x.
func (v vectors) shiftUp(before, x vec) vec {
	if v.wide() {
		return v.emit(b.VALIGND, b.VALIGNQ, op.Imm(uint64(v.lanes()-1)), before, x)
	}
	r := v.new()
	b.VPERM2F128(op.Imm(0x21), x, before, r)
	b.VPALIGNR(op.Imm(uint64(16-v.size)), r, x, r)
	return r
}

// inverseRoot returns a function that emits 1/√x. In single precision it is the
// processor's estimate after one Newton step.
func (v vectors) inverseRoot(one vec) func(x vec) vec {
	if !v.single() {
		return func(x vec) vec { return v.div(one, v.sqrt(x)) }
	}
	minusHalf, threeHalves := v.stacked(-0.5), v.stacked(1.5)
	return func(x vec) vec {
		r := v.new()
		if v.wide() {
			b.VRSQRT14PS(x, r)
		} else {
			b.VRSQRTPS(x, r)
		}
		return v.mul(r, v.scaleAdd(v.mul(r, r), v.mul(x, minusHalf), threeHalves))
	}
}
