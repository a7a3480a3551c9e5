package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
)

func dot() {
	k := begin("dot", "func(x, y *float64, n int) float64")
	x, y, sums := pointer("x"), pointer("y"), zeros(4)
	for _, vectors := range []int{4, 1} {
		k.loop(4*vectors, func() {
			for v := range vectors {
				b.VFMADD231PD(k.at(y, v), load(k.at(x, v)), sums[v])
			}
		})
	}
	b.VADDPD(sums[1], sums[0], sums[0])
	b.VADDPD(sums[3], sums[2], sums[2])
	b.VADDPD(sums[2], sums[0], sums[0])
	sumLanes(sums[0])
	k.loop(1, func() { b.VFMADD231SD(k.at(y, 0), loadOne(k.at(x, 0)), sums[0].AsX()) })
	b.VZEROUPPER()
	b.Store(sums[0].AsX(), b.ReturnIndex(0))
	b.RET()
}

func axpy() {
	k := begin("axpy", "func(alpha float64, x, y *float64, n int)")
	alpha, x, y := broadcast(argument("alpha")), pointer("x"), pointer("y")
	for _, vectors := range []int{4, 1} {
		k.loop(4*vectors, func() {
			for v := range vectors {
				sum := load(k.at(y, v))
				b.VFMADD231PD(k.at(x, v), alpha, sum)
				b.VMOVUPD(sum, k.at(y, v))
			}
		})
	}
	k.loop(1, func() {
		sum := loadOne(k.at(y, 0))
		b.VFMADD231SD(k.at(x, 0), alpha.AsX(), sum)
		b.VMOVSD(sum, k.at(y, 0))
	})
	end()
}

func rotate() {
	k := begin("rotate", "func(c, s float64, x, y *float64, n int)")
	c, s := broadcast(argument("c")), broadcast(argument("s"))
	x, y := pointer("x"), pointer("y")
	k.loop(4, func() {
		u, v, t := load(k.at(x, 0)), load(k.at(y, 0)), b.YMM()
		b.VMULPD(c, u, t)
		b.VFMADD231PD(s, v, t)
		b.VMULPD(c, v, v)
		b.VFNMADD231PD(s, u, v)
		b.VMOVUPD(t, k.at(x, 0))
		b.VMOVUPD(v, k.at(y, 0))
	})
	k.loop(1, func() {
		u, v, t := loadOne(k.at(x, 0)), loadOne(k.at(y, 0)), b.XMM()
		b.VMULSD(c.AsX(), u, t)
		b.VFMADD231SD(s.AsX(), v, t)
		b.VMULSD(c.AsX(), v, v)
		b.VFNMADD231SD(s.AsX(), u, v)
		b.VMOVSD(t, k.at(x, 0))
		b.VMOVSD(v, k.at(y, 0))
	})
	end()
}

func dot4() {
	k := begin("dot4", "func(a0, a1, a2, a3, x *float64, n int) (s0, s1, s2, s3 float64)")
	a, x, sums := columns(), pointer("x"), zeros(8)
	for _, vectors := range []int{2, 1} {
		k.loop(4*vectors, func() {
			for v := range vectors {
				xs := load(k.at(x, v))
				for c := range a {
					b.VFMADD231PD(k.at(a[c], v), xs, sums[4*v+c])
				}
			}
		})
	}
	for c := range a {
		b.VADDPD(sums[4+c], sums[c], sums[c])
		sumLanes(sums[c])
	}
	k.loop(1, func() {
		xs := loadOne(k.at(x, 0))
		for c := range a {
			b.VFMADD231SD(k.at(a[c], 0), xs, sums[c].AsX())
		}
	})
	b.VZEROUPPER()
	for c := range a {
		b.Store(sums[c].AsX(), b.ReturnIndex(c))
	}
	b.RET()
}

func axpy4() {
	k := begin("axpy4", "func(c0, c1, c2, c3 float64, a0, a1, a2, a3, y *float64, n int)")
	a, y := columns(), pointer("y")
	var wide, narrow []op.Op
	for _, name := range []string{"c0", "c1", "c2", "c3"} {
		v := broadcast(argument(name))
		wide, narrow = append(wide, v), append(narrow, v.AsX())
	}
	for _, vectors := range []int{2, 1} {
		k.loop(4*vectors, func() {
			for v := range vectors {
				sum := load(k.at(y, v))
				for c := range a {
					b.VFMADD231PD(k.at(a[c], v), wide[c], sum)
				}
				b.VMOVUPD(sum, k.at(y, v))
			}
		})
	}
	k.loop(1, func() {
		sum := loadOne(k.at(y, 0))
		for c := range a {
			b.VFMADD231SD(k.at(a[c], 0), narrow[c], sum)
		}
		b.VMOVSD(sum, k.at(y, 0))
	})
	end()
}

// dot4Rows keeps the 4×8 block of sums in eight registers.
func dot4Rows() {
	k := begin("dot4Rows", "func(sums *[4][8]float64, a0, a1, a2, a3 *float64, x *[8]float64, n int)")
	a, x, sums := columns(), pointer("x"), zeros(8)
	k.loop(1, func() {
		low, high := load(element(x, 0)), load(element(x, 4))
		for c := range a {
			entry := broadcast(k.at(a[c], 0))
			b.VFMADD231PD(low, entry, sums[2*c])
			b.VFMADD231PD(high, entry, sums[2*c+1])
		}
		b.ADDQ(op.U8(64), x)
	})
	out := pointer("sums")
	for i, sum := range sums {
		b.VMOVUPD(sum, element(out, 4*i))
	}
	end()
}

// axpy4Rows keeps the 4×8 block of coefficients in eight registers.
func axpy4Rows() {
	k := begin("axpy4Rows", "func(c *[4][8]float64, a0, a1, a2, a3 *float64, y *[8]float64, n int)")
	a, y, block := columns(), pointer("y"), pointer("c")
	var coefficients []op.Op
	for i := range 8 {
		coefficients = append(coefficients, load(element(block, 4*i)))
	}
	k.loop(1, func() {
		low, high := load(element(y, 0)), load(element(y, 4))
		for c := range a {
			entry := broadcast(k.at(a[c], 0))
			b.VFMADD231PD(coefficients[2*c], entry, low)
			b.VFMADD231PD(coefficients[2*c+1], entry, high)
		}
		b.VMOVUPD(low, element(y, 0))
		b.VMOVUPD(high, element(y, 4))
		b.ADDQ(op.U8(64), y)
	})
	end()
}
