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
	patchSide, groupSize, searchSide = 8, 32, 32
	matrixRow                        = 4 * groupSize // bytes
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
	if !v.wide() { // a row of a patch fills an AVX2 register
		centred(v)
		movePatches(v, "gather")
		movePatches(v, "scatter")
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

func strideBytes() reg.Register {
	stride := integer("stride")
	b.SHLQ(op.Imm(2), stride)
	return stride
}

// distances takes several rows of candidates at once, so that each load serves them all.
func distances(v vectors) {
	v.function("distances", "dst, ties *int32, patch, corner *%[1]s, stride int")
	dst, ties, patch, corner, stride := pointer("dst"), pointer("ties"), pointer("patch"), pointer("corner"), strideBytes()
	rows, bits := v.lanes()/2, v.stacked(float64(math.Float32frombits(searchSide*searchSide-1)))
	times("rows", searchSide/rows, func() {
		for offset := 0; offset < 4*searchSide; offset += v.bytes {
			var sums, samples []vec
			for range rows {
				sums = append(sums, v.zero())
			}
			column, other := copied(patch), copied(corner.Offset(offset))
			times(fmt.Sprint("column", offset), patchSide, func() {
				at := copied(column)
				for range patchSide {
					samples = append(samples, v.broadcast(at))
					b.ADDQ(stride, at.Base)
				}
				at = copied(other)
				for y := range rows + patchSide - 1 {
					x := v.load(vec{at})
					for row := max(0, y-patchSide+1); row <= min(y, rows-1); row++ {
						step := v.sub(x, samples[y-row])
						v.addProduct(sums[row], step, step)
					}
					b.ADDQ(stride, at.Base)
				}
				advance(column, 4)
				advance(other, 4)
			})
			low, sign := v.load(bits), v.constant(math.Copysign(0, -1))
			for row, sum := range sums {
				at := 4*searchSide*row + offset
				key := v.emit(b.VANDNPS, nil, v.emit(b.VANDNPS, nil, sum, low), sign)
				v.move(vec{dst.Offset(at)}, v.emit(b.VORPS, nil, vec{ties.Offset(at)}, key))
			}
		}
		advance(dst, 4*searchSide*rows)
		advance(ties, 4*searchSide*rows)
		b.LEAQ(op.Mem{Base: corner.Base, Index: stride, Scale: uint8(rows)}, corner.Base)
	})
	leave()
}

func below(v vectors) {
	v.function("below", "dst *uint64, keys *int32, limit int32")
	dst, keys, limit := pointer("dst"), pointer("keys"), v.param("limit")
	times("word", searchSide*searchSide/64, func() {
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

const patchParams = "patches, image *%[1]s, members *int32, stride int"

// centred transposes squares of eight: a row of each of eight patches.
func centred(v vectors) {
	v.function("centred", patchParams)
	dst, image, members, stride := pointer("patches"), integer("image"), pointer("members"), strideBytes()
	member := func(k int) vec { return vec{op.Mem{Base: image, Index: int32At(members.Offset(4 * k)), Scale: 4}} }
	share := v.stacked(1.0 / groupSize)
	times("row", patchSide, func() {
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
			for column := range patchSide {
				x := v.register()
				b.VPERM2F128(op.Imm(uint64(0x20+0x11*(column/4))), fours[1][column%4][0], fours[0][column%4][0], x)
				b.VMOVUPS(x, dst.Offset(column*matrixRow+4*first))
			}
		}
		advance(dst, patchSide*matrixRow)
		b.ADDQ(stride, image)
	})
	leave()
}

func movePatches(v vectors, name string) {
	v.function(name, patchParams)
	patch, image, members, stride := pointer("patches"), integer("image"), pointer("members"), strideBytes()
	times("patch", groupSize, func() {
		at := copied(op.Mem{Base: image, Index: int32At(members), Scale: 4})
		for y := range patchSide {
			row := vec{patch.Offset(y/4*groupSize*matrixRow + y%4*v.bytes)}
			if name == "gather" {
				v.move(row, v.load(vec{at}))
			} else {
				v.move(vec{at}, v.add(v.load(vec{at}), row))
			}
			b.ADDQ(stride, at.Base)
		}
		advance(patch, matrixRow)
		advance(members, 4)
	})
	leave()
}
