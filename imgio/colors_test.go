package imgio_test

import (
	"bytes"
	"image/color"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"example.com/exactpath/imgio"
)

func TestStoredColorsAreRead(t *testing.T) {
	colorsOf := func(data []byte) []color.RGBA {
		file, err := imgio.OpenStream(t.Context(), "stack", bytes.NewReader(data), imgio.ReadOptions{MaxMemory: 1 << 26})
		if err != nil {
			return nil
		}
		defer file.Close()
		return file.Pages()[0].Layout().Colors
	}
	for _, name := range []string{"imagej.tif", "imagej_be.tif", "ome.tif"} {
		data, err := os.ReadFile(filepath.Join("testdata", "colors", name))
		if got := colorsOf(data); !slices.Equal(got, []color.RGBA{{0, 255, 255, 255}, {255, 0, 255, 255}}) {
			t.Errorf("%s has %v, %v", name, got, err)
		}
		for i := range min(len(data), 400) {
			data[i] ^= 0xff
			if got := colorsOf(data); len(got) > 2 {
				t.Errorf("%s, damaged at %d, has %v", name, i, got)
			}
			data[i] ^= 0xff
		}
	}
}
