package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// jump emits the kernels of package jump, whose Go twins explain them. They wait for memory, so AVX2 serves.
func jump(v vectors) {
	if v.single() || v.wide() {
		return
	}
	reflect(v)
	relax(v)
	v.function("widen", "n int, dst *%[1]s, src *float32")
	dst, src := integer("dst"), integer("src")
	eachVector(v, func(j reg.Register) { v.move(vec{element(dst, j, 8)}, v.loadSingles(element(src, j, 4))) })
	leave()
}

func element(base, j reg.Register, size uint8) op.Mem {
	return op.Mem{Base: base, Index: j, Scale: size}
}

// eachVector emits a loop over the first n elements.
func eachVector(v vectors, body func(j reg.Register)) {
	n, j := integer("n"), b.GP64()
	b.XORQ(j, j)
	b.Label("vector")
	body(j)
	b.ADDQ(op.Imm(uint64(v.lanes())), j)
	b.CMPQ(j, n)
	b.JL(op.LabelRef("vector"))
}

// clipper returns a function that emits a clip to ±rho.
func clipper(v vectors) func(x vec) vec {
	high := v.param("rho")
	low := v.sub(v.zero(), high)
	return func(x vec) vec { return v.max(v.min(x, high), low) }
}

func reflect(v vectors) {
	v.function("reflect", "n int, dst, across, up, down *%[1]s, rho %[1]s")
	g, across, up, down, clip := integer("dst"), integer("across"), integer("up"), integer("down"), clipper(v)
	eachVector(v, func(j reg.Register) {
		left, right := v.load(vec{element(across, j, 8)}), v.load(vec{element(across, j, 8).Offset(8)})
		above, below := v.load(vec{element(up, j, 8)}), v.load(vec{element(down, j, 8)})
		z := v.sub(v.add(v.sub(clip(left), clip(right)), clip(above)), clip(below))
		v.move(vec{element(g, j, 8)}, v.sub(v.add(z, z), v.sub(v.add(v.sub(left, right), above), below)))
	})
	leave()
}

func relax(v vectors) {
	v.function("relax", "n int, v *%[1]s, move *float32, from, to *%[1]s, rho, relaxation %[1]s, most *%[1]s")
	edges, move, from, to := integer("v"), integer("move"), integer("from"), integer("to")
	most, clip, relaxation, zero := vec{op.Mem{Base: integer("most")}}, clipper(v), v.param("relaxation"), v.zero()
	largest := v.load(most)
	eachVector(v, func(j reg.Register) {
		x, single := v.load(vec{element(edges, j, 8)}), b.XMM()
		residual := v.sub(v.sub(v.load(vec{element(to, j, 8)}), vec{element(from, j, 8)}), clip(x))
		v.move(vec{element(edges, j, 8)}, v.addProduct(x, relaxation, residual))
		b.VCVTPD2PSY(residual[0], single)
		b.VMOVUPS(single, element(move, j, 4))
		v.into(largest, nil, b.VMAXPD, v.max(residual, v.sub(zero, residual)), largest)
	})
	v.move(most, largest)
	leave()
}
