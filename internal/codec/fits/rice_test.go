package fits

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// encode is Rice's code, a bit at a time, with each block's split drawn at random.
func (r rice) encode(samples []int32, rng *rand.Rand) (data []byte) {
	count, width := 0, 8*r.width
	put := func(v uint32, n int) {
		for n--; n >= 0; n, count = n-1, count+1 {
			if count%8 == 0 {
				data = append(data, 0)
			}
			data[count/8] |= byte(v>>n&1) << (7 - count%8)
		}
	}
	splitBits, rawCode := map[int]int{1: 3, 2: 4, 4: 5}[r.width], map[int]int{1: 7, 2: 15, 4: 26}[r.width]
	last := samples[0]
	put(uint32(last), width)
	for block := range slices.Chunk(samples, r.block) {
		var folded []uint32
		for _, v := range block {
			step := (v - last) << (32 - width) >> (32 - width)
			folded, last = append(folded, uint32(step<<1^step>>31)), v
		}
		code := 1 + rng.IntN(rawCode)
		for code < rawCode && slices.Max(folded)>>(code-1) > 200 {
			code++
		}
		if slices.Max(folded) == 0 {
			code = 0
		}
		put(uint32(code), splitBits)
		for _, v := range folded {
			if code == rawCode {
				put(v, width)
			} else if code > 0 {
				put(1, int(v>>(code-1))+1)
				put(v, code-1)
			}
		}
	}
	return data
}

func TestRiceDecodesWhatItsSlowTwinEncodes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		r := rice{block: 1 + rng.IntN(40), width: 1 << rng.IntN(3)}
		want, spread := make([]int32, 1+rng.IntN(150)), rng.IntN(33)
		for i := range want {
			v := int32(rng.Uint32() >> spread)
			want[i] = map[int]int32{1: int32(uint8(v)), 2: int32(int16(v)), 4: v}[r.width]
		}
		data, got := r.encode(want, rng), make([]int32, len(want))
		if err := r.decode(got, data); err != nil || !slices.Equal(got, want) {
			t.Fatalf("%+v: got %v, %v, want %v", r, got, err, want)
		}
		if r.decode(got, data[:len(data)-1]) == nil {
			t.Fatalf("%+v: a cut-off code passed", r)
		}
	}
}
