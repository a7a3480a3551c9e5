package group

import (
	"math"
	"unsafe"

	"example.com/exactpath/internal/engine"
)

// These are the Go twins of the kernels.

// distancesGo gives each patch of a block a key: its squared distance, whose last bits give way to its tie.
func distancesGo(dst, ties []int32, patch, corner []float32, l *Layout) {
	stride := l.stride[engine.Y]
	for n := 0; n < blockRows*blockCols; n += 4 {
		var d0, d1, d2, d3 float32
		others := corner[n/blockCols*stride+n%blockCols:]
		for _, column := range &l.down {
			for y := range run {
				at := int(column) + y*stride
				row, v := (*[4]float32)(others[at:]), patch[at]
				e0, e1, e2, e3 := row[0]-v, row[1]-v, row[2]-v, row[3]-v
				d0, d1, d2, d3 = d0+e0*e0, d1+e1*e1, d2+e2*e2, d3+e3*e3
			}
		}
		i := n/blockCols*l.Search[engine.X] + n%blockCols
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
func centredGo(dst, src *patches) {
	for i := range Samples {
		row, from := &dst[i/Size][i%Size], &src[i/Size]
		var sum float32
		for k := range row {
			row[k], sum = from[k][i%Size], sum+from[k][i%Size]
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

func runOf(p *patches, k, n int) *[run]float32 {
	return (*[run]float32)(p[n*run/Size][k][n*run%Size:])
}

func gatherGo(dst *patches, image []float32, g *Group, across *offsets) {
	for k, at := range g {
		for n, offset := range across {
			*runOf(dst, k, n) = [run]float32(image[at+offset:])
		}
	}
}

func scatterGo(sum []float32, src *patches, g *Group, across *offsets) {
	for k, at := range g {
		for n, offset := range across {
			into := (*[run]float32)(sum[at+offset:])
			for x, v := range runOf(src, k, n) {
				into[x] += v
			}
		}
	}
}
