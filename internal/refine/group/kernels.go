package group

import (
	"math"
	"unsafe"
)

// These are the Go twins of the kernels.

// distancesGo gives each patch of the window a key: its squared distance, whose last bits give way to its tie.
func distancesGo(dst *keys, patch, corner []float32, stride int) {
	for i := 0; i < candidates; i += 4 {
		var d0, d1, d2, d3 float32
		for y := range Side {
			row := (*[Side + 3]float32)(corner[(i/window+y)*stride+i%window:])
			for x, v := range (*[Side]float32)(patch[y*stride:]) {
				e0, e1, e2, e3 := row[x]-v, row[x+1]-v, row[x+2]-v, row[x+3]-v
				d0, d1, d2, d3 = d0+e0*e0, d1+e1*e1, d2+e2*e2, d3+e3*e3
			}
		}
		for j, d := range [...]float32{d0, d1, d2, d3} {
			dst[i+j] = int32(math.Float32bits(d)&keyBits) | ties[i+j]
		}
	}
}

const keyBits = math.MaxInt32 &^ (candidates - 1)

func belowGo(dst *marks, k *keys, limit int32) {
	for i := range dst {
		var word uint64
		for j, key := range k[64*i:][:64] {
			word |= uint64(int64(key)-int64(limit)) >> 63 << j
		}
		dst[i] = word
	}
}

// centredGo writes Xᵀ.
func centredGo(dst *patches, image []float32, g *Group, stride int) {
	for i := range area {
		row, from := &dst[i/Size][i%Size], image[i/Side*stride+i%Side:]
		var sum float32
		for k, at := range g {
			row[k], sum = from[at], sum+from[at]
		}
		for k := range row {
			row[k] -= sum / Size
		}
	}
}

// multiplyGo sets c = aᵀb, for a and b of so many rows. They may run on into the next matrix.
func multiplyGo(c, a, b *matrix, rows int) {
	left, right := unsafe.Slice(&a[0], rows), unsafe.Slice(&b[0], rows)
	for i := 0; i < Size; i += 2 {
		for j := 0; j < Size; j += 4 {
			var s0, s1, s2, s3, t0, t1, t2, t3 float32
			for k := range left {
				s, t, r := left[k][i], left[k][i+1], (*[4]float32)(right[k][j:])
				s0, s1, s2, s3 = s0+s*r[0], s1+s*r[1], s2+s*r[2], s3+s*r[3]
				t0, t1, t2, t3 = t0+t*r[0], t1+t*r[1], t2+t*r[2], t3+t*r[3]
			}
			*(*[4]float32)(c[i][j:]), *(*[4]float32)(c[i+1][j:]) = [4]float32{s0, s1, s2, s3}, [4]float32{t0, t1, t2, t3}
		}
	}
}

// sweepGo replaces a positive definite matrix by minus its inverse, through Gauss and Jordan's steps.
func sweepGo(a *matrix) {
	for p := range Size {
		row, scaled := a[p], a[p]
		scaled[p] = -1
		for j := range scaled {
			scaled[j] /= row[p]
		}
		for i, factor := range &row {
			a[i][p] = 0
			for j, v := range &scaled {
				a[i][j] -= factor * v
			}
		}
		a[p] = scaled
	}
}

// weighGo turns a into Θ = I + mean + λa, and then divides each column by its length.
func weighGo(a *matrix, weights *[Size]float32, lambda, mean float32) {
	clear(weights[:])
	for i := range a {
		for j, v := range &a[i] {
			v = mean + identity[i][j] + lambda*v
			a[i][j], weights[j] = v, weights[j]+v*v
		}
	}
	for j := range weights {
		weights[j] = float32(1 / math.Sqrt(float64(weights[j])))
	}
	for i := range a {
		for j, weight := range weights {
			a[i][j] *= weight
		}
	}
}

var identity = func() (m matrix) {
	for i := range m {
		m[i][i] = 1
	}
	return m
}()

func rowOf(p *patches, k, y int) *[Side]float32 {
	return (*[Side]float32)(p[y*Side/Size][k][y*Side%Size:])
}

func gatherGo(dst *patches, image []float32, g *Group, stride int) {
	for k, at := range g {
		for y := range Side {
			*rowOf(dst, k, y) = [Side]float32(image[int(at)+y*stride:])
		}
	}
}

func scatterGo(sum []float32, src *patches, g *Group, stride int) {
	for k, at := range g {
		for y := range Side {
			into := (*[Side]float32)(sum[int(at)+y*stride:])
			for x, v := range rowOf(src, k, y) {
				into[x] += v
			}
		}
	}
}
