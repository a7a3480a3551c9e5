package jpeg

import (
	"bytes"
	"image"
	"image/jpeg"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func samples(t *testing.T) map[string][]byte {
	names, _ := filepath.Glob("testdata/*.jpg")
	streams := map[string][]byte{}
	for _, name := range names {
		var err error
		if streams[name], err = os.ReadFile(name); err != nil {
			t.Fatal(err)
		}
	}
	if len(streams) == 0 {
		t.Fatal("no samples")
	}
	return streams
}

func mustMatchWhole(t *testing.T, name string, got image.Image, stream []byte) {
	t.Helper()
	want, err := jpeg.Decode(bytes.NewReader(stream))
	if err != nil || got.Bounds() != want.Bounds() {
		t.Fatalf("%s: bands give %v, and the whole fails with %v or differs", name, got.Bounds(), err)
	}
	for y := range want.Bounds().Dy() {
		for x := range want.Bounds().Dx() {
			if got.At(x, y) != want.At(x, y) {
				t.Fatalf("%s: pixel %d, %d is %v, want %v", name, x, y, got.At(x, y), want.At(x, y))
			}
		}
	}
}

func TestBandsDecodeAsTheWhole(t *testing.T) {
	for name, stream := range samples(t) {
		for _, pixels := range []int{1, 3000, bandPixels} {
			got, err := decodeInBands(t.Context(), stream, 3, pixels)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			mustMatchWhole(t, name, got, stream)
		}

		l, data, _ := readLayout(stream)
		bands, cut := 0, map[bool]func([]byte, bandUser) error{false: l.cutByWalking, true: l.cutAtRestarts}[l.interval > 0]
		if err := cut(data, func(int, int, func() []byte) error { bands++; return nil }); err != nil || bands < 3 {
			t.Errorf("%s: %d bands, %v", name, bands, err)
		}
	}
}

// A damaged stream must be left to the whole decoder, or read as that would.
func TestBandsHideNoDamage(t *testing.T) {
	for name, stream := range samples(t) {
		rng := rand.New(rand.NewPCG(1, 1))
		for k := range 300 {
			damaged, at := slices.Clone(stream), rng.IntN(len(stream))
			switch k % 3 {
			case 0:
				damaged[at] ^= 1 << rng.IntN(8)
			case 1:
				damaged = slices.Delete(damaged, at, min(at+1+rng.IntN(40), len(damaged)))
			default:
				damaged = slices.Insert(damaged, at, 0xff, byte(rng.IntN(2)*(markerRestart+rng.IntN(10))))
			}
			if h, err := scan(bytes.NewReader(damaged)); err != nil || h.page.Rows*h.page.Cols > 1<<16 || !bytes.HasPrefix(damaged, stream[:3]) {
				continue
			}
			if got, err := decodeInBands(t.Context(), damaged, 2, 1); err == nil {
				mustMatchWhole(t, name, got, damaged)
			}
		}
	}
}
