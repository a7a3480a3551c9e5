package main

import (
	"fmt"
	"math/bits"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// As in package cosine, whose Go twins explain the kernels.
const (
	slotLanes   = 32
	mostTargets = 4
	stepBytes   = 16 + 4*mostTargets
)

func (v vectors) slotBytes() int { return slotLanes * v.size }

// shift returns the one that multiplies by a power of two.
func shift(factor int) op.Constant { return op.Imm(uint64(bits.TrailingZeros(uint(factor)))) }

func cosine(v vectors) {
	runProgram(v)
	if !v.wide() { // these wait for memory
		moveStrip(v, "load")
		moveStrip(v, "store")
		moveBand(v, "gather")
		moveBand(v, "scatter")
		multiplySlots(v)
	}
	if !v.wide() && !v.single() {
		scale(v)
	}
}

func int32At(m op.Mem) reg.Register {
	r := b.GP64()
	b.MOVLQSX(m, r)
	return r
}

// slotAt returns the address of the slot whose number is at m.
func (v vectors) slotAt(slots reg.Register, m op.Mem) op.Mem {
	r := int32At(m)
	b.SHLQ(shift(v.slotBytes()), r)
	b.ADDQ(slots, r)
	return op.Mem{Base: r}
}

func repeat(label string, count reg.Register, by uint32) {
	b.SUBQ(op.U32(by), count)
	b.JG(op.LabelRef(label))
}

func leave() {
	b.VZEROUPPER()
	b.RET()
}

func runProgram(v vectors) {
	v.function("run", "slots *%[1]s, steps *int32, n int, sources *int32, weights *%[1]s")
	slots, step, n, sources, weights := integer("slots"), op.Mem{Base: integer("steps")}, integer("n"), integer("sources"), integer("weights")
	if v.wide() && !v.single() {
		v.ways = 2
	}
	b.Label("step")
	for targets := mostTargets; targets > 0; targets-- {
		b.CMPL(step.Offset(4), op.Imm(uint64(targets)))
		b.JNE(op.LabelRef(fmt.Sprint("fewer", targets)))
		for offset := 0; offset < v.slotBytes()/2; offset += v.ways * v.bytes {
			parts := func(slot op.Mem) (re, im vec) {
				return v.memory(slot.Offset(offset), v.size), v.memory(slot.Offset(offset+v.slotBytes()/2), v.size)
			}
			var re, im []vec
			for range targets {
				re, im = append(re, v.zero()), append(im, v.zero())
			}
			left, source, weight := int32At(step), int32At(step.Offset(8)), int32At(step.Offset(12))
			b.LEAQ(op.Mem{Base: sources, Index: source, Scale: 4}, source)
			b.SHLQ(shift(2*v.size), weight)
			b.ADDQ(weights, weight)
			label := fmt.Sprint("source", targets, "at", offset)
			b.Label(label)
			x, y := parts(v.slotAt(slots, op.Mem{Base: source}))
			x, y = v.load(x), v.load(y)
			for t := range targets {
				c, d := v.broadcast(op.Mem{Base: weight, Disp: 2 * t * v.size}), v.broadcast(op.Mem{Base: weight, Disp: (2*t + 1) * v.size})
				v.addProduct(re[t], c, x)
				v.addProduct(im[t], c, y)
				v.into(re[t], b.VFNMADD231PS, b.VFNMADD231PD, d, y)
				v.addProduct(im[t], d, x)
			}
			b.ADDQ(op.Imm(4), source)
			b.ADDQ(op.Imm(uint64(2*targets*v.size)), weight)
			repeat(label, left, 1)
			for t := range targets {
				x, y := parts(v.slotAt(slots, step.Offset(16+4*t)))
				v.move(x, re[t])
				v.move(y, im[t])
			}
		}
		b.JMP(op.LabelRef("next"))
		b.Label(fmt.Sprint("fewer", targets))
	}
	b.Label("next")
	b.ADDQ(op.Imm(stepBytes), step.Base)
	repeat("step", n, 1)
	leave()
}

// startMove returns the arguments of a kernel that moves samples, with the stride in bytes.
func startMove(v vectors, name string) (slots, at, n, pix, stride reg.Register) {
	v.function(name, "slots *%[1]s, at *int32, n int, pix *%[1]s, stride int")
	slots, at, n, pix, stride = integer("slots"), integer("at"), integer("n"), integer("pix"), integer("stride")
	b.SHLQ(shift(v.size), stride)
	b.Label("sample")
	return slots, at, n, pix, stride
}

func moveStrip(v vectors, name string) {
	v.ways = v.slotBytes() / v.bytes
	slots, at, n, pix, stride := startMove(v, name)
	for line := 0; line < v.slotBytes(); line += 64 { // the processor does not foresee so long a stride
		b.PREFETCHT0(op.Mem{Base: pix, Index: stride, Scale: 8, Disp: line})
	}
	dst, src := v.slotAt(slots, op.Mem{Base: at}), op.Mem{Base: pix}
	if name == "store" {
		dst, src = src, dst
	}
	v.move(v.memory(dst, v.size), v.load(v.memory(src, v.size)))
	b.ADDQ(op.Imm(4), at)
	b.ADDQ(stride, pix)
	repeat("sample", n, 1)
	leave()
}

// moveBand transposes squares whose side is a vector.
func moveBand(v vectors, name string) {
	slots, at, n, pix, stride := startMove(v, name)
	row := b.GP64()
	b.MOVQ(pix, row)
	for offset := 0; offset < v.slotBytes(); offset += v.bytes {
		from := func(int) vec {
			defer b.ADDQ(stride, row)
			return v.load(vec{op.Mem{Base: row}})
		}
		slot := func(i int) vec { return vec{v.slotAt(slots, op.Mem{Base: at, Disp: 4 * i}).Offset(offset)} }
		to := func(i int, x vec) { v.move(slot(i), x) }
		if name == "scatter" {
			from = func(i int) vec { return v.load(slot(i)) }
			to = func(_ int, x vec) {
				v.move(vec{op.Mem{Base: row}}, x)
				b.ADDQ(stride, row)
			}
		}
		half := v.lanes() / 2
		top, bottom := v.transposeHalves(from, 0), v.transposeHalves(from, half)
		for i := range v.lanes() {
			x := v.register()
			b.VPERM2F128(op.Imm(uint64(0x20+i/half*0x11)), bottom[i%half][0], top[i%half][0], x)
			to(i, vec{x})
		}
	}
	b.ADDQ(op.Imm(uint64(4*v.lanes())), at)
	b.ADDQ(op.Imm(uint64(v.bytes)), pix)
	repeat("sample", n, uint32(v.lanes()))
	leave()
}

// transposeHalves loads half as many vectors as one has lanes, and transposes the square in each half of them.
func (v vectors) transposeHalves(load func(i int) vec, first int) []vec {
	zip := func(v vectors, x, y vec) []vec {
		return []vec{v.emit(b.VUNPCKLPS, b.VUNPCKLPD, y, x), v.emit(b.VUNPCKHPS, b.VUNPCKHPD, y, x)}
	}
	x := zip(v, load(first), load(first+1))
	if !v.single() {
		return x
	}
	y, pairs := zip(v, load(first+2), load(first+3)), vectors{v.bytes, 8, 1}
	return append(zip(pairs, x[0], y[0]), zip(pairs, x[1], y[1])...)
}

func multiplySlots(v vectors) {
	v.function("multiply", "slots *%[1]s, at *int32, n int, gain *%[1]s, sign %[1]s")
	slots, at, n, gain, sign := integer("slots"), integer("at"), integer("n"), op.Mem{Base: integer("gain")}, v.param("sign")
	b.Label("sample")
	slot, half := v.slotAt(slots, op.Mem{Base: at}), v.slotBytes()/2
	for offset := 0; offset < half; offset += v.bytes {
		re, im := vec{slot.Offset(offset)}, vec{slot.Offset(half + offset)}
		x, y := v.load(re), v.load(im)
		c, d := v.load(vec{gain.Offset(offset)}), v.mul(sign, vec{gain.Offset(half + offset)})
		v.move(re, v.into(v.mul(c, x), b.VFNMADD231PS, b.VFNMADD231PD, d, y))
		v.move(im, v.addProduct(v.mul(c, y), d, x))
	}
	b.ADDQ(op.U32(v.slotBytes()), gain.Base)
	b.ADDQ(op.Imm(4), at)
	repeat("sample", n, 1)
	leave()
}

func scale(v vectors) {
	v.ways = v.slotBytes() / v.bytes
	v.function("scale", "slots *%[1]s, at *int32, n int, gain, bias *%[1]s")
	slots, at, n, gain, bias := integer("slots"), integer("at"), integer("n"), integer("gain"), integer("bias")
	b.Label("sample")
	slot := v.memory(v.slotAt(slots, op.Mem{Base: at}), v.size)
	x := v.load(slot)
	v.into(x, nil, b.VMULPD, v.memory(op.Mem{Base: gain}, v.size), x)
	b.TESTQ(bias, bias)
	b.JZ(op.LabelRef("scaled"))
	v.into(x, nil, b.VADDPD, v.memory(op.Mem{Base: bias}, v.size), x)
	b.ADDQ(op.U32(v.slotBytes()), bias)
	b.Label("scaled")
	v.move(slot, x)
	b.ADDQ(op.U32(v.slotBytes()), gain)
	b.ADDQ(op.Imm(4), at)
	repeat("sample", n, 1)
	leave()
}
