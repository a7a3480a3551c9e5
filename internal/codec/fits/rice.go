package fits

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"example.com/exactpath/internal/codec"
)

// rice holds the parameters of Rice's code. It stores the first sample, and then each
// one's difference from the last. A block of them shares a split: the low bits of a
// difference stand as they are, after its high bits in unary.
type rice struct{ block, width int }

func (r *rice) parse(h header) error {
	*r = rice{block: 32, width: 4}
	for i := 1; h.value(fmt.Sprint("ZNAME", i)) != ""; i++ {
		value, _ := h.integer(fmt.Sprint("ZVAL", i), 1, 1<<16)
		switch h.value(fmt.Sprint("ZNAME", i)) {
		case "BLOCKSIZE":
			r.block = int(value)
		case "BYTEPIX":
			r.width = int(value)
		}
	}
	if r.block == 0 || r.width != 1 && r.width != 2 && r.width != 4 {
		return codec.Unsupported("Rice's code on samples of %d bytes, in blocks of %d", r.width, r.block)
	}
	return nil
}

// bitReader takes bits from the top. Past the end it gives ones, so that no unary number is endless.
type bitReader struct {
	data  []byte
	next  int
	held  uint64 // its top count bits come next
	count uint
}

// fill brings count to 56 or more.
func (b *bitReader) fill() {
	if b.next+8 <= len(b.data) {
		b.held |= binary.BigEndian.Uint64(b.data[b.next:]) >> (b.count & 63)
		b.next, b.count = b.next+int(63-b.count)>>3, b.count|56
		return
	}
	for ; b.count < 56; b.count, b.next = b.count+8, b.next+1 {
		next := uint64(0xff)
		if b.next < len(b.data) {
			next = uint64(b.data[b.next])
		}
		b.held |= next << (56 - b.count)
	}
}

// take returns the next n bits, at most 32.
func (b *bitReader) take(n uint) uint32 {
	b.fill()
	v := b.held >> 1 >> (63 - n)
	b.held, b.count = b.held<<n, b.count-n
	return uint32(v)
}

// split returns a number whose low bits follow its high ones in unary.
func (b *bitReader) split(low uint) uint32 {
	high := uint32(0)
	for b.take(1) == 0 {
		high++
	}
	return high<<low | b.take(low)
}

// block reads numbers of one split. Most lie within the bits that are held.
func (b *bitReader) block(dst []int32, low uint) {
	held, count := b.held, b.count
	for i := range dst {
		if count < 32 && b.next+8 <= len(b.data) {
			held |= binary.BigEndian.Uint64(b.data[b.next:]) >> (count & 63)
			b.next, count = b.next+int(63-count)>>3, count|56
		}
		high := uint(bits.LeadingZeros64(held | 1))
		if used := high + 1 + low; used <= count {
			dst[i] = int32(uint64(high-1)<<(low&63) + held>>((64-used)&63)) // the closing one adds what high−1 lacks
			held, count = held<<(used&63), count-used
			continue
		}
		b.held, b.count = held, count
		dst[i] = int32(b.split(low))
		held, count = b.held, b.count
	}
	b.held, b.count = held, count
}

func (r rice) decode(dst []int32, data []byte) error {
	width := uint(8 * r.width)
	splitBits, rawCode := [...]uint{1: 3, 2: 4, 4: 5}[r.width], [...]uint32{1: 7, 2: 15, 4: 26}[r.width]
	b := bitReader{data: data}
	last := b.take(width)
	for len(dst) > 0 {
		block := dst[:min(r.block, len(dst))]
		switch code := b.take(splitBits); {
		case code == 0:
			clear(block)
		case code < rawCode:
			b.block(block, uint(code-1))
		case code == rawCode:
			for i := range block {
				block[i] = int32(b.take(width))
			}
		default:
			return errors.New("its Rice code is invalid")
		}
		for i, folded := range block { // odd numbers stand for negative differences
			last += uint32(folded)>>1 ^ -(uint32(folded) & 1)
			block[i] = int32(last<<((32-width)&31)) >> ((32 - width) & 31)
		}
		for i := 0; r.width == 1 && i < len(block); i++ {
			block[i] &= 0xff
		}
		if dst = dst[len(block):]; 8*b.next-int(b.count) > 8*len(data) {
			return io.ErrUnexpectedEOF
		}
	}
	return nil
}
