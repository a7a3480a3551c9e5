package fits

import (
	"cmp"
	"encoding/binary"
	"math"
	"sync"

	"example.com/exactpath/internal/codec"
)

// quantizing tells how the floats of a compressed image were turned into integers.
type quantizing struct {
	used bool
	// dither is 0 for none, 1 for the standard's first method, and 2 for that which keeps zeros.
	dither             int
	seed               int64
	scale, zero, blank float64 // unless the table has a column for them
}

func (q *quantizing) parse(h header, t *tiles) (err error) {
	_, scaled := t.columns["ZSCALE"]
	method := h.value("ZQUANTIZ")
	if q.used = (scaled || h.value("ZSCALE") != "") && method != "NONE"; !q.used {
		return nil
	}
	var known bool
	if q.dither, known = map[string]int{"": 0, "NO_DITHER": 0, "SUBTRACTIVE_DITHER_1": 1, "SUBTRACTIVE_DITHER_2": 2}[method]; !known {
		return codec.Unsupported("FITS floats quantised by %q", method)
	}
	if t.bitpix > 0 {
		return codec.Unsupported("compressed FITS integers with a scale for each tile")
	}
	if q.seed, err = h.integer("ZDITHER0", 0, math.MaxInt32); err != nil {
		q.seed = 1
	}
	var errs [3]error
	q.scale, errs[0] = h.number("ZSCALE", 1)
	q.zero, errs[1] = h.number("ZZERO", 0)
	q.blank, errs[2] = h.number("ZBLANK", math.NaN())
	return cmp.Or(errs[:]...)
}

const ditherLength = 10000

// dithers is the standard's sequence, from the generator of Park and Miller.
var dithers = sync.OnceValue(func() (sequence *[ditherLength]float32) {
	sequence = new([ditherLength]float32)
	for i, seed := 0, int64(1); i < ditherLength; i++ {
		seed = seed * 16807 % math.MaxInt32
		sequence[i] = float32(float64(seed) / math.MaxInt32)
	}
	return sequence
})

// restore stores in dst the floats of a tile, whose own parameters column returns.
func (q *quantizing) restore(dst []byte, integers []int32, tile int64, column func(name string, fallback float64) float64) {
	const exactZero = -2147483646
	scale, zero, blank := column("ZSCALE", q.scale), column("ZZERO", q.zero), column("ZBLANK", q.blank)
	sequence, start := dithers(), (tile+q.seed+ditherLength-1)%ditherLength
	next, wide := int(sequence[start]*500), len(dst) == 8*len(integers)
	for i, n := range integers {
		v := float64(n)
		if q.dither > 0 {
			v = v - float64(sequence[next]) + 0.5
			if next++; next == ditherLength {
				start = (start + 1) % ditherLength
				next = int(sequence[start] * 500)
			}
		}
		switch v = float64(v*scale) + zero; { // the conversion forbids a fused multiply-add
		case float64(n) == blank:
			v = math.NaN()
		case n == exactZero && q.dither == 2:
			v = 0
		}
		if wide {
			binary.BigEndian.PutUint64(dst[8*i:], math.Float64bits(v))
		} else {
			binary.BigEndian.PutUint32(dst[4*i:], math.Float32bits(float32(v)))
		}
	}
}
