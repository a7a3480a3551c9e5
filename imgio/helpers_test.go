package imgio

import (
	"bytes"
	"image"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"example.com/exactpath/internal/sys/python"
)

// picture is a whole file in memory.
type picture struct {
	pages  []Page
	planes [][][]float64
}

func fixture(name string) string { return filepath.Join("testdata", "files", name) }

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func readAll(t testing.TB, r *Reader) (picture, error) {
	defer r.Close()
	p := picture{pages: r.Pages()}
	for i := range p.pages {
		planes, err := r.Read(t.Context(), i)
		if err != nil {
			return p, err
		}
		p.planes = append(p.planes, planes)
	}
	return p, nil
}

func load(t testing.TB, path string) (picture, error) {
	r, err := Open(t.Context(), path, ReadOptions{})
	if err != nil {
		return picture{}, err
	}
	return readAll(t, r)
}

const testMemory = 64 << 20

func decode(t testing.TB, data []byte) (picture, error) {
	r, err := OpenStream(t.Context(), "input", bytes.NewReader(data), ReadOptions{MaxMemory: testMemory})
	if err != nil {
		return picture{}, err
	}
	return readAll(t, r)
}

// encode writes p in bands of so many rows.
func (p picture) encode(t testing.TB, f Format, opts WriteOptions, band int) ([]byte, *Writer, error) {
	var out bytes.Buffer
	w, err := NewWriter(&out, f, p.pages, opts)
	if err != nil {
		return nil, nil, err
	}
	for i, page := range p.pages {
		for y := 0; y < page.Rows; y += band {
			_ = w.Write(t.Context(), cut(p.planes[i], page.Cols, image.Rect(0, y, page.Cols, min(y+band, page.Rows)))) // Close repeats it
		}
	}
	err = w.Close()
	return out.Bytes(), w, err
}

func (p picture) bytes(t testing.TB, f Format) []byte {
	t.Helper()
	data, _, err := p.encode(t, f, WriteOptions{}, math.MaxInt32)
	return must(data, err)(t)
}

// cropped returns a part of every page, stored as s.
func (p picture) cropped(r image.Rectangle, s Sample) (q picture) {
	for i, page := range p.pages {
		q.pages = append(q.pages, page.Crop(r).WithSample(s))
		q.planes = append(q.planes, cut(p.planes[i], page.Cols, r.Intersect(page.Bounds())))
	}
	return q
}

// numbers returns the picture in those that other programs show.
func (p picture) numbers() picture {
	q := picture{p.pages, p.cropped(p.pages[0].Bounds(), Float64).planes}
	for i, page := range p.pages {
		for _, plane := range q.planes[i] {
			for k, v := range plane {
				plane[k] = page.Number(v)
			}
		}
	}
	return q
}

func cut(planes [][]float64, cols int, r image.Rectangle) [][]float64 {
	parts := make([][]float64, len(planes))
	for c, plane := range planes {
		for y := r.Min.Y; y < r.Max.Y; y++ {
			parts[c] = append(parts[c], plane[y*cols+r.Min.X:y*cols+r.Max.X]...)
		}
	}
	return parts
}

func newPlanes(channels, length int) [][]float64 {
	planes := make([][]float64, channels)
	for c := range planes {
		planes[c] = make([]float64, length)
	}
	return planes
}

// distance returns the largest difference between planes. NaN equals only NaN.
func distance(a, b [][]float64) (worst float64) {
	if len(a) != len(b) || len(a[0]) != len(b[0]) {
		return math.Inf(1)
	}
	for c := range a {
		for i, x := range a[c] {
			switch y := b[c][i]; {
			case math.IsNaN(x) != math.IsNaN(y):
				return math.Inf(1)
			case x != y && !math.IsNaN(x):
				worst = max(worst, math.Abs(x-y))
			}
		}
	}
	return worst
}

func assertClose(t testing.TB, what string, got, want picture, tolerance float64) {
	t.Helper()
	if len(got.pages) != len(want.pages) {
		t.Fatalf("%s: %d pages, want %d", what, len(got.pages), len(want.pages))
	}
	for i, page := range got.pages {
		if d := distance(got.planes[i], want.planes[i]); d > tolerance || page.Bounds() != want.pages[i].Bounds() {
			t.Errorf("%s, page %d: %v and off by %g; want %v and at most %g", what, i, page.Bounds(), d, want.pages[i].Bounds(), tolerance)
		}
	}
}

// runPython runs a script of testdata, or skips if its tools are absent.
func runPython(t *testing.T, script string, args ...string) {
	t.Helper()
	runPythonWith(t, []string{"tifffile", "astropy", "PIL"}, script, args...)
}

func runPythonWith(t *testing.T, modules []string, script string, args ...string) {
	t.Helper()
	interpreter, err := python.Find(t.Context(), modules...)
	if err != nil {
		t.Skip(err)
	}
	cmd := exec.CommandContext(t.Context(), interpreter, append([]string{"-B", filepath.Join("testdata", script)}, args...)...)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
}

func writeFile(t testing.TB, path string, data []byte) string {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
