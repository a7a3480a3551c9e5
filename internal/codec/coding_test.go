package codec

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// eachSmall calls test with codings, strides and lengths on both sides of the
// kernels' limits.
func eachSmall(test func(c *Coding, stride, n int)) {
	for _, s := range []Sample{Uint8, Int8, Uint16, Int16} {
		for _, big := range []bool{false, true} {
			c := NewCoding(s, big)
			if s == Int16 && big { // as FITS stores uint16
				c.Add, c.Div = 32768, 65535
			}
			for _, channels := range []int{1, 2, 3, 4, 7, 8, 15, 16} {
				for _, n := range []int{1, 3, 4, 5, 8, 19, 20, 21, 64, 203} {
					test(&c, channels*s.Size(), n)
				}
			}
		}
	}
}

func TestFastDecodingMatchesTheGeneralOne(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	eachSmall(func(c *Coding, stride, n int) {
		src := make([]byte, (n-1)*stride+c.Sample.Size())
		_, _ = random.Read(src)
		got, want := slices.Repeat([]float64{-7}, n+4), slices.Repeat([]float64{-7}, n+4)
		c.Decode(got[:n], src, stride)
		c.decodeIntegers(want[:n], src, stride)
		if !slices.Equal(got, want) {
			t.Fatalf("%+v, stride %d: %v, want %v", c, stride, got, want)
		}
	})
}

func TestFastEncodingMatchesTheGeneralOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	eachSmall(func(c *Coding, stride, n int) {
		src := make([]float64, n)
		for i := range src {
			src[i] = math.Round(2*c.Div*random.NormFloat64()) / 2 / c.Div // levels and halves, many clipped
		}
		src[random.IntN(n)] = []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e300}[random.IntN(4)]
		got, want := bytes.Repeat([]byte{0xa5}, n*stride+16), bytes.Repeat([]byte{0xa5}, n*stride+16)
		var gotLost, wantLost Losses
		c.Encode(got, stride, src, &gotLost)
		c.encodeIntegers(want, stride, src, &wantLost)
		if !bytes.Equal(got, want) || gotLost != wantLost {
			t.Fatalf("%+v, stride %d: %x and %v, want %x and %v", c, stride, got, gotLost, want, wantLost)
		}
	})
}

func TestEverySixteenBitSampleComesBack(t *testing.T) {
	stored := make([]byte, 2<<16)
	for i := range 1 << 16 {
		store16(stored[2*i:], uint16(i), false)
	}
	for _, s := range []Sample{Uint16, Int16, Float16} {
		c, values, again := NewCoding(s, false), make([]float64, 1<<16), make([]byte, len(stored))
		var lost Losses
		c.Decode(values, stored, 2)
		c.Encode(again, 2, values, &lost)
		for i, v := range values {
			if got := load16(again[2*i:], false); got != uint16(i) && !math.IsNaN(v) {
				t.Fatalf("%v: %#x became %g, then %#x", s, i, v, got)
			}
		}
		if lost != (Losses{}) {
			t.Errorf("%v: lost %+v", s, lost)
		}
	}
}

func TestHalfRoundsToNearestEven(t *testing.T) {
	for x, want := range map[float64]uint16{
		1: 0x3c00, -2: 0xc000, 65504: 0x7bff, 1 + 0x1p-11: 0x3c00, 1 + 3*0x1p-11: 0x3c02, 2 - 0x1p-12: 0x4000,
		0x1p-25: 0, 0x1p-14 - 0x1p-26: 0x400,
	} {
		if got := toHalf(x); got != want {
			t.Errorf("toHalf(%g) = %#x, want %#x", x, got, want)
		}
	}
}

func TestWideIntegersReachTheirEnds(t *testing.T) {
	for _, s := range []Sample{Uint32, Int32, Uint64, Int64} {
		c, size := NewCoding(s, true), s.Size()
		want := []float64{c.Low / c.Div, 3 / c.Div, 1}
		stored, got := make([]byte, 3*size), make([]float64, 3)
		var lost Losses
		c.Encode(stored, size, want, &lost)
		if c.Decode(got, stored, size); !slices.Equal(got, want) || lost.Clipped != 0 || stored[3*size-1] != 0xff {
			t.Errorf("%v: %v stored as %x, and read as %v", s, want, stored, got)
		}
	}
}
