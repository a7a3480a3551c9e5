package jpeg

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"testing"

	"example.com/exactpath/internal/codec"
)

func planesOf(t *testing.T, stream []byte) ([][]float64, error) {
	file, err := open(t.Context(), codec.NewSource(bytes.NewReader(stream), int64(len(stream))), codec.Limits{Memory: 1 << 30, Threads: 1})
	if err != nil {
		return nil, err
	}
	p := &file.Pages[0]
	planes := make([][]float64, len(p.Channels))
	for i := range planes {
		planes[i] = make([]float64, p.Rows*p.Cols)
	}
	return planes, file.Read(t.Context(), 0, codec.NewWindow(p, image.Rect(0, 0, p.Cols, p.Rows), planes))
}

// withoutTables returns a stream of one scan as Motion JPEG has it.
func withoutTables(stream []byte) []byte {
	for out, r := []byte{0xff, markerStart}, bytes.NewBuffer(stream); ; {
		marker, data, _ := nextSegment(r)
		if marker != markerHuffman {
			out = appendSegment(out, marker, "", data)
		}
		if marker == markerScan {
			return append(out, r.Bytes()...)
		}
	}
}

// The same coefficients give the same pixels, however libjpeg lays them out.
func TestScansAndTablesChangeNoPixel(t *testing.T) {
	if _, err := exec.LookPath("cjpeg"); err != nil {
		t.Skip(err)
	}
	scans := filepath.Join(t.TempDir(), "scans")
	if err := os.WriteFile(scans, []byte("0; 1; 2;"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, size := range []image.Point{{53, 41}, {33, 17}} {
		pixels := make([]byte, 3*size.X*size.Y)
		for i, rng := 0, rand.New(rand.NewPCG(1, 1)); i < len(pixels); i++ {
			pixels[i] = byte(rng.IntN(256))
		}
		encode := func(flags ...string) []byte {
			cmd := exec.CommandContext(t.Context(), "cjpeg", flags...)
			cmd.Stdin = bytes.NewReader(append(fmt.Appendf(nil, "P6 %d %d 255\n", size.X, size.Y), pixels...))
			stream, err := cmd.Output()
			if err != nil {
				t.Fatal(flags, err)
			}
			return stream
		}
		for _, sampling := range []string{"1x1", "2x1", "1x2", "2x2", "4x1", "4x2", "2x2,1x2,1x2", "2x2,2x1,2x1", "2x1,2x1,2x1", "1x2,1x2,1x2", "4x1,2x1,2x1"} {
			plain := encode("-sample", sampling)
			want, err := planesOf(t, plain)
			for name, stream := range map[string][]byte{
				"progressive": encode("-sample", sampling, "-progressive", "-restart", "3B"),
				"in scans":    encode("-sample", sampling, "-scans", scans, "-restart", "2B"),
				"no tables":   withoutTables(plain),
			} {
				got, other := planesOf(t, stream)
				if sampling == "4x1,2x1,2x1" && size.X == 33 && name != "no tables" { // its last group of chroma is half empty
					if !errors.Is(other, codec.ErrUnsupported) {
						t.Errorf("%s: %v", name, other)
					}
				} else if errors.Join(err, other) != nil || !reflect.DeepEqual(got, want) {
					t.Errorf("%v, sampled %s, %s: the pixels differ; errors %v and %v", size, sampling, name, err, other)
				}
			}
		}
	}
}
