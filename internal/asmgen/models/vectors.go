package main

import (
	"fmt"
	"math"
	"strings"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// vectors hides how AVX2 and AVX-512, and float32 and float64, differ.
type vectors struct {
	bytes int // in a register
	size  int // bytes in a lane
	ways  int // vectors worked on side by side, to hide the instructions' latency
}

// vec is one operand for each way, or one that all ways share.
type vec []op.Op

func (v vectors) lanes() int   { return v.bytes / v.size }
func (v vectors) wide() bool   { return v.bytes == 64 }
func (v vectors) single() bool { return v.size == 4 }
func (v vectors) elem() string { return fmt.Sprint("float", 8*v.size) }

// function starts a function. In its parameters, %[1]s is the type of a lane.
func (v vectors) function(name, params string) {
	set := "Vector"
	if v.wide() {
		set = "Wide"
	}
	b.TEXT(fmt.Sprint(name, 8*v.size, set), b.NOSPLIT, "func("+strings.ReplaceAll(params, "%[1]s", v.elem())+")")
	b.Pragma("noescape")
}

func integer(param string) reg.Register { return b.Load(b.Param(param), b.GP64()) }

func (v vectors) register() reg.VecVirtual {
	if v.wide() {
		return b.ZMM()
	}
	return b.YMM()
}

// each returns the value whose parts part gives.
func (v vectors) each(part func(way int) op.Op) vec {
	x := make(vec, v.ways)
	for way := range x {
		x[way] = part(way)
	}
	return x
}

func (v vectors) new() vec { return v.each(func(int) op.Op { return v.register() }) }

// memory returns consecutive vectors from m on, of size bytes a lane.
func (v vectors) memory(m op.Mem, size int) vec {
	return v.each(func(way int) op.Op { return m.Offset(way * v.lanes() * size) })
}

// into writes the instruction of this precision for each part of dst, with the
// sources in the assembler's order.
func (v vectors) into(dst vec, single, double func(...op.Op), sources ...vec) vec {
	instruction := double
	if v.single() {
		instruction = single
	}
	for way := range dst {
		var operands []op.Op
		for _, source := range sources {
			operands = append(operands, source[way%len(source)])
		}
		instruction(append(operands, dst[way])...)
	}
	return dst
}

func (v vectors) emit(single, double func(...op.Op), sources ...vec) vec {
	return v.into(v.new(), single, double, sources...)
}

func (v vectors) move(dst, src vec) vec { return v.into(dst, b.VMOVUPS, b.VMOVUPD, src) }

// The second operand of these may be memory.
func (v vectors) add(x, y vec) vec { return v.emit(b.VADDPS, b.VADDPD, y, x) }
func (v vectors) sub(x, y vec) vec { return v.emit(b.VSUBPS, b.VSUBPD, y, x) }
func (v vectors) mul(x, y vec) vec { return v.emit(b.VMULPS, b.VMULPD, y, x) }
func (v vectors) div(x, y vec) vec { return v.emit(b.VDIVPS, b.VDIVPD, y, x) }
func (v vectors) min(x, y vec) vec { return v.emit(b.VMINPS, b.VMINPD, y, x) }
func (v vectors) max(x, y vec) vec { return v.emit(b.VMAXPS, b.VMAXPD, y, x) }

func (v vectors) load(x vec) vec { return v.move(v.new(), x) }
func (v vectors) sqrt(x vec) vec { return v.emit(b.VSQRTPS, b.VSQRTPD, x) }

// loadSingles loads float32 values, whatever the lanes hold.
func (v vectors) loadSingles(m op.Mem) vec { return v.emit(b.VMOVUPS, b.VCVTPS2PD, v.memory(m, 4)) }

// addProduct overwrites sum with sum + x·y.
func (v vectors) addProduct(sum, x, y vec) vec {
	return v.into(sum, b.VFMADD231PS, b.VFMADD231PD, y, x)
}

// scaleAdd overwrites x with x·y + z.
func (v vectors) scaleAdd(x, y, z vec) vec { return v.into(x, b.VFMADD213PS, b.VFMADD213PD, z, y) }

func (v vectors) zero() vec {
	x := v.new()
	return v.into(x, b.VXORPS, b.VXORPD, x, x)
}

func (v vectors) broadcast(scalar op.Op) vec {
	return v.into(vec{v.register()}, b.VBROADCASTSS, b.VBROADCASTSD, vec{scalar})
}

func (v vectors) param(name string) vec {
	p, err := b.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return v.broadcast(p.Addr)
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

// stacked returns a constant that takes no register under AVX2, which has only 16:
// avo would hand out AVX-512's others without a word.
func (v vectors) stacked(x float64) vec {
	if v.wide() {
		return v.constant(x)
	}
	return v.move(vec{b.AllocLocal(v.bytes)}, v.constant(x))
}

// shiftUp returns each lane's left neighbour, where the one vector before precedes x.
func (v vectors) shiftUp(before, x vec) vec {
	before = append(vec{before[0]}, x[:len(x)-1]...)
	if v.wide() {
		return v.emit(b.VALIGND, b.VALIGNQ, vec{op.Imm(uint64(v.lanes() - 1))}, before, x)
	}
	return v.each(func(way int) op.Op {
		r := v.register()
		b.VPERM2F128(op.Imm(0x21), x[way], before[way], r)
		b.VPALIGNR(op.Imm(uint64(16-v.size)), r, x[way], r)
		return r
	})
}

// roughInverseRoot is the processor's estimate of 1/√x in single precision.
func (v vectors) roughInverseRoot(x vec) vec {
	if v.wide() {
		return v.emit(b.VRSQRT14PS, nil, x)
	}
	return v.emit(func(operands ...op.Op) { b.VRSQRTPS(operands[0], operands[1]) }, nil, x)
}

// inverseRoot sets up constants and returns a function that emits 1/√x. In single
// precision it is the processor's estimate after one Newton step.
func (v vectors) inverseRoot(one vec) func(x vec) vec {
	if !v.single() {
		return func(x vec) vec { return v.div(one, v.sqrt(x)) }
	}
	minusHalf, threeHalves := v.stacked(-0.5), v.stacked(1.5)
	return func(x vec) vec {
		r := v.roughInverseRoot(x)
		x = v.mul(x, minusHalf)
		return v.mul(r, v.scaleAdd(v.mul(x, r), r, threeHalves))
	}
}
