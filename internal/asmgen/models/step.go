package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The bits of rowstep.Kind.
const (
	isotropic = 1 << iota
	weighted
	poisson
	linear
	rough
)

const tiny = 1e-37 // as in rowstep

// row emits the loops of rowstep.Step, whose Go twin explains the mathematics.
type row struct {
	vectors
	kind                   int
	j                      reg.Register
	bases                  map[string]reg.Register
	sigma, tau, rho, gamma vec
	one                    vec
}

// newRow loads the pointers to the named rows, and starts at their first pixel.
func newRow(v vectors, names ...string) row {
	r := row{vectors: v, j: b.GP64(), bases: map[string]reg.Register{}}
	for _, name := range names {
		r.bases[name] = integer(name)
	}
	r.sigma, r.gamma, r.one = r.param("sigma"), r.param("gamma"), r.constant(1)
	b.XORQ(r.j, r.j)
	return r
}

// step emits one function that jumps to the loop for its kind. Each loop joins a
// penalty's projection to a loss's descent.
func step(v vectors) {
	v.function("step", "kind, n int, u, below, right, down, above, data *%[1]s, "+
		"metric, rightWeight, downWeight *float32, sigma, tau, rho, gamma, floor %[1]s")
	r := newRow(v, "u", "below", "right", "down", "above", "data", "metric", "rightWeight", "downWeight")
	kind, n := integer("kind"), integer("n")
	r.tau, r.rho = r.param("tau"), r.param("rho")
	b.ANDQ(op.I8(^rough), kind)
	for _, loss := range []int{0, linear, weighted, weighted | linear, weighted | poisson} {
		for _, penalty := range []int{isotropic, 0} {
			r.kind = loss | penalty
			other := fmt.Sprint("not", r.kind)
			b.CMPQ(kind, op.Imm(uint64(r.kind)))
			b.JNE(op.LabelRef(other))
			r.loops(n)
			b.JMP(op.LabelRef("done"))
			b.Label(other)
		}
	}
	b.Label("done")
	b.VZEROUPPER()
	b.RET()
}

// loops emits the whole row: four vectors at a time where there are registers for
// that and arithmetic sets the pace, then one.
func (r row) loops(n reg.Register) {
	before := r.zero()
	if r.wide() && r.single() && r.kind&weighted == 0 {
		unrolled, whole := r, b.GP64()
		unrolled.ways = 4
		b.MOVQ(n, whole)
		b.ANDQ(op.I32(int32(-unrolled.ways*r.lanes())), whole)
		if r.kind == isotropic {
			unrolled.roughLoop(whole, before)
		}
		unrolled.loop(whole, before)
	}
	r.loop(n, before)
}

// roughLoop emits a loop with a quarter fewer products, run only if the kind allows it.
func (r row) roughLoop(n reg.Register, before vec) {
	b.TESTQ(op.U32(rough), integer("kind"))
	b.JZ(op.LabelRef("exact"))
	r.kind |= rough
	r.loop(n, before)
	b.Label("exact")
}

// loop emits the steps up to pixel n. before carries z̄ from one vector to the next.
func (r row) loop(n reg.Register, before vec) {
	project, descend := r.projection(), r.descent()
	body, test := fmt.Sprintf("body%dx%d", r.kind, r.ways), fmt.Sprintf("test%dx%d", r.kind, r.ways)
	b.JMP(op.LabelRef(test))
	b.Label(body)
	u := r.load(r.at("u", 0))
	right := r.scaleAdd(r.sub(u, r.at("u", 1)), r.edgeStep("rightWeight"), r.at("right", 0))
	down := r.scaleAdd(r.sub(u, r.at("below", 0)), r.edgeStep("downWeight"), r.at("down", 0))
	right, down = project(right, down)
	right, down = r.storeAndExtrapolate(right, "right"), r.storeAndExtrapolate(down, "down")

	inflow := r.sub(r.load(r.at("above", 0)), down)
	r.move(r.at("above", 0), down)
	inflow = r.add(inflow, r.sub(r.shiftUp(before, right), right))
	r.move(before, right[r.ways-1:])

	r.move(r.at("u", 0), descend(u, inflow))
	b.ADDQ(op.Imm(uint64(r.ways*r.lanes())), r.j)
	b.Label(test)
	b.CMPQ(r.j, n)
	b.JL(op.LabelRef(body))
}

func (r row) storeAndExtrapolate(flow vec, name string) vec {
	change := r.sub(flow, r.at(name, 0))
	r.move(r.at(name, 0), flow)
	return r.scaleAdd(change, r.gamma, flow)
}

// projection sets up the penalty's constants and returns its part of the loop.
func (r row) projection() func(right, down vec) (vec, vec) {
	if r.kind&isotropic == 0 {
		minusOne := r.constant(-1)
		clamp := func(x vec) vec { return r.min(r.max(x, minusOne), r.one) }
		return func(right, down vec) (vec, vec) { return clamp(right), clamp(down) }
	}
	inverseRoot := r.roughInverseRoot
	if r.kind&rough == 0 {
		inverseRoot = r.inverseRoot(r.one)
	}
	return func(right, down vec) (vec, vec) {
		shrink := inverseRoot(r.max(r.addProduct(r.mul(right, right), down, down), r.one))
		return r.mul(right, shrink), r.mul(down, shrink)
	}
}

// descent sets up the loss's constants and returns its part of the loop.
func (r row) descent() func(u, inflow vec) vec {
	switch {
	case r.kind&linear != 0:
		floor := r.param("floor")
		return func(u, inflow vec) vec {
			return r.max(r.addProduct(u, r.pixelStep(), r.sub(r.mul(inflow, r.rho), r.at("data", 0))), floor)
		}
	case r.kind&poisson != 0:
		half, least := r.stacked(0.5), r.stacked(tiny)
		return func(u, inflow vec) vec {
			step := r.pixelStep()
			sum := r.addProduct(u, step, r.sub(r.mul(inflow, r.rho), r.one))
			product, h := r.mul(step, r.at("data", 0)), r.mul(sum, half)
			sum = r.max(sum, r.zero())
			q := r.add(r.sub(sum, h), r.sqrt(r.scaleAdd(r.load(h), h, product))) // max(2h, 0) − h is |h|
			return r.add(sum, r.div(product, r.max(q, least)))
		}
	}
	return func(u, inflow vec) vec {
		return r.addProduct(u, r.tau, r.addProduct(r.sub(r.load(r.at("data", 0)), u), inflow, r.rho))
	}
}

func (r row) edgeStep(weights string) vec { return r.weigh(r.sigma, weights) }

func (r row) pixelStep() vec { return r.weigh(r.tau, "metric") }

func (r row) weigh(step vec, weights string) vec {
	if r.kind&weighted == 0 {
		return step
	}
	return r.mul(step, r.loadSingles(op.Mem{Base: r.bases[weights], Index: r.j, Scale: 4}))
}

// at returns the current pixels of a row, or those shift places to their right.
func (r row) at(name string, shift int) vec {
	return r.memory(op.Mem{Base: r.bases[name], Index: r.j, Scale: uint8(r.size), Disp: shift * r.size}, r.size)
}
