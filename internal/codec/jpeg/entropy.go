package jpeg

import (
	"bytes"
	"errors"
	"iter"
)

// markersIn gives the place of each marker in a scan's data.
func markersIn(data []byte) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; ; i++ {
			skip := bytes.IndexByte(data[i:], 0xff)
			if i += skip; skip < 0 || i+1 == len(data) || data[i+1] != 0 && data[i+1] != 0xff && !yield(i) {
				return
			}
		}
	}
}

// entropyBytes returns the length of a scan's data, with its restart markers.
func entropyBytes(data []byte) int {
	for i := range markersIn(data) {
		if data[i+1]&0xf8 != markerRestart {
			return i
		}
	}
	return len(data)
}

// huffmanTables holds those for DC and AC, as they are defined: a count for each length, then the symbols.
type huffmanTables [2][4][]byte

func (t *huffmanTables) parse(data []byte) error {
	for len(data) > 0 {
		end := 17
		for _, n := range data[1:min(len(data), 17)] {
			end += int(n)
		}
		if end > len(data) || data[0]&0xec != 0 {
			return errors.New("a Huffman table is invalid")
		}
		t[data[0]>>4][data[0]&3], data = data[1:end], data[end:]
	}
	return nil
}

// signed returns the value of so many bits, which start with 0 if it is negative.
func signed(v, size int) int {
	if size > 0 && v>>(size-1) == 0 {
		return v - (1<<size - 1)
	}
	return v
}

// A bitWriter makes a scan's data.
type bitWriter struct {
	out []byte
	// The low count bits of waiting have yet to go out.
	waiting uint64
	count   int
}

// put adds the low n bits of v.
func (w *bitWriter) put(v uint64, n int) {
	waiting, count, out := w.waiting<<n|v&(1<<n-1), w.count+n, w.out
	for ; count >= 8; count -= 8 {
		b := byte(waiting >> (count - 8))
		if out = append(out, b); b == 0xff {
			out = append(out, 0)
		}
	}
	w.waiting, w.count, w.out = waiting, count, out
}

func (w *bitWriter) finish() []byte {
	w.put(0xff, -w.count&7)
	return w.out
}
