package jpeg

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// Without restart markers, only the codes before a row tell where it starts. Walking over
// them takes a small part of the time that decoding does.

// A huffman is a table made ready for that.
type huffman struct {
	// next gives, by the coming 16 bits, the length of a code with its value, and above that its symbol.
	next [1 << 16]uint16
	// short is that for the codes of up to shortBits, and stays in the first cache.
	short [1 << shortBits]uint16
	// codes gives each symbol's code, and above that its length. It is 0 if there is none.
	codes [256]uint32
}

const shortBits = 10

// newHuffman takes a table as it is defined.
func newHuffman(table []byte) *huffman {
	h, at, index := new(huffman), 0, 16
	for length := 1; length <= min(16, len(table)); length++ {
		for _, symbol := range table[index:][:table[length-1]] {
			h.codes[symbol] = uint32(length<<16 | at>>(16-length))
			end := at + 1<<(16-length)
			if end > len(h.next) { // it has too many codes, and so none
				return new(huffman)
			}
			for ; at < end; at++ {
				h.next[at] = uint16(symbol)<<8 | uint16(length+int(symbol&15))
				if length <= shortBits {
					h.short[at>>(16-shortBits)] = h.next[at]
				}
			}
		}
		index += int(table[length-1])
	}
	return h
}

// mostBlockBytes is more than a block's codes can take.
const mostBlockBytes = 64*4 + 16

// peek returns at least 57 bits, from a place counted in bits.
func peek(data []byte, at int) uint64 { return binary.BigEndian.Uint64(data[at>>3:]) << (at & 7) }

// readDC returns the difference that a block starts with and where that ends, or 0 for the end if it has no code.
func (h *huffman) readDC(data []byte, at int) (difference, end int) {
	coming := peek(data, at)
	entry := h.next[coming>>48]
	length, size := int(entry&0xff), int(entry>>8)
	if length == 0 || size > 15 {
		return 0, 0
	}
	return signed(int(coming>>(64-length))&(1<<size-1), size), at + length
}

// skipAC returns where a block ends, or 0 for a code that a sequential scan cannot have.
func (h *huffman) skipAC(data []byte, at int) int {
	const sixteenZeros = 0xf0
	for k := 1; k < 64; k++ {
		coming := peek(data, at)
		entry := h.short[coming>>(64-shortBits)]
		if entry == 0 {
			entry = h.next[coming>>48]
		}
		at, k = at+int(entry&0xff), k+int(entry>>12)
		if entry&0x0f00 == 0 && entry>>8 != sixteenZeros {
			if entry == 0 || entry>>8 != 0 {
				return 0
			}
			break
		} else if k > 63 {
			return 0
		}
	}
	return at
}

// A rewrite puts a code in place of the bits from start to end.
type rewrite struct{ start, end, code, length int }

// cutByWalking starts a band where the first DC values of a row have codes as they are, and not only as differences.
func (l *layout) cutByWalking(stuffed []byte, use bandUser) error {
	data := append(bytes.ReplaceAll(stuffed, []byte{0xff, 0}, []byte{0xff}), make([]byte, mostBlockBytes)...)
	size := 8 * (len(data) - mostBlockBytes)
	if len(stuffed)-size/8 != bytes.Count(stuffed, []byte{0xff}) { // it has a stray marker
		return errUncut
	}
	var dc, ac []*huffman
	for _, c := range l.components {
		dc, ac = append(dc, newHuffman(l.tables[0][c.dc])), append(ac, newHuffman(l.tables[1][c.ac]))
	}
	across, down := l.units()
	values := make([]int, len(l.components))
	var opening []rewrite // those of the band under way
	top, at := 0, 0
	hand := func(bottom, end int) error {
		rewrites := opening
		return use(top, bottom, func() []byte { return rewritten(data, rewrites, end) })
	}
	for unit := range across * down {
		var rewrites []rewrite
		for k, c := range l.components {
			for block := range c.blocks {
				difference, end := dc[k].readDC(data, at)
				if values[k] += difference; unit%across == 0 && block == 0 {
					rewrites = dc[k].appendValue(rewrites, values[k], at, end)
				}
				if at = ac[k].skipAC(data, end); end == 0 || at == 0 || at > size {
					return errUncut
				}
			}
		}
		if row := unit / across; len(rewrites) == len(values) && (row == 0 || l.isEnough(top, row)) {
			if row > 0 {
				if err := hand(row, rewrites[0].start); err != nil {
					return err
				}
			}
			top, opening = row, rewrites
		}
	}
	return hand(down, at)
}

// appendValue adds the rewrite that gives a DC value whole, if its size has a code.
func (h *huffman) appendValue(rewrites []rewrite, value, start, end int) []rewrite {
	size := bits.Len(uint(max(value, -value)))
	if size > 15 || h.codes[size] == 0 {
		return rewrites
	}
	if value < 0 {
		value--
	}
	return append(rewrites, rewrite{start, end, int(h.codes[size]&0xffff)<<size | value&(1<<size-1), int(h.codes[size]>>16) + size})
}

// rewritten returns a scan's data, from the first rewrite to end.
func rewritten(data []byte, rewrites []rewrite, end int) []byte {
	w := bitWriter{out: make([]byte, 0, (end-rewrites[0].start)/7)}
	for k, r := range rewrites {
		w.put(uint64(r.code), r.length)
		next := end
		if k+1 < len(rewrites) {
			next = rewrites[k+1].start
		}
		for at := r.end; at < next; at += 48 {
			n := min(48, next-at)
			w.put(peek(data, at)>>(64-n), n)
		}
	}
	return w.finish()
}
