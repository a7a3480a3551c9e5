package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const doubleRows = 3 // as in the package

// state is that of a vector of pixels.
type state struct{ u, right, down reg.VecVirtual }

// doubleStep emits an iteration on n pixels of three rows, and the next one a row higher and a vector
// to the left. It hands two rows from one to the other in registers. The pointers are to two rows above the first.
func (v vectors) doubleStep(name string, poisson bool) {
	b.TEXT(name+v.name, b.NOSPLIT, "func(pixels, flows *float32, width, n int, sigma, tau, nextSigma, nextTau, rho float32)")
	b.Pragma("noescape")
	pixels, flows, width, n := param("pixels"), param("flows"), param("width"), param("n")
	b.SHLQ(op.Imm(2), width)
	odd := map[int]reg.Register{1: width}
	for _, count := range []int{3, 5, 7, 9} {
		odd[count] = b.GP64()
		b.IMUL3Q(op.I32(count), width, odd[count])
	}
	// at addresses the first or second plane of a row, so many vectors on.
	at := func(base reg.Register, row, plane, vector int) op.Mem {
		m := op.Mem{Base: base, Disp: 4 * v.lanes * vector}
		if count := 2*(row+2) + plane; count > 0 {
			m.Index, m.Scale = odd[count/(count&-count)], uint8(count&-count)
		}
		return m
	}
	load := func(row, vector int) state {
		return state{v.load(at(pixels, row, 0, vector)), v.load(at(flows, row, 1, vector)), v.load(at(flows, row, 0, vector))}
	}
	store := func(s state, row, vector int) {
		b.VMOVUPS(s.u, at(pixels, row, 0, vector))
		b.VMOVUPS(s.right, at(flows, row, 1, vector))
		b.VMOVUPS(s.down, at(flows, row, 0, vector))
	}
	f := v.formula(poisson)
	sigmas, taus := [2]reg.VecVirtual{v.param("sigma"), v.param("nextSigma")}, [2]reg.VecVirtual{v.param("tau"), v.param("nextTau")}
	// step takes a vector through iteration k, which trails by k vectors.
	step := func(k, row int, s state, ahead, before reg.VecVirtual, below, above op.Op) (next state) {
		next.right = f.push(s.u, v.shiftDown(s.u, ahead, op.Mem{}), s.right, sigmas[k])
		next.down = f.push(s.u, below, s.down, sigmas[k])
		next.u = f.relax(s.u, f.outflow(before, next.right, next.down, above), taus[k], at(pixels, row, 1, -k))
		return next
	}

	// held is the first iteration's last vector in each row, and before the second's flows to the right.
	var held [doubleRows]state
	var before [doubleRows]reg.VecVirtual
	for row := range doubleRows {
		held[row], before[row] = load(row, -1), v.new()
		b.VBROADCASTSS(at(flows, row-1, 1, -1).Offset(-4), before[row])
	}
	b.Label("loop")
	var first, second state // of the row above
	for row := range doubleRows {
		above, aboveSecond := op.Op(first.down), op.Op(second.down)
		input, ahead := held[max(row-1, 0)], first.u
		if row == 0 {
			above, aboveSecond = at(flows, -1, 0, 0), at(flows, -2, 0, -1)
			input, ahead = load(-1, -1), v.load(at(pixels, -1, 0, 0))
		}
		second = step(1, row-1, input, ahead, before[row], held[row].u, aboveSecond)
		store(second, row-1, -1)
		b.VMOVAPS(second.right, before[row])
		previous := first
		first = step(0, row, load(row, 0), v.load(at(pixels, row, 0, 1)), held[row].right, at(pixels, row+1, 0, 0), above)
		if row > 0 {
			b.VMOVAPS(previous.u, held[row-1].u)
			b.VMOVAPS(previous.right, held[row-1].right)
			b.VMOVAPS(previous.down, held[row-1].down)
		}
	}
	const last = doubleRows - 1
	store(first, last, 0)
	b.VMOVAPS(first.u, held[last].u)
	b.VMOVAPS(first.right, held[last].right)
	b.ADDQ(op.Imm(uint64(4*v.lanes)), pixels)
	b.ADDQ(op.Imm(uint64(4*v.lanes)), flows)
	b.SUBQ(op.Imm(uint64(v.lanes)), n)
	b.JG(op.LabelRef("loop"))
	for row := range last {
		store(held[row], row, -1)
	}
	b.VZEROUPPER()
	b.RET()
}
