package noise

import "math"

const (
	side = 8
	area = side * side
)

// cosines holds the orthonormal basis, one frequency to a row.
var cosines = func() (c [area]float64) {
	for k := range side {
		for x := range side {
			c[k*side+x] = math.Cos(math.Pi*float64(k)*(float64(x)+0.5)/side) / 2
		}
	}
	for x := range side {
		c[x] /= math.Sqrt2
	}
	return c
}()

var inverseCosines = func() (c [area]float64) {
	for i := range c {
		c[i] = cosines[i%side*side+i/side]
	}
	return c
}()

// transform sets b to basis·b·basisᵀ.
func transform(b, basis *[area]float64) {
	var half [area]float64
	multiplyRows(&half, b, basis)
	multiplyRows(b, &half, basis)
}

// multiplyRows sets dst to basis·srcᵀ.
func multiplyRows(dst, src, basis *[area]float64) {
	for y := range side {
		s := (*[side]float64)(src[y*side:])
		for k := range side {
			c := (*[side]float64)(basis[k*side:])
			dst[k*side+y] = (c[0]*s[0] + c[1]*s[1] + c[2]*s[2] + c[3]*s[3]) +
				(c[4]*s[4] + c[5]*s[5] + c[6]*s[6] + c[7]*s[7])
		}
	}
}
