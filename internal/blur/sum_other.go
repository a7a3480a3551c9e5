package blur

func weightedSum[T Float](dst, src []T, offsets []int, weights []T) {
	weightedSumGo(dst, src, offsets, weights)
}

// tapsPerFFT is about how many kernel samples cost as much as the FFT method.
func tapsPerFFT() int { return 200 }
