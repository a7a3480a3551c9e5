package imgio

import (
	"bytes"
	"encoding/binary"
	"math"
	"testing"

	"example.com/exactpath/internal/codec/ifd"
)

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-6*math.Abs(want) }

// twoSlices returns a TIFF file of two pages, whose first has the fields.
func twoSlices(description string, fields ...ifd.Field) []byte {
	const second, strip = 1024, 512
	data := tiffFile(2, 2, make([]byte, second-strip), second, append(fields, ifd.Text(270, description))...)
	return append(data, ifd.Layout{}.Encode(ifd.Dir{short(256, 2), short(257, 2), short(258, 16), short(262, 1),
		short(273, strip), short(279, 8)}, second, 0)...)
}

func TestZStep(t *testing.T) {
	resolution := func(pixels float64, unit int64) []ifd.Field {
		return []ifd.Field{ifd.Fraction(282, pixels), ifd.Fraction(283, pixels), short(296, unit)}
	}
	imageJ := func(lines string, unit int64) []byte {
		return twoSlices("ImageJ=1.54\nimages=2\n"+lines, resolution(4, unit)...)
	}
	ome := func(sizes string) []byte { // the resolution tags hold a printer's default
		text := `<OME><Image><Pixels SizeZ="2" ` + sizes + `><TiffData/></Pixels></Image></OME>`
		return twoSlices(text, resolution(72, 2)...)
	}
	cube := func(cards ...any) []byte {
		return append(fitsUnit(append([]any{"SIMPLE", "T", "BITPIX", 8, "NAXIS", 3, "NAXIS1", 2, "NAXIS2", 2,
			"NAXIS3", 2, "CDELT1", -0.5, "CDELT3", 2}, cards...)...), make([]byte, 2880)...)
	}
	zeiss := make([]byte, 120)
	zeiss[16] = 2 // slices
	for i, metres := range []float64{2e-7, 2e-7, 7e-7} {
		binary.LittleEndian.PutUint64(zeiss[40+8*i:], math.Float64bits(metres))
	}
	for name, c := range map[string]struct {
		data []byte
		axes string
		want float64
	}{
		"ImageJ":               {imageJ("slices=2\nunit=micron\nspacing=0.75", 1), "", 3},
		"ImageJ, two units":    {imageJ("slices=2\nunit=um\nzunit=nm\nspacing=500", 1), "", 2},
		"ImageJ, no unit":      {imageJ("slices=2\nspacing=0.75", 1), "", 3},
		"ImageJ, centimetres":  {imageJ("slices=2\nunit=cm\nspacing=0.75", 3), "", 3},
		"ImageJ, no spacing":   {imageJ("slices=2\nunit=um", 1), "", 4},
		"ImageJ, neither":      {imageJ("slices=2", 1), "", 0},
		"ImageJ, frames":       {imageJ("frames=2\nunit=um\nspacing=0.75", 1), "", 0},
		"ImageJ, Z renamed":    {imageJ("slices=2\nunit=um\nspacing=0.75", 1), "TYX", 0},
		"ImageJ, Z confirmed":  {imageJ("slices=2\nunit=um\nspacing=0.75", 1), "ZYX", 3},
		"OME":                  {ome(`PhysicalSizeX="0.2" PhysicalSizeZ="0.5"`), "", 2.5},
		"OME, two units":       {ome(`PhysicalSizeX="200" PhysicalSizeXUnit="nm" PhysicalSizeZ="0.5"`), "", 2.5},
		"OME, no spacing":      {ome(`PhysicalSizeX="0.2"`), "", 0},
		"OME, no width":        {ome(`PhysicalSizeZ="0.5"`), "", 0},
		"LSM":                  {twoSlices("a scan", ifd.Field{Tag: 34412, Type: ifd.Byte, Data: zeiss}), "", 3.5},
		"FITS":                 {cube("CUNIT1", "'kpc'", "CUNIT3", "'kpc'"), "", 4},
		"FITS, sky and colour": {cube("CUNIT1", "'deg'", "CUNIT3", "'nm'"), "", 0},
		"FITS, no units":       {cube(), "", 0},
		".npy":                 {npyFile("'|u1'", "(2, 5, 5)"), "", 0},
	} {
		r := must(OpenStream(t.Context(), name, bytes.NewReader(c.data), ReadOptions{Axes: c.axes}))(t)
		if got := must(readAll(t, r))(t).pages[1].ZStep(); !near(got, c.want) {
			t.Errorf("%s: a step of %v, want %v", name, got, c.want)
		}
	}
	if got := (Page{}).ZStep(); got != 0 {
		t.Errorf("a page that was not read: %v", got)
	}
}
