package jpeg

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
)

// In a scan of one component, image/jpeg expects a restart marker after so many groups
// of blocks, where the standard counts single blocks. That differs for any component
// with several in a group. So such scans are copied without their markers before it sees them.

// lengthToSplice returns that of the image's stream, or 0 if it has no restart markers.
// Damage is left for the decoder to name.
func lengthToSplice(r counter) int64 {
	for restarts := false; ; {
		marker, _, err := nextSegment(r)
		switch {
		case err == nil && marker != markerEnd:
			restarts = restarts || marker == markerInterval
		case restarts:
			return r.position()
		default:
			return 0
		}
	}
}

// withoutRestarts returns the stream with those scans rewritten.
func withoutRestarts(stream []byte, h *header) ([]byte, error) {
	s := &splicer{header: h, nonzero: map[byte][]uint64{}}
	out, r := []byte{0xff, markerStart}, bytes.NewReader(stream)
	for {
		marker, data, err := nextSegment(r)
		if err != nil || marker == markerEnd {
			return append(out, 0xff, markerEnd), err
		}
		switch {
		case marker == markerHuffman:
			err = s.tables.parse(data)
		case marker == markerInterval && len(data) == 2:
			s.interval = int(binary.BigEndian.Uint16(data))
		case marker == markerScan:
			rest := stream[len(stream)-r.Len():]
			if out, err = s.appendScan(out, data, rest[:entropyBytes(rest)]); err == nil {
				continue
			}
		}
		if err != nil {
			return nil, err
		}
		out = appendSegment(out, marker, "", data)
	}
}

// splicer joins the intervals of scans.
type splicer struct {
	*header
	tables   huffmanTables
	interval int
	// nonzero has, for each block of a component, a bit for each coefficient that is known not to be 0.
	nonzero map[byte][]uint64

	in   []byte
	held byte // its low left bits come next
	left int
	bitWriter
	err error
}

// evenTable gives the size of a DC difference a code of 5 bits: the size itself.
var evenTable = []byte{4: 16, 16: 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}

// appendScan adds a scan to out.
func (s *splicer) appendScan(out, head, data []byte) ([]byte, error) {
	if len(head) != 6 || s.grouped[head[1]] == 0 {
		return append(appendSegment(out, markerScan, "", head), data...), nil
	}
	slot := string([]byte{head[2] >> 4 & 3})
	out = appendSegment(appendSegment(out, markerInterval, "\x00\x00", nil), markerHuffman, slot, evenTable)
	s.in, s.left, s.out = data, 0, appendSegment(out, markerScan, "", head)
	s.copyBlocks(head)
	out = appendSegment(s.bitWriter.finish(), markerInterval, "", binary.BigEndian.AppendUint16(nil, uint16(s.interval)))
	if own := s.tables[0][slot[0]]; own != nil {
		out = appendSegment(out, markerHuffman, slot, own)
	}
	return out, s.err
}

func (s *splicer) copyBlocks(head []byte) {
	first, last, refines := int(head[3]), min(int(head[4]), 63), head[5]>>4 != 0
	if !s.progressive {
		first, last, refines = 0, 63, false
	}
	if s.nonzero[head[1]] == nil {
		s.nonzero[head[1]] = make([]uint64, s.grouped[head[1]])
	}
	blocks := s.nonzero[head[1]]
	// A restart sets the DC value to 0, which the next difference must now do.
	var dc, undo, ended int
	for i := 0; i < len(blocks) && s.err == nil; i++ {
		if s.interval > 0 && i > 0 && i%s.interval == 0 {
			s.restart()
			dc, undo, ended = 0, -dc, 0
		}
		switch {
		case first > 0:
		case refines:
			s.copyBits(1)
		default:
			difference := s.difference(s.tables[0][head[2]>>4&3])
			s.putDifference(difference + undo)
			dc, undo = dc+difference, 0
		}
		if last > 0 {
			ended = s.copyBand(s.tables[1][head[2]&3], &blocks[i], max(first, 1), last, refines, ended)
		}
	}
}

// copyBand copies the coefficients k to last of a block. It is given how many blocks,
// from this one on, have no new ones, and returns that for the next.
func (s *splicer) copyBand(table []byte, nonzero *uint64, k, last int, refines bool, ended int) int {
	// pass goes over a run of zeros. In a refinement, the other coefficients on its way each have a bit.
	pass := func(zeros int) {
		for ; k <= last; k++ {
			if refines && *nonzero>>k&1 != 0 {
				s.copyBits(1)
			} else if zeros--; zeros < 0 {
				return
			}
		}
	}
	for ; ended == 0 && k <= last && s.err == nil; k++ {
		symbol, code, length := s.symbol(table)
		s.put(uint64(code), length)
		run, size := symbol>>4, symbol&15
		if size == 0 && run < 15 {
			ended = 1<<run + s.copyBits(run)
			break
		}
		s.copyBits(size)
		if pass(run); size > 0 {
			*nonzero |= 1 << k
		}
	}
	if ended > 0 && refines {
		pass(64)
	}
	return max(ended-1, 0)
}

func (s *splicer) restart() {
	for s.left = 0; len(s.in) > 0 && s.in[0] == 0xff; {
		s.in = s.in[1:]
	}
	if len(s.in) == 0 || s.in[0]&0xf8 != markerRestart {
		s.err = errors.New("a restart marker is missing")
		return
	}
	s.in = s.in[1:]
}

func (s *splicer) take(n int) (v int) {
	for range n {
		if s.left == 0 {
			if len(s.in) == 0 || s.in[0] == 0xff && (len(s.in) == 1 || s.in[1] != 0) {
				s.err = io.ErrUnexpectedEOF
				return 0
			}
			if s.held, s.left, s.in = s.in[0], 8, s.in[1:]; s.held == 0xff {
				s.in = s.in[1:] // the zero that keeps it from being a marker
			}
		}
		s.left--
		v = v<<1 | int(s.held>>s.left&1)
	}
	return v
}

func (s *splicer) copyBits(n int) int {
	v := s.take(n)
	s.put(uint64(v), n)
	return v
}

// symbol reads one by a table, and returns it with its code.
func (s *splicer) symbol(table []byte) (symbol, code, length int) {
	for firstCode, index := 0, 16; length < min(16, len(table)); {
		count := int(table[length])
		code, length = code<<1|s.take(1), length+1
		if code >= firstCode && code-firstCode < count {
			return int(table[index+code-firstCode]), code, length
		}
		firstCode, index = (firstCode+count)<<1, index+count
	}
	s.err = errors.New("a Huffman code is invalid")
	return 0, 0, 0
}

// difference reads one between DC values: its size in bits, then those.
func (s *splicer) difference(table []byte) int {
	size, _, _ := s.symbol(table)
	return signed(s.take(size&15), size&15)
}

func (s *splicer) putDifference(v int) {
	size := min(bits.Len(uint(max(v, -v))), 15)
	if v < 0 {
		v--
	}
	s.put(uint64(size), 5)
	s.put(uint64(v), size)
}
