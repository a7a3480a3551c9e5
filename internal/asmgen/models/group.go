package main

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// As in package group, whose Go twins explain the kernels.
const (
	patchSamples, groupSize, candidates = 64, 32, 1024
	runLength, blockCols, blockRows     = 4, 16, 8
	matrixRow                           = 4 * groupSize // bytes
)

func group(v vectors) {
	if !v.single() {
		return
	}
	distances(v)
	below(v)
	multiply(v)
	sweep(v)
	weigh(v)
	if !v.wide() { // these only move samples
		centred(v)
		for _, length := range []int{runLength, 2 * runLength} {
			movePatches(v, "gather", length)
			movePatches(v, "scatter", length)
		}
	}
}

// times emits a loop that runs body n times.
func times(label string, n int, body func()) {
	left := b.GP64()
	b.MOVQ(op.U32(n), left)
	b.Label(label)
	body()
	repeat(label, left, 1)
}

func pointer(param string) op.Mem { return op.Mem{Base: integer(param)} }

func advance(m op.Mem, bytes int) { b.ADDQ(op.I32(bytes), m.Base) }

func copied(m op.Mem) op.Mem {
	r := b.GP64()
	b.LEAQ(m, r)
	return op.Mem{Base: r}
}

func rowBytes(param string) reg.Register {
	stride := integer(param)
	b.SHLQ(op.Imm(2), stride)
	return stride
}

// shifted returns the address that lies as many samples past base as offset holds.
func shifted(base, offset op.Mem) op.Mem {
	return op.Mem{Base: base.Base, Index: int32At(offset), Scale: 4, Disp: base.Disp}
}

// distances takes several rows of candidates at once, so that each load serves them all.
func distances(v vectors) {
	v.function("distances", "dst, ties, down *int32, patch, corner *%[1]s, stride, cols int")
	dst, ties, patch, corner := pointer("dst"), pointer("ties"), pointer("patch"), pointer("corner")
	stride, cols := rowBytes("stride"), rowBytes("cols")
	rows, bits := v.lanes()/2, v.stacked(float64(math.Float32frombits(candidates-1)))
	times("rows", blockRows/rows, func() {
		for offset := 0; offset < 4*blockCols; offset += v.bytes {
			var sums, samples []vec
			for range rows {
				sums = append(sums, v.zero())
			}
			column := pointer("down")
			times(fmt.Sprint("column", offset), patchSamples/runLength, func() {
				at := copied(shifted(patch, column))
				for range runLength {
					samples = append(samples, v.broadcast(at))
					b.ADDQ(stride, at.Base)
				}
				at = copied(shifted(corner.Offset(offset), column))
				for y := range rows + runLength - 1 {
					x := v.load(vec{at})
					for row := max(0, y-runLength+1); row <= min(y, rows-1); row++ {
						step := v.sub(x, samples[y-row])
						v.addProduct(sums[row], step, step)
					}
					b.ADDQ(stride, at.Base)
				}
				advance(column, 4)
			})
			low, sign := v.load(bits), v.constant(math.Copysign(0, -1))
			to, tie := copied(dst.Offset(offset)), copied(ties.Offset(offset))
			for _, sum := range sums {
				key := v.emit(b.VANDNPS, nil, v.emit(b.VANDNPS, nil, sum, low), sign)
				v.move(vec{to}, v.emit(b.VORPS, nil, vec{tie}, key))
				b.ADDQ(cols, to.Base)
				b.ADDQ(cols, tie.Base)
			}
		}
		down := func(m op.Mem, step reg.Register) {
			b.LEAQ(op.Mem{Base: m.Base, Index: step, Scale: uint8(rows)}, m.Base)
		}
		down(dst, cols)
		down(ties, cols)
		down(corner, stride)
	})
	leave()
}

func below(v vectors) {
	v.function("below", "dst *uint64, keys *int32, limit int32")
	dst, keys, limit := pointer("dst"), pointer("keys"), v.param("limit")
	times("word", candidates/64, func() {
		for i := range 64 / v.lanes() {
			if v.wide() {
				mask := b.K()
				b.VPCMPGTD(keys.Offset(i*v.bytes), limit[0], mask)
				b.KMOVW(mask, dst.Offset(2*i))
				continue
			}
			lanes, mask := v.register(), b.GP32()
			b.VPCMPGTD(keys.Offset(i*v.bytes), limit[0], lanes)
			b.VMOVMSKPS(lanes, mask)
			b.MOVB(mask.As8(), dst.Offset(i))
		}
		advance(dst, 8)
		advance(keys, 4*64)
	})
	leave()
}

func multiply(v vectors) {
	v.function("multiply", "c, a, b *%[1]s, rows int")
	c, left, right := pointer("c"), pointer("a"), pointer("b")
	v.ways = 2
	together := v.lanes() / 2
	times("rows", groupSize/together, func() {
		for offset := 0; offset < matrixRow; offset += v.ways * v.bytes {
			var sums []vec
			for range together {
				sums = append(sums, v.zero())
			}
			n, factors, row, label := integer("rows"), copied(left), copied(right.Offset(offset)), fmt.Sprint("term", offset)
			b.Label(label)
			x := v.load(v.memory(row, v.size))
			for i, sum := range sums {
				v.addProduct(sum, v.broadcast(factors.Offset(4*i)), x)
			}
			advance(factors, matrixRow)
			advance(row, matrixRow)
			repeat(label, n, 1)
			for i, sum := range sums {
				v.move(v.memory(c.Offset(i*matrixRow+offset), v.size), sum)
			}
		}
		advance(c, together*matrixRow)
		advance(left, 4*together)
	})
	leave()
}

