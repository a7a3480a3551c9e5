package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// As in package cosine, whose Go twins explain the kernels.
const (
	slotShift   = 8
	slotBytes   = 1 << slotShift
	mostTargets = 4
	stepBytes   = 16 + 4*mostTargets
)

func cosine(v vectors) {
	if v.single() {
		return
	}
	runProgram(v)
	if !v.wide() { // these wait for memory
		moveStrip(v, "load")
		moveStrip(v, "store")
		moveBand(v, "gather")
		moveBand(v, "scatter")
		scale(v)
	}
}

func int32At(m op.Mem) reg.Register {
	r := b.GP64()
	b.MOVLQSX(m, r)
	return r
}

// slotAt returns the address of the slot whose number is at m.
func slotAt(slots reg.Register, m op.Mem) op.Mem {
	r := int32At(m)
	b.SHLQ(op.Imm(slotShift), r)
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
	v.function("run", "slots *%[1]s, steps *int32, n int, sources *int32, weights *complex128")
	slots, step, n, sources, weights := integer("slots"), op.Mem{Base: integer("steps")}, integer("n"), integer("sources"), integer("weights")
	if v.wide() {
		v.ways = 2
	}
	b.Label("step")
	for targets := mostTargets; targets > 0; targets-- {
		b.CMPL(step.Offset(4), op.Imm(uint64(targets)))
		b.JNE(op.LabelRef(fmt.Sprint("fewer", targets)))
		for offset := 0; offset < slotBytes/2; offset += v.ways * v.bytes {
			parts := func(slot op.Mem) (re, im vec) {
				return v.memory(slot.Offset(offset), v.size), v.memory(slot.Offset(offset+slotBytes/2), v.size)
			}
			var re, im []vec
			for range targets {
				re, im = append(re, v.zero()), append(im, v.zero())
			}
			left, source, weight := int32At(step), int32At(step.Offset(8)), int32At(step.Offset(12))
			b.LEAQ(op.Mem{Base: sources, Index: source, Scale: 4}, source)
			b.SHLQ(op.Imm(4), weight)
			b.ADDQ(weights, weight)
			label := fmt.Sprint("source", targets, "at", offset)
			b.Label(label)
			x, y := parts(slotAt(slots, op.Mem{Base: source}))
			x, y = v.load(x), v.load(y)
			for t := range targets {
				c, d := v.broadcast(op.Mem{Base: weight, Disp: 16 * t}), v.broadcast(op.Mem{Base: weight, Disp: 16*t + 8})
				v.addProduct(re[t], c, x)
				v.addProduct(im[t], c, y)
				v.into(re[t], nil, b.VFNMADD231PD, d, y)
				v.addProduct(im[t], d, x)
			}
			b.ADDQ(op.Imm(4), source)
			b.ADDQ(op.Imm(uint64(16*targets)), weight)
			repeat(label, left, 1)
			for t := range targets {
				x, y := parts(slotAt(slots, step.Offset(16+4*t)))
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
	b.SHLQ(op.Imm(3), stride)
	b.Label("sample")
	return slots, at, n, pix, stride
}

func moveStrip(v vectors, name string) {
	v.ways = slotBytes / v.bytes
	slots, at, n, pix, stride := startMove(v, name)
	for line := 0; line < slotBytes; line += 64 { // the processor does not foresee so long a stride
		b.PREFETCHT0(op.Mem{Base: pix, Index: stride, Scale: 8, Disp: line})
	}
	dst, src := slotAt(slots, op.Mem{Base: at}), op.Mem{Base: pix}
	if name == "store" {
		dst, src = src, dst
	}
	v.move(v.memory(dst, v.size), v.load(v.memory(src, v.size)))
	b.ADDQ(op.Imm(4), at)
	b.ADDQ(stride, pix)
	repeat("sample", n, 1)
	leave()
}

// moveBand transposes squares of four.
func moveBand(v vectors, name string) {
	v.ways = 4
	slots, at, n, pix, stride := startMove(v, name)
	four := v.each(func(i int) op.Op { return slotAt(slots, op.Mem{Base: at, Disp: 4 * i}) })
	row, third := b.GP64(), b.GP64()
	b.MOVQ(pix, row)
	for offset := 0; offset < slotBytes; offset += v.bytes {
		b.LEAQ(op.Mem{Base: row, Index: stride, Scale: 2}, third)
		src := vec{op.Mem{Base: row}, op.Mem{Base: row, Index: stride, Scale: 1}, op.Mem{Base: third}, op.Mem{Base: third, Index: stride, Scale: 1}}
		dst := v.each(func(i int) op.Op { return four[i].(op.Mem).Offset(offset) })
		if name == "scatter" {
			dst, src = src, dst
		}
		x, y := v.load(src), v.new()
		for i := 0; i < 4; i += 2 {
			b.VUNPCKLPD(x[i+1], x[i], y[i])
			b.VUNPCKHPD(x[i+1], x[i], y[i+1])
		}
		for i := range 2 {
			b.VPERM2F128(op.Imm(0x20), y[i+2], y[i], x[i])
			b.VPERM2F128(op.Imm(0x31), y[i+2], y[i], x[i+2])
		}
		v.move(dst, x)
		b.LEAQ(op.Mem{Base: row, Index: stride, Scale: 4}, row)
	}
	b.ADDQ(op.Imm(16), at)
	b.ADDQ(op.Imm(uint64(v.bytes)), pix)
	repeat("sample", n, 4)
	leave()
}

func scale(v vectors) {
	v.ways = slotBytes / v.bytes
	v.function("scale", "slots *%[1]s, at *int32, n int, gain, bias *%[1]s")
	slots, at, n, gain, bias := integer("slots"), integer("at"), integer("n"), integer("gain"), integer("bias")
	b.Label("sample")
	slot := v.memory(slotAt(slots, op.Mem{Base: at}), v.size)
	x := v.load(slot)
	v.into(x, nil, b.VMULPD, v.memory(op.Mem{Base: gain}, v.size), x)
	b.TESTQ(bias, bias)
	b.JZ(op.LabelRef("scaled"))
	v.into(x, nil, b.VADDPD, v.memory(op.Mem{Base: bias}, v.size), x)
	b.ADDQ(op.U32(slotBytes), bias)
	b.Label("scaled")
	v.move(slot, x)
	b.ADDQ(op.U32(slotBytes), gain)
	b.ADDQ(op.Imm(4), at)
	repeat("sample", n, 1)
	leave()
}
