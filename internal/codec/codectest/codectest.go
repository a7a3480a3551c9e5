// Package codectest helps to test the readers of the instruments' formats.
package codectest

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/exactpath/imgio"
)

// Image is all that a file is read as.
type Image struct {
	Layout imgio.Layout
	Notes  string
	// Numbers holds the samples as other programs show them: page by page, and plane by plane.
	Numbers []float64
}

// Read reads a series of a file. It fails unless a part of each page agrees with the whole.
func Read(t testing.TB, data []byte, options imgio.ReadOptions) (*Image, error) {
	t.Helper()
	r, err := imgio.OpenStream(t.Context(), "input", bytes.NewReader(data), options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	im := &Image{Layout: r.Pages()[0].Layout(), Notes: strings.Join(r.Notes(), "\n")}
	for i, p := range r.Pages() {
		if options.MaxMemory > 0 && int64(len(im.Numbers)) > options.MaxMemory {
			break
		}
		planes, err := r.Read(t.Context(), i)
		if err != nil {
			return nil, err
		}
		part := image.Rect(p.Cols/3, p.Rows/2, p.Cols, p.Rows)
		parts := make([][]float64, len(planes))
		for c := range parts {
			parts[c] = make([]float64, part.Dx()*part.Dy())
		}
		if err := r.ReadRect(t.Context(), i, part, parts); err != nil {
			return nil, err
		}
		scale := p.Scale()
		for c, plane := range planes {
			for k, v := range parts[c] {
				if whole := plane[(part.Min.Y+k/part.Dx())*p.Cols+part.Min.X+k%part.Dx()]; math.Float64bits(v) != math.Float64bits(whole) {
					t.Fatalf("page %d: a part has %v where the whole has %v", i, v, whole)
				}
			}
			for _, v := range plane {
				if !p.Sample.IsFloat() {
					v = math.Round(v * scale)
				}
				im.Numbers = append(im.Numbers, v)
			}
		}
	}
	return im, nil
}

// Axes returns the names, lengths and spacings, such as "Z11:6µm Y128 X128".
func (im *Image) Axes() string {
	var words []string
	for _, a := range im.Layout.Axes {
		word := fmt.Sprintf("%c%d", a.Name, a.Length)
		if a.Spacing != 0 {
			word += fmt.Sprintf(":%.6g%s", a.Spacing, a.Unit)
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

// Sum returns that of the numbers.
func (im *Image) Sum() (sum float64) {
	for _, v := range im.Numbers {
		sum += v
	}
	return sum
}

// Sample returns the path of a file from an instrument, or skips the test without the corpus.
func Sample(t testing.TB, folder, name string) string {
	root := os.Getenv("EXACTPATH_CORPUS")
	if root == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	return filepath.Join(root, "native", folder, name)
}

// Fuzz demands that any input is read, or refused with one of the three kinds of error.
func Fuzz(f *testing.F) {
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := Read(t, data, imgio.ReadOptions{MaxMemory: 1 << 20, Threads: 1})
		if err != nil && !errors.Is(err, imgio.ErrMalformed) && !errors.Is(err, imgio.ErrUnsupported) && !errors.Is(err, imgio.ErrTooLarge) {
			t.Fatalf("an error of no kind: %v", err)
		}
	})
}

// Benchmark times opening a file, and reading every page of a series as float64 with one thread.
func Benchmark(b *testing.B, path, series string) {
	for b.Loop() {
		r, err := imgio.Open(b.Context(), path, imgio.ReadOptions{Threads: 1, Series: series})
		if err != nil {
			b.Fatal(err)
		}
		for i := range r.Pages() {
			if _, err := r.Read(b.Context(), i); err != nil {
				b.Fatal(err)
			}
		}
		r.Close()
	}
}
