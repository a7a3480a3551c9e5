package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

// ascend emits rowstep.Ascend, whose Go twin explains the mathematics.
func ascend(v vectors) {
	v.function("ascend", "kind, n int, slope, blurred, data *%[1]s, weight *float32, sigma, gamma %[1]s")
	r := newRow(v)
	r.point("slope", "blurred", "data", "weight")
	r.kind = weighted
	n, half, least, zero := integer("n"), r.constant(0.5), r.constant(tiny), r.zero()
	loop := func(label string, move func(y, x, sigma vec) vec) {
		b.Label(label)
		y := r.load(r.at("slope", 0))
		change := move(y, r.load(r.at("blurred", 0)), r.weigh(r.sigma, "weight"))
		y = r.add(y, change)
		r.move(r.at("slope", 0), y)
		r.move(r.at("blurred", 0), r.addProduct(y, r.gamma, change))
		b.ADDQ(op.Imm(uint64(r.lanes())), r.j)
		b.CMPQ(r.j, n)
		b.JL(op.LabelRef(label))
		b.VZEROUPPER()
		b.RET()
	}
	b.TESTQ(op.U32(poisson), integer("kind"))
	b.JNZ(op.LabelRef("poisson"))
	loop("gaussian", func(y, x, sigma vec) vec {
		return r.div(r.mul(sigma, r.sub(r.sub(x, r.at("data", 0)), y)), r.add(sigma, r.one))
	})
	loop("poisson", func(y, x, sigma vec) vec {
		q, w := r.max(r.sub(r.one, y), zero), r.load(r.at("data", 0))
		h := r.mul(r.sub(q, r.mul(sigma, x)), half)
		root := r.sqrt(r.addProduct(r.mul(sigma, w), h, h))
		return r.div(r.mul(sigma, r.sub(r.mul(x, q), w)), r.max(r.add(r.sub(q, h), root), least))
	})
}
