//go:build (amd64 || arm64) && !purego

package group

import "example.com/exactpath/internal/sys/simd"

func widest[F any](vector, wide F) F {
	if simd.Wide {
		return wide
	}
	return vector
}

// first returns an image's first sample, once it has checked the bounds that the assembly does not.
func first(image []float32, g *Group, stride int) *float32 {
	_, _ = image[g[0]], image[int(g[Size-1])+(Side-1)*(stride+1)]
	return &image[0]
}

func distances(dst *keys, patch, corner []float32, stride int) {
	if !simd.Vector {
		distancesGo(dst, patch, corner, stride)
		return
	}
	_ = corner[(window+Side-2)*(stride+1)]
	widest(distances32Vector, distances32Wide)(&dst[0], &ties[0], &patch[0], &corner[0], stride)
}

func below(dst *marks, k *keys, limit int32) {
	if !simd.Vector {
		belowGo(dst, k, limit)
		return
	}
	widest(below32Vector, below32Wide)(&dst[0], &k[0], limit)
}

func centred(dst *patches, image []float32, g *Group, stride int) {
	if !simd.Vector {
		centredGo(dst, image, g, stride)
		return
	}
	centred32Vector(&dst[0][0][0], first(image, g, stride), &g[0], stride)
}

func multiply(c, a, b *matrix, rows int) {
	if !simd.Vector {
		multiplyGo(c, a, b, rows)
		return
	}
	widest(multiply32Vector, multiply32Wide)(&c[0][0], &a[0][0], &b[0][0], rows)
}

func sweep(a *matrix) {
	if !simd.Vector {
		sweepGo(a)
		return
	}
	widest(sweep32Vector, sweep32Wide)(&a[0][0], &identity[0][0])
}

func weigh(a *matrix, weights *[Size]float32, lambda, mean float32) {
	if !simd.Vector {
		weighGo(a, weights, lambda, mean)
		return
	}
	widest(weigh32Vector, weigh32Wide)(&a[0][0], &identity[0][0], &weights[0], lambda, mean)
}

func gather(dst *patches, image []float32, g *Group, stride int) {
	if !simd.Vector {
		gatherGo(dst, image, g, stride)
		return
	}
	gather32Vector(&dst[0][0][0], first(image, g, stride), &g[0], stride)
}

func scatter(sum []float32, src *patches, g *Group, stride int) {
	if !simd.Vector {
		scatterGo(sum, src, g, stride)
		return
	}
	scatter32Vector(&src[0][0][0], first(sum, g, stride), &g[0], stride)
}