func sweep(v vectors) {
	v.function("sweep", "a, identity *%[1]s")
	v.ways = matrixRow / v.bytes
	a, unit, saved, one := pointer("a"), pointer("identity"), b.AllocLocal(matrixRow), v.constant(1)
	row, pivot := copied(a), copied(a)
	times("pivot", groupSize, func() {
		scaled := v.load(v.memory(row, v.size))
		v.move(v.memory(saved, v.size), scaled)
		others := v.sub(one, v.memory(unit, v.size))
		v.into(scaled, b.VFMSUB213PS, nil, v.memory(unit, v.size), others)
		v.into(scaled, b.VDIVPS, nil, v.broadcast(pivot), scaled)
		for i := range groupSize {
			at := v.memory(a.Offset(i*matrixRow), v.size)
			v.move(at, v.into(v.mul(others, at), b.VFNMADD231PS, nil, v.broadcast(saved.Offset(4*i)), scaled))
		}
		v.move(v.memory(row, v.size), scaled)
		advance(row, matrixRow)
		advance(unit, matrixRow)
		advance(pivot, matrixRow+4)
	})
	leave()
}

func weigh(v vectors) {
	v.function("weigh", "a, identity, weights *%[1]s, lambda, mean %[1]s")
	v.ways = matrixRow / v.bytes
	row, unit, lambda, mean, squares := pointer("a"), pointer("identity"), v.param("lambda"), v.param("mean"), v.zero()
	times("form", groupSize, func() {
		x := v.addProduct(v.add(mean, v.memory(unit, v.size)), lambda, v.memory(row, v.size))
		v.move(v.memory(row, v.size), x)
		v.addProduct(squares, x, x)
		advance(row, matrixRow)
		advance(unit, matrixRow)
	})
	weights := v.div(v.constant(1), v.sqrt(squares))
	v.move(v.memory(pointer("weights"), v.size), weights)
	times("scale", groupSize, func() {
		advance(row, -matrixRow)
		v.move(v.memory(row, v.size), v.mul(weights, v.memory(row, v.size)))
	})
	leave()
}

// centred transposes squares of eight: as many samples of each of eight patches.
func centred(v vectors) {
	v.function("centred", "dst, src *%[1]s")
	dst, src, share := pointer("dst"), pointer("src"), v.stacked(1.0/groupSize)
	member := func(k int) vec { return vec{src.Offset(k * matrixRow)} }
	eight := func() {
		var sums [4]vec
		for k := range groupSize {
			if k < len(sums) {
				sums[k] = v.load(member(k))
			} else {
				v.into(sums[k%4], b.VADDPS, nil, member(k), sums[k%4])
			}
		}
		mean := v.mul(v.add(v.add(sums[0], sums[1]), v.add(sums[2], sums[3])), share)
		for first := 0; first < groupSize; first += 8 {
			var fours [2][4]vec // each half of which holds one column of four patches
			for half := range fours {
				var x [4]vec
				for i := range x {
					x[i] = v.sub(v.load(member(first+4*half+i)), mean)
				}
				for i, unpack := range []func(...op.Op){b.VUNPCKLPS, b.VUNPCKHPS} {
					upper, lower := v.emit(unpack, nil, x[1], x[0]), v.emit(unpack, nil, x[3], x[2])
					fours[half][2*i], fours[half][2*i+1] = v.emit(b.VUNPCKLPD, nil, lower, upper), v.emit(b.VUNPCKHPD, nil, lower, upper)
				}
			}
			for column := range 8 {
				x := v.register()
				b.VPERM2F128(op.Imm(uint64(0x20+0x11*(column/4))), fours[1][column%4][0], fours[0][column%4][0], x)
				b.VMOVUPS(x, dst.Offset(column*matrixRow+4*first))
			}
		}
		advance(dst, 8*matrixRow)
		advance(src, v.bytes)
	}
	times("half", patchSamples/groupSize, func() {
		times("eight", groupSize/8, eight)
		advance(src, (groupSize-1)*matrixRow)
	})
	leave()
}

// movePatches takes so many samples of a row at once.
func movePatches(v vectors, name string, length int) {
	v.function(name+map[int]string{4: "Fours", 8: "Eights"}[length], "patches, image *%[1]s, members, across *int32")
	patch, image, members, across := pointer("patches"), pointer("image"), pointer("members"), pointer("across")
	times("patch", groupSize, func() {
		first := copied(shifted(image, members))
		for i := 0; i < patchSamples; i += length {
			at, x := shifted(first, across.Offset(4*i/runLength)), b.XMM()
			if length > runLength {
				x = b.YMM()
			}
			run := patch.Offset(i/groupSize*groupSize*matrixRow + i%groupSize*4)
			if b.VMOVUPS(at, x); name == "gather" {
				b.VMOVUPS(x, run)
			} else {
				b.VADDPS(run, x, x)
				b.VMOVUPS(x, at)
			}
		}
		advance(patch, matrixRow)
		advance(members, 4)
	})
	leave()
}
