package imgio

import (
	"bytes"
	"errors"
	"image"
	"os"
	"path/filepath"
	"testing"
)

func FuzzTIFF(f *testing.F) { fuzz(f, "*.tif", "*.lsm", "*.stk") }
func FuzzFITS(f *testing.F) { fuzz(f, "*.fits*") }
func FuzzNPY(f *testing.F)  { fuzz(f, "*.npy") }
func FuzzPNM(f *testing.F)  { fuzz(f, "*.p?m") }
func FuzzPNG(f *testing.F)  { fuzz(f, "*.png") }
func FuzzJPEG(f *testing.F) { fuzz(f, "*.jpg") }
func FuzzBMP(f *testing.F)  { fuzz(f, "*.bmp") }
func FuzzGIF(f *testing.F)  { fuzz(f, "*.gif") }
func FuzzWebP(f *testing.F) { fuzz(f, "*.webp") }

func FuzzMRC(f *testing.F)   { fuzz(f, "*.mrc*") }
func FuzzNIfTI(f *testing.F) { fuzz(f, "*.nii*") }

// fuzz demands that any input is refused with one of the three kinds of error,
// or else can be copied, with its metadata, to files that can be read again.
func fuzz(f *testing.F, seeds ...string) {
	for _, pattern := range seeds {
		for _, folder := range []string{fixture(""), volume(""), filepath.Join("..", "testdata", "faults")} {
			for _, path := range must(filepath.Glob(filepath.Join(folder, pattern)))(f) {
				f.Add(must(os.ReadFile(path))(f))
			}
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := OpenStream(t.Context(), "input", bytes.NewReader(data), ReadOptions{MaxMemory: 1 << 20, Threads: 1})
		var p picture
		if err == nil {
			p, err = readAll(t, r)
		}
		if errors.Is(err, ErrMalformed) || errors.Is(err, ErrUnsupported) || errors.Is(err, ErrTooLarge) {
			return
		} else if err != nil {
			t.Fatalf("an error of no kind: %v", err)
		}
		if _, err := Check(r.Format(), p.pages); err == nil {
			assertReadable(t, p, r.Format())
		}
		corner := image.Rect(min(1, p.pages[0].Cols-1), 0, 9, 9)
		first := picture{p.pages[:1], p.planes[:1]}
		assertReadable(t, first.cropped(corner, Float64), TIFF)
		last := len(p.pages) - 1
		for _, q := range []picture{p, picture{p.pages[last:], p.planes[last:]}.cropped(corner, Float32)} {
			for _, f := range []Format{MRC, NIfTI, TIFF} {
				if _, err := Check(f, q.pages); err == nil {
					assertReadable(t, q, f)
				}
			}
		}
	})
}

func assertReadable(t *testing.T, p picture, f Format) {
	if again := must(decode(t, p.bytes(t, f)))(t); len(again.pages) != len(p.pages) || again.pages[0].Bounds() != p.pages[0].Bounds() {
		t.Fatalf("%d pages of %v became %d of %v", len(p.pages), p.pages[0].Bounds(), len(again.pages), again.pages[0].Bounds())
	}
}
