//go:build (amd64 || arm64) && !purego

package codec

import "example.com/exactpath/internal/sys/simd"

// vector is the bytes that a kernel loads at a time, and the most that two
// samples may span.
const vector = 16

// decodeVector decodes the first samples of 8 or 16 bits, and returns how many.
func (c *Coding) decodeVector(dst []float64, src []byte, stride int) int {
	size := c.Sample.Size()
	if !simd.Vector || stride+size > vector || len(src) < vector {
		return 0
	}
	n := min(len(dst), (len(src)-vector)/stride) &^ 3 // no load may pass the end
	if n == 0 {
		return 0
	}
	first, second := c.shuffle(0, 2, stride), c.shuffle(2, 2, stride)
	var sign int32
	if c.Sample.Kind() == 'i' {
		sign = 1 << (8*size - 1)
	}
	widen(dst[:n], &src[0], stride, &first, &second, sign, c.Mul, c.Add, c.Div)
	return n
}

// shuffle returns the byte shuffle that takes count samples, stride bytes apart,
// to the 32-bit lanes from lane on, and clears the rest.
func (c *Coding) shuffle(lane, count, stride int) (s [vector]byte) {
	const cleared = 0x80
	for i := range s {
		s[i] = cleared
	}
	size := c.Sample.Size()
	for i := range count {
		for k := range size {
			place := k
			if c.BigEndian {
				place = size - 1 - k
			}
			s[4*(lane+i)+k] = byte(i*stride + place)
		}
	}
	return s
}

// encodeVector encodes the first samples of 8 or 16 bits, and returns how many.
func (c *Coding) encodeVector(dst []byte, stride int, src []float64, lost *Losses) int {
	n := len(src) &^ 3
	if !simd.Vector || n == 0 {
		return 0
	}
	_ = dst[(n-1)*stride+c.Sample.Size()-1]
	scale, shift, levels := c.levels()
	order := c.shuffle(0, 4, 4)
	var left, clipped int
	if c.Sample.Size() == 1 {
		left, clipped = narrowBytes(&dst[0], stride, src[:n], &order, int32(c.Low), scale, shift, levels, levels-1)
	} else {
		left, clipped = narrowWords(&dst[0], stride, src[:n], &order, int32(c.Low), scale, shift, levels, levels-1)
	}
	lost.Clipped += int64(clipped)
	return n - left
}
