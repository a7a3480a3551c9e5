package imgio

import (
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// refusals gives for each public file that is refused the feature to be named.
var refusals = map[string]string{
	"anim.gif": "animated", "anim.png": "animated", "anim.webp": "animated",
	"testimgari.jpg": "arithmetic", "monkey12.jpg": "12-bit",
}

func corpus(t *testing.T) (paths []string) {
	root := os.Getenv("EXACTPATH_CORPUS")
	if root == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	paths = must(filepath.Glob(filepath.Join(root, "images", "*", "*")))(t)
	if paths = slices.DeleteFunc(paths, func(p string) bool { return !HasImageExtension(p) }); len(paths) == 0 {
		t.Fatal("no images in", root)
	}
	return paths
}

// truthOf returns the path of the array that a file was made from, if there is one.
func truthOf(path string) (string, bool) {
	truth := filepath.Join(filepath.Dir(path), "truth", filepath.Base(path)+".npy")
	_, err := os.Stat(truth)
	return truth, err == nil
}

func TestCorpusReadsAndCopies(t *testing.T) {
	for _, path := range corpus(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			got, err := load(t, path)
			if feature, refused := refusals[filepath.Base(path)]; refused {
				if !errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), feature) || !strings.Contains(err.Error(), path) {
					t.Fatalf("got %v, want a refusal that names %q", err, feature)
				}
				return
			} else if err != nil {
				t.Fatal(err)
			}
			if truth, ok := truthOf(path); ok {
				assertClose(t, "against the truth", got, must(load(t, truth))(t), 0)
			}
			if p := got.pages[0]; p.Rows*p.Cols < 1<<18 {
				assertCopies(t, got)
			}
		})
	}
}

func TestCorpusAgreesWithOtherReaders(t *testing.T) {
	paths := slices.DeleteFunc(corpus(t), func(path string) bool {
		_, hasTruth := truthOf(path)
		return hasTruth || refusals[filepath.Base(path)] != ""
	})
	for _, tool := range []string{"convert", "tiffcp"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip("needs ImageMagick and libtiff's tools")
		}
	}
	paths = append(paths, must(filepath.Glob(fixture("lossy_*")))(t)...)
	folder := t.TempDir()
	runPython(t, "oracle.py", append([]string{folder}, paths...)...)
	for i, path := range paths {
		r := must(Open(t.Context(), path, ReadOptions{}))(t)
		if answers := must(filepath.Glob(filepath.Join(folder, fmt.Sprint(i, "-*"))))(t); len(answers) != len(r.Pages()) {
			t.Fatalf("%s: %d pages, want %d", path, len(r.Pages()), len(answers))
		}
		for j, page := range r.Pages() {
			page = page.Crop(image.Rect(0, 0, 600, 600)) // as the oracle does
			want := must(load(t, filepath.Join(folder, fmt.Sprintf("%d-%d.npy", i, j))))(t)
			planes := newPlanes(len(page.Channels), page.Rows*page.Cols)
			if err := r.ReadRect(t.Context(), j, page.Bounds(), planes); err != nil {
				t.Fatal(err)
			}
			if len(want.planes[0]) == 4 {
				planes = asRGBA(page, planes)
			}
			assertClose(t, path, picture{[]Page{page}, [][][]float64{planes}}, want, toleranceFor(path))
		}
		r.Close()
	}
}

func toleranceFor(path string) float64 {
	switch name := filepath.Base(path); {
	case strings.Contains(name, "jpg"), strings.Contains(name, "jpeg"):
		return 3.5 / 255 // inverse transforms differ by a level, and colour magnifies it
	case strings.Contains(name, "lossy"), name == "rgb565.bmp":
		return 1.5 / 255
	}
	return 1.0 / math.MaxUint16 // ImageMagick computes in 16 bits
}

// asRGBA repeats grey and adds opaque alpha, as need be.
func asRGBA(p Page, planes [][]float64) [][]float64 {
	if p.Channels[0] == Gray {
		planes = append([][]float64{planes[0], planes[0]}, planes...)
	}
	if len(planes) == 3 {
		planes = append(planes, slices.Repeat([]float64{1}, len(planes[0])))
	}
	return planes
}
