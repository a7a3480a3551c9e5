//go:build (amd64 || arm64) && !purego

package group

import (
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/simd"
)

func widest[F any](vector, wide F) F {
	if simd.Wide {
		return wide
	}
	return vector
}

// longest returns the kernel that moves two runs at once, if they make up a row of the patch.
func longest[F any](across *offsets, fours, eights F) F {
	if across[1] == run {
		return eights
	}
	return fours
}

// first returns an image's first sample, once it has checked the bounds that the assembly does not.
func first(image []float32, g *Group, across *offsets) *float32 {
	_, _ = image[g[0]], image[g[Size-1]+across[runs-1]+run-1]
	return &image[0]
}

func distances(dst, ties []int32, patch, corner []float32, l *Layout) {
	if !simd.Vector {
		distancesGo(dst, ties, patch, corner, l)
		return
	}
	stride, cols := l.stride[engine.Y], l.Search[engine.X]
	last := int(l.down[runs-1]) + (run-1)*stride
	_, _, _ = patch[last], corner[last+(blockRows-1)*stride+blockCols-1], dst[(blockRows-1)*cols+blockCols-1]
	widest(distances32Vector, distances32Wide)(&dst[0], &ties[0], &l.down[0], &patch[0], &corner[0], stride, cols)
}

func below(dst *marks, k *keys, limit int32) {
	if !simd.Vector {
		belowGo(dst, k, limit)
		return
	}
	widest(below32Vector, below32Wide)(&dst[0], &k[0], limit)
}

func centred(dst, src *patches) {
	if !simd.Vector {
		centredGo(dst, src)
		return
	}
	centred32Vector(&dst[0][0][0], &src[0][0][0])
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

func gather(dst *patches, image []float32, g *Group, across *offsets) {
	if !simd.Vector {
		gatherGo(dst, image, g, across)
		return
	}
	longest(across, gatherFours32Vector, gatherEights32Vector)(&dst[0][0][0], first(image, g, across), &g[0], &across[0])
}

func scatter(sum []float32, src *patches, g *Group, across *offsets) {
	if !simd.Vector {
		scatterGo(sum, src, g, across)
		return
	}
	longest(across, scatterFours32Vector, scatterEights32Vector)(&src[0][0][0], first(sum, g, across), &g[0], &across[0])
}
