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
	volume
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
	deepSigma, beta        vec // in a volume
}

// newRow starts at the first pixel.
func newRow(v vectors) row {
	r := row{vectors: v, j: b.GP64(), bases: map[string]reg.Register{}}
	r.sigma, r.gamma, r.one = r.param("sigma"), r.param("gamma"), r.constant(1)
	b.XORQ(r.j, r.j)
	return r
}

// point loads the pointers to the named rows.
func (r row) point(names ...string) {
	for _, name := range names {
		r.bases[name] = integer(name)
	}
}

func step(v vectors) {
	const params = "kind, n int, u, below, right, down, above, data *%[1]s, " +
		"metric, rightWeight, downWeight *float32, sigma, tau, rho, gamma, floor %[1]s"
	v.function("step", params)
	newRow(v).kinds(0)

	v.function("stepVolume", params+", behind, deep, front *%[1]s, deepWeight *float32, deepSigma, beta %[1]s")
	r := newRow(v)
	r.deepSigma, r.beta = r.spill(r.param("deepSigma")), r.spill(r.param("beta"))
	r.kinds(volume)
}

// kinds emits a function's body, which jumps to the loop for its kind. Each loop
// joins a penalty's projection to a loss's descent.
func (r row) kinds(shape int) {
	kind := integer("kind")
	r.tau, r.rho = r.param("tau"), r.param("rho")
	b.ANDQ(op.I8(^rough), kind)
	for _, loss := range []int{0, linear, weighted, weighted | linear, weighted | poisson} {
		for _, penalty := range []int{isotropic, 0} {
			r.kind = shape | loss | penalty
			other := fmt.Sprint("not", r.kind)
			b.CMPQ(kind, op.Imm(uint64(r.kind)))
			b.JNE(op.LabelRef(other))
			r.loops()
			b.JMP(op.LabelRef("done"))
			b.Label(other)
		}
	}
	b.Label("done")
	b.VZEROUPPER()
	b.RET()
}

// loops emits the whole row: several vectors at a time where there are registers for
// that and arithmetic sets the pace, then one.
func (r row) loops() {
	before := r.zero()
	if r.wide() && r.single() && (r.kind&weighted == 0 || r.kind&volume != 0) {
		unrolled, whole := r, integer("n")
		if unrolled.ways = 4; r.kind&volume != 0 {
			unrolled.ways = 2
		}
		b.ANDQ(op.I32(int32(-unrolled.ways*r.lanes())), whole)
		if r.kind&^volume == isotropic {
			unrolled.roughLoop(whole, before)
		}
		unrolled.loop(whole, before)
	}
	r.loop(integer("n"), before)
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
	r.pointAtRows()
	b.JMP(op.LabelRef(test))
	b.Label(body)
	u := r.load(r.at("u", 0))
	flows := []vec{
		r.scaleAdd(r.sub(u, r.at("u", 1)), r.weigh(r.sigma, "rightWeight"), r.at("right", 0)),
		r.scaleAdd(r.sub(u, r.at("below", 0)), r.weigh(r.sigma, "downWeight"), r.at("down", 0)),
	}
	if r.kind&volume != 0 {
		flows = append(flows, r.addProduct(r.load(r.at("deep", 0)), r.sub(u, r.at("behind", 0)), r.weigh(r.deepSigma, "deepWeight")))
	}
	project(flows)
	right := r.storeAndExtrapolate(flows[0], "right")
	inflow := r.handOn(r.storeAndExtrapolate(flows[1], "down"), "above")
	inflow = r.add(inflow, r.sub(r.shiftUp(before, right), right))
	r.move(before, right[r.ways-1:])
	if r.kind&volume != 0 {
		inflow = r.addProduct(inflow, r.handOn(r.storeAndExtrapolate(flows[2], "deep"), "front"), r.beta)
	}

	r.move(r.at("u", 0), descend(u, inflow))
	b.ADDQ(op.Imm(uint64(r.ways*r.lanes())), r.j)
	b.Label(test)
	b.CMPQ(r.j, n)
	b.JL(op.LabelRef(body))
}

// pointAtRows comes after a loop's constants, since a weighted volume takes every general register.
func (r row) pointAtRows() {
	r.point("u", "below", "right", "down", "above", "data")
	if r.kind&weighted != 0 {
		r.point("metric", "rightWeight", "downWeight")
	}
	if r.kind&volume != 0 {
		r.point("behind", "deep", "front")
		if r.kind&weighted != 0 {
			r.point("deepWeight")
		}
	}
}

// handOn replaces the flow into the pixels by the flow out of them, and returns what they keep.
func (r row) handOn(out vec, name string) vec {
	kept := r.sub(r.load(r.at(name, 0)), out)
	r.move(r.at(name, 0), out)
	return kept
}

func (r row) storeAndExtrapolate(flow vec, name string) vec {
	change := r.sub(flow, r.at(name, 0))
	r.move(r.at(name, 0), flow)
	return r.scaleAdd(change, r.gamma, flow)
}

// projection sets up the penalty's constants and returns its part of the loop.
func (r row) projection() func(flows []vec) {
	if r.kind&isotropic == 0 {
		minusOne := r.constant(-1)
		return func(flows []vec) {
			for i, flow := range flows {
				flows[i] = r.min(r.max(flow, minusOne), r.one)
			}
		}
	}
	inverseRoot := r.roughInverseRoot
	if r.kind&rough == 0 {
		inverseRoot = r.inverseRoot(r.one)
	}
	return func(flows []vec) {
		squares := r.mul(flows[0], flows[0])
		for _, flow := range flows[1:] {
			squares = r.addProduct(squares, flow, flow)
		}
		shrink := inverseRoot(r.max(squares, r.one))
		for i, flow := range flows {
			flows[i] = r.mul(flow, shrink)
		}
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

func (r row) pixelStep() vec { return r.weigh(r.tau, "metric") }

func (r row) weigh(step vec, weights string) vec {
	if r.kind&weighted == 0 {
		return step
	}
	return r.mul(r.loadSingles(op.Mem{Base: r.bases[weights], Index: r.j, Scale: 4}), step)
}

// spill is stacked for a value that is known only at run time.
func (r row) spill(x vec) vec {
	if r.wide() {
		return x
	}
	return r.move(vec{b.AllocLocal(r.bytes)}, x)
}

// at returns the current pixels of a row, or those shift places to their right.
func (r row) at(name string, shift int) vec {
	return r.memory(op.Mem{Base: r.bases[name], Index: r.j, Scale: uint8(r.size), Disp: shift * r.size}, r.size)
}
