package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

// weightedSum emits dst[j] = Σ weights[k]·src[offsets[k]+j] for j below n, which
// is at least one vector, and at least one term. The last vector may overlap the
// one before.
func weightedSum(v vectors) {
	v.function("sum", "dst, src *%[1]s, n int, offsets *int, weights *%[1]s, terms int")
	dst, src, left := integer("dst"), integer("src"), integer("n")
	offsets, weights, terms := integer("offsets"), integer("weights"), integer("terms")
	scale := uint8(v.size)

	for _, count := range []int{8, 2, 1} {
		block, term, end := fmt.Sprint("block", count), fmt.Sprint("term", count), fmt.Sprint("end", count)
		b.Label(block)
		b.CMPQ(left, op.U32(count*v.lanes()))
		b.JL(op.LabelRef(end))
		v.ways = count
		sums := v.zero()
		k, view := b.GP64(), b.GP64()
		b.XORQ(k, k)
		b.Label(term)
		b.MOVQ(op.Mem{Base: offsets, Index: k, Scale: 8}, view)
		b.LEAQ(op.Mem{Base: src, Index: view, Scale: scale}, view)
		weight := v.broadcast(op.Mem{Base: weights, Index: k, Scale: scale})
		v.addProduct(sums, weight, v.memory(op.Mem{Base: view}, v.size))
		b.INCQ(k)
		b.CMPQ(k, terms)
		b.JL(op.LabelRef(term))
		v.move(v.memory(op.Mem{Base: dst}, v.size), sums)
		b.ADDQ(op.U32(count*v.bytes), dst)
		b.ADDQ(op.U32(count*v.bytes), src)
		b.SUBQ(op.U32(count*v.lanes()), left)
		b.JMP(op.LabelRef(block))
		b.Label(end)
	}

	b.TESTQ(left, left)
	b.JZ(op.LabelRef("done"))
	b.LEAQ(op.Mem{Base: dst, Index: left, Scale: scale, Disp: -v.bytes}, dst)
	b.LEAQ(op.Mem{Base: src, Index: left, Scale: scale, Disp: -v.bytes}, src)
	b.MOVQ(op.U32(v.lanes()), left)
	b.JMP(op.LabelRef("block1"))
	b.Label("done")
	b.VZEROUPPER()
	b.RET()
}
