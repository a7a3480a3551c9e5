//go:build !purego

package group

import "golang.org/x/sys/cpu"

var (
	useAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	useAVX512 = useAVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
)

func widest[F any](avx2, avx512 F) F {
	if useAVX512 {
		return avx512
	}
	return avx2
}

// first returns an image's first sample, once it has checked the bounds that the assembly does not.
func first(image []float32, g *Group, stride int) *float32 {
	_, _ = image[g[0]], image[int(g[Size-1])+(Side-1)*(stride+1)]
	return &image[0]
}

func distances(dst *keys, patch, corner []float32, stride int) {
	if !useAVX2 {
		distancesGo(dst, patch, corner, stride)
		return
	}
	_ = corner[(window+Side-2)*(stride+1)]
	widest(distances32AVX2, distances32AVX512)(&dst[0], &ties[0], &patch[0], &corner[0], stride)
}

func below(dst *marks, k *keys, limit int32) {
	if !useAVX2 {
		belowGo(dst, k, limit)
		return
	}
	widest(below32AVX2, below32AVX512)(&dst[0], &k[0], limit)
}

func centred(dst *patches, image []float32, g *Group, stride int) {
	if !useAVX2 {
		centredGo(dst, image, g, stride)
		return
	}
	centred32AVX2(&dst[0][0][0], first(image, g, stride), &g[0], stride)
}

func multiply(c, a, b *matrix, rows int) {
	if !useAVX2 {
		multiplyGo(c, a, b, rows)
		return
	}
	widest(multiply32AVX2, multiply32AVX512)(&c[0][0], &a[0][0], &b[0][0], rows)
}

func sweep(a *matrix) {
	if !useAVX2 {
		sweepGo(a)
		return
	}
	widest(sweep32AVX2, sweep32AVX512)(&a[0][0], &identity[0][0])
}

func weigh(a *matrix, weights *[Size]float32, lambda, mean float32) {
	if !useAVX2 {
		weighGo(a, weights, lambda, mean)
		return
	}
	widest(weigh32AVX2, weigh32AVX512)(&a[0][0], &identity[0][0], &weights[0], lambda, mean)
}

func gather(dst *patches, image []float32, g *Group, stride int) {
	if !useAVX2 {
		gatherGo(dst, image, g, stride)
		return
	}
	gather32AVX2(&dst[0][0][0], first(image, g, stride), &g[0], stride)
}

func scatter(sum []float32, src *patches, g *Group, stride int) {
	if !useAVX2 {
		scatterGo(sum, src, g, stride)
		return
	}
	scatter32AVX2(&src[0][0][0], first(sum, g, stride), &g[0], stride)
}
