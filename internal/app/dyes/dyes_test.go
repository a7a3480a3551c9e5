package dyes

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestStoredColoursAreRead(t *testing.T) {
	for _, name := range []string{"imagej.tif", "imagej_be.tif", "ome.tif"} {
		name = filepath.Join("testdata", name)
		if got := Stored(name); !slices.Equal(got, []string{"#00ffff", "#ff00ff"}) {
			t.Errorf("%s has %q", name, got)
		}
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		damaged := filepath.Join(t.TempDir(), "damaged.tif")
		for i := range min(len(data), 400) {
			data[i] ^= 0xff
			if err := os.WriteFile(damaged, data, 0o666); err != nil {
				t.Fatal(err)
			}
			if got := Stored(damaged); len(got) > 2 {
				t.Errorf("%s, damaged at %d, has %q", name, i, got)
			}
			data[i] ^= 0xff
		}
	}
	if got := Stored(filepath.Join("testdata", "make.py")); got != nil {
		t.Errorf("a text has %q", got)
	}
}

func TestColoursTellChannelsApart(t *testing.T) {
	for _, c := range []struct{ names, stored, want string }{
		{"DAPI GFP", "#00ffff #ff00ff", "#00ffff #ff00ff"},
		{"DAPI eGFP", "#ffffff #ffffff", "#2060ff #00ff00"},
		{"a b", "#000000 #ff00ff", "#ff0000 #00ff00"},
		{"a b c", "#00ffff #ff00ff", "#ff0000 #00ff00 #2060ff"},
		{"a mCherry RFP", "", "#00ff00 #ff0000 #2060ff"},
	} {
		if got := Colours(strings.Fields(c.names), strings.Fields(c.stored)); strings.Join(got, " ") != c.want {
			t.Errorf("%+v: %q", c, got)
		}
	}
}
