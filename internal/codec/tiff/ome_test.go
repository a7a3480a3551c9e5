package tiff

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/internal/codec"
)

// written returns the file of pages of one pixel, each of which holds its number.
func written(t *testing.T, format *codec.Format, pages []codec.Page) *codec.File {
	t.Helper()
	var data bytes.Buffer
	e, err := format.Create(&codec.Sink{Writer: &data, Threads: 1}, pages)
	for i := 0; err == nil && i < len(pages); i++ {
		err = e.Write(t.Context(), i, 0, [][]float64{{float64(i)}})
	}
	if err != nil {
		t.Fatal(err)
	}
	file, err := open(t.Context(), codec.NewSource(bytes.NewReader(data.Bytes()), int64(data.Len())), codec.Limits{Memory: 1 << 30, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// spelled returns what a page knows of its array, in common units.
func spelled(p *codec.Page) string {
	size, unit := voxelInMicrometres(p)
	return fmt.Sprintf("%s%v %.6g%s %vs %q %v", p.Shape.Letters(), p.Shape, size, unit, p.Shape.Find('T').Seconds(), p.Shape.Names, p.Shape.Colors)
}

func TestAnyShapeComesBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		unit := []string{"", "nm", "mm"}[rng.IntN(3)]
		axes := []codec.Axis{{Name: 'T', Length: 2, Spacing: 250, Unit: "ms"}, {Name: 'Z', Length: 3, Spacing: float64(rng.IntN(3)), Unit: unit},
			{Name: 'C', Length: 2}, {Name: 'E', Length: 2}, {Name: 'V', Length: 2}}
		rng.Shuffle(len(axes), reflect.Swapper(axes))
		axes = axes[:rng.IntN(len(axes)+1)]
		page := codec.Page{Rows: 1, Cols: 1, Channels: codec.GrayOnly, Sample: []codec.Sample{codec.Float32, codec.Float64}[rng.IntN(2)]}
		pages := slices.Repeat([]codec.Page{page}, (&codec.Shape{Axes: axes}).Count(codec.CountsPages))
		codec.Calibrate(pages, codec.Described, 1.5, 2, unit, axes...)
		if shape := pages[0].Shape; shape.Find('C').Length > 0 {
			shape.Names, shape.Colors = []string{`"a" <&>`, "µ"}, []color.RGBA{{255, 0, 128, 255}, {0, 255, 0, 255}}
		}
		for _, format := range []*codec.Format{&Format, &OME} {
			file := written(t, format, pages)
			if got, want := spelled(&file.Pages[0]), spelled(&pages[0]); got != want {
				t.Errorf("%s came back as %s; as OME: %t", want, got, format == &OME)
			}
			last, value := len(pages)-1, [][]float64{{-1}}
			if err := file.Read(t.Context(), last, codec.NewWindow(&page, image.Rect(0, 0, 1, 1), value)); err != nil || value[0][0] != float64(last) {
				t.Errorf("page %d holds %v: %v", last, value, err)
			}
		}
	}
}

func TestBoxOf(t *testing.T) {
	array := &codec.Shape{Axes: []codec.Axis{{Name: 'Z', Length: 3, Spacing: 1}, {Name: 'C', Length: 2}}, Names: []string{"a", "b"}}
	array.Attach(nil)
	for want, places := range map[string][]int{
		"ZC(3, 2) 1 [a b]": {0, 1, 2, 3, 4, 5}, "CZ(2, 3) 1 [b a]": {1, 3, 5, 0, 2, 4}, "Z(2) 2 [b]": {5, 1}, "() 0 [a]": {2},
		"cut short": {0, 1, 2}, "uneven": {0, 4, 2}, "diagonal": {0, 3}, "repeated": {0, 1, 0, 1}, "to and fro": {0, 1, 3, 2},
	} {
		box := boxOf(array, places)
		if (box != nil) != strings.Contains(want, "(") || box != nil && fmt.Sprint(box.Letters(), box, " ", box.Find('Z').Spacing, box.Names) != want {
			t.Errorf("%v: %+v, want %s", places, box, want)
		}
	}
}

func openFile(t *testing.T, path string, limits codec.Limits) (*codec.File, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	limits.Memory, limits.Threads = 1<<30, 1
	return open(t.Context(), codec.NewSource(bytes.NewReader(data), int64(len(data))), limits)
}

func TestOldShardsFindTheirAxes(t *testing.T) {
	for name, today := range map[string]string{"ome-bom": "ZCYX", "ome-order": "ZTYX", "ome-set-t1": "ZCYX"} {
		for i, limits := range []codec.Limits{{}, {FirstRules: true}, {SecondRules: true}} {
			file, err := openFile(t, "../../../testdata/faults/files/"+name+".ome.tif", limits)
			if err != nil {
				t.Fatal(err)
			}
			if got, want := file.Pages[0].Shape.Letters(), []string{today, "ZYX", "ZYX"}[i]; got != want {
				t.Errorf("%s under %+v: %s, want %s", name, limits, got, want)
			}
		}
	}
}

func TestARealDNGIsNamed(t *testing.T) {
	corpus := os.Getenv("EXACTPATH_CORPUS")
	if corpus == "" {
		t.Skip("needs EXACTPATH_CORPUS")
	}
	if _, err := openFile(t, corpus+"/native/other/sample_1mp.dng", codec.Limits{}); !strings.Contains(fmt.Sprint(err), "dcraw_emu") {
		t.Error(err)
	}
}
