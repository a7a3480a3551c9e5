package blosc

// shuffleOf returns what undoes the shuffle that the flags name, or nil if there is none.
func shuffleOf(flags byte, width int) func(dst, src []byte, width int) {
	switch {
	case flags&byteShuffled != 0 && width > 1:
		return UnshuffleBytes
	case flags&bitShuffled != 0:
		return unshuffleBits
	}
	return nil
}

// shuffleBytes stores the first bytes of all numbers, then the second, and so on. A part of a number stays last.
func shuffleBytes(dst, src []byte, width int) {
	n := len(src) / width
	for k := range width {
		for i, row := 0, dst[k*n:][:n]; i < len(row); i++ {
			row[i] = src[i*width+k]
		}
	}
	copy(dst[n*width:], src[n*width:])
}

// UnshuffleBytes undoes the shuffle of numbers that are width bytes wide.
func UnshuffleBytes(dst, src []byte, width int) {
	n, done := len(src)/width, 0
	switch width {
	case 2:
		for ; done+4 <= n; done += 4 {
			le.PutUint64(dst[2*done:], spread(le.Uint32(src[done:]))|spread(le.Uint32(src[n+done:]))<<8)
		}
	case 4:
		a, b, c, d := src[:n], src[n:][:n], src[2*n:][:n], src[3*n:][:n]
		for ; done < n; done++ {
			le.PutUint32(dst[4*done:], uint32(a[done])|uint32(b[done])<<8|uint32(c[done])<<16|uint32(d[done])<<24)
		}
	}
	for k := range width {
		for i, row := done, src[k*n:][:n]; i < len(row); i++ {
			dst[i*width+k] = row[i]
		}
	}
	copy(dst[n*width:], src[n*width:])
}

// spread puts a zero after each byte.
func spread(v uint32) uint64 {
	x := (uint64(v) | uint64(v)<<16) & 0x0000ffff0000ffff
	return (x | x<<8) & 0x00ff00ff00ff00ff
}

// unshuffleBits undoes the same for bits. Blosc leaves a block as it is unless its numbers come in eights.
func unshuffleBits(dst, src []byte, width int) {
	n := len(src) / width
	if n%8 != 0 {
		n = 0
	}
	step := n / 8
	for k := range width {
		rows := src[k*n:][:n]
		for i := range step {
			var x uint64
			for bit := range 8 {
				x |= uint64(rows[bit*step+i]) << (8 * bit)
			}
			x = transposeBits(x)
			for j := range 8 {
				dst[(8*i+j)*width+k] = byte(x >> (8 * j))
			}
		}
	}
	copy(dst[n*width:], src[n*width:])
}

// transposeBits transposes 8×8 bits, by swapping the corners of squares of 2, 4 and 8.
func transposeBits(x uint64) uint64 {
	t := (x ^ x>>7) & 0x00aa00aa00aa00aa
	x ^= t ^ t<<7
	t = (x ^ x>>14) & 0x0000cccc0000cccc
	x ^= t ^ t<<14
	t = (x ^ x>>28) & 0x00000000f0f0f0f0
	return x ^ t ^ t<<28
}
