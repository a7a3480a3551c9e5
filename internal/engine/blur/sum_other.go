//go:build !(amd64 || arm64) || purego

package blur

func weightedSum[T Float](dst, src []T, offsets []int, weights []T) {
	weightedSumGo(dst, src, offsets, weights)
}
