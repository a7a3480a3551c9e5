package lif_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image/color"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/codec/codectest"
)

var le = binary.LittleEndian

// field returns a text as the file has it, after its length.
func field(text string) []byte {
	units := utf16.Encode([]rune(text))
	data, _ := binary.Append(le.AppendUint32([]byte{'*'}, uint32(len(units))), le, units)
	return data
}

func block(content []byte) []byte {
	return append(le.AppendUint32([]byte{0x70, 0, 0, 0}, uint32(len(content))), content...)
}

// byteAt is what a built block holds at an offset.
func byteAt(offset int) byte { return byte(offset * 7 % 251) }

// build returns a project of the elements, with a block "b<size>" for each size.
func build(version int, elements string, sizes ...int) []byte {
	file := block(field(fmt.Sprintf(`<LMSDataContainerHeader Version="%d"><Element Name="project"><Children>%s</Children></Element></LMSDataContainerHeader>`, version, elements)))
	for _, size := range sizes {
		file = append(file, block(append(le.AppendUint64([]byte{'*'}, uint64(size))[:1+4*version], field(fmt.Sprint("b", size))...))...)
		for i := range size {
			file = append(file, byteAt(i))
		}
	}
	return file
}

func picture(name string, size int, channels, dimensions string) string {
	return fmt.Sprintf(`<Element Name="%s"><Data><Image><ImageDescription><Channels>%s</Channels><Dimensions>%s</Dimensions>`+
		`</ImageDescription>`+attachments+`</Image></Data><Memory Size="%d" MemoryBlockID="b%[4]d"/></Element>`, name, channels, dimensions, size)
}

func single(size int, channels, dimensions string) []byte {
	return build(2, picture("one", size, channels, dimensions), size)
}

func channel(bits, tag, offset int, table string) string {
	return fmt.Sprintf(`<ChannelDescription DataType="0" Resolution="%d" ChannelTag="%d" BytesInc="%d" LUTName="%s"/>`, bits, tag, offset, table)
}

// dimension has steps of as many micrometres or seconds as its id. They run backwards.
func dimension(id, count, stride int) string {
	length, unit := -1e-6*float64(id*(count-1)), "m"
	if id == 4 {
		length, unit = float64(id*(count-1)), "s"
	}
	return fmt.Sprintf(`<DimensionDescription DimID="%d" NumberOfElements="%d" Origin="6e-6" Length="%g" Unit="%s" BytesInc="%d"/>`, id, count, length, unit, stride)
}

// grid returns the offsets of an array from first on. The arguments are each axis's length and stride, the slowest first.
func grid(first int, axes ...int) (offsets []int) {
	if len(axes) == 0 {
		return []int{first}
	}
	for i := range axes[0] {
		offsets = append(offsets, grid(first+i*axes[1], axes[2:]...)...)
	}
	return offsets
}

const (
	flim        = `<Element Name="decay"><Data><SingleMoleculeDetection IsImage="true"/></Data></Element>`
	attachments = `<Attachment Name="a"/><Attachment Name="b>"><c/></Attachment><Attachment Name="d"><e><Attachment Name="f"><g/></Attachment><Attachment Name="h"/></e></Attachment>`
	planeAxes   = "Y2:2µm X3:1µm"
	sampleName  = "LeicaLASX_wavelength-sweep_example.lif"
)

var (
	gray    = channel(8, 0, 0, "Gray")
	plane   = dimension(1, 3, 1) + dimension(2, 2, 3)
	bgr     = channel(8, 3, 0, "Blue") + channel(8, 2, 1, "Green") + channel(8, 1, 2, "Red")
	tiled   = single(48, gray, plane+dimension(3, 2, 6)+dimension(10, 2, 12)+dimension(4, 2, 24))
	project = build(2, picture("empty", 0, gray, plane)+flim+picture("a", 6, gray, plane)+
		`<Element Name="földer"><Children>`+picture("b", 12, gray, plane+dimension(3, 2, 6))+`</Children></Element>`, 0, 6, 12)
	swept = single(24, gray+channel(8, 0, 6, "Red"), plane+dimension(5, 2, 12))
)

// variants gives for each file the offsets of the samples in the order in which they are read, and a part of its notes.
var variants = []struct {
	name               string
	data               []byte
	series, axes, note string
	sampleBytes        int
	offsets            []int
}{
	{"version 1", build(1, picture("one", 6, gray, plane+dimension(3, 1, 0)), 6), "", planeAxes, "", 1, grid(0, 6, 1)},
	{"12 bits", single(12, channel(12, 0, 0, ""), dimension(1, 3, 2)+dimension(2, 2, 6)), "", planeAxes, "", 2, grid(0, 6, 2)},
	{"channels within slices", single(24, channel(8, 0, 6, "")+gray, plane+dimension(3, 2, 12)), "", "Z2:3µm C2 " + planeAxes, "", 1, grid(0, 24, 1)},
	{"slices within channels", single(24, gray+channel(8, 0, 12, ""), plane+dimension(3, 2, 6)), "", "C2 Z2:3µm " + planeAxes, "", 1, grid(0, 24, 1)},
	{"channels by line", single(12, gray+channel(8, 0, 3, ""), dimension(1, 3, 1)+dimension(2, 2, 6)), "", "C2 " + planeAxes, "", 1, grid(0, 2, 3, 2, 6, 3, 1)},
	{"padded colour", single(24, bgr, dimension(1, 3, 3)+dimension(2, 2, 12)), "", planeAxes + " S3", "", 1, grid(2, 3, -1, 2, 12, 3, 3)},
	{
		"two colours", single(36, bgr+channel(8, 3, 18, "")+channel(8, 2, 19, "")+channel(8, 1, 20, ""), dimension(1, 3, 3)+dimension(2, 2, 9)),
		"", "C2 " + planeAxes + " S3", "", 1, grid(2, 2, 18, 3, -1, 6, 3),
	},
	{
		"dyes shown in red, green and blue", single(18, channel(8, 0, 0, "Blue")+channel(8, 0, 6, "Green")+channel(8, 0, 12, "Red"), plane),
		"", "C3 " + planeAxes, "", 1, grid(0, 18, 1),
	},
	{"columns first", single(6, gray, dimension(1, 3, 2)+dimension(2, 2, 1)), "", planeAxes, "", 1, grid(0, 2, 1, 3, 2)},
	{"X and Z", single(6, gray, dimension(1, 3, 1)+dimension(3, 2, 3)), "", "Y2:3µm X3:1µm", "rows run along Z", 1, grid(0, 6, 1)},
	{"X and T", single(6, gray, dimension(1, 3, 1)+dimension(4, 2, 3)), "", "Y2 X3:1µm", "4 s apart", 1, grid(0, 6, 1)},
	{"X, Z and Y", single(12, gray, dimension(1, 3, 1)+dimension(3, 2, 3)+dimension(2, 2, 6)), "", "Z2:3µm " + planeAxes, "", 1, grid(0, 2, 3, 2, 6, 3, 1)},
	{"odd numbers", single(6, gray, strings.Replace(strings.Replace(plane, "-2e-06", "0,5e-6", 1), "-2e-06", "1.#INF", 1)), "", "Y2 X3:0.25µm", "", 1, grid(0, 6, 1)},
	{"one line", single(3, gray, dimension(1, 3, 1)), "", "Y1 X3:1µm", "", 1, grid(0, 3, 1)},
	{"a sweep", swept, "", "C4 " + planeAxes, "", 1, grid(0, 24, 1)},
	{"a tile", tiled, "one/tile 2", "T2:4s Z2:3µm " + planeAxes, "", 1, grid(12, 2, 24, 12, 1)},
	{"stopped", single(15, gray, plane+dimension(4, 9, 6)), "", "T2:4s " + planeAxes, "after 2 of 9 steps along T", 1, grid(0, 12, 1)},
	{"the first image", project, "", planeAxes, `1 "a", 2 "földer/b"` + "\nthe file's raw FLIM data", 1, grid(0, 6, 1)},
	{"in a folder", project, "földer/b", "Z2:3µm " + planeAxes, "", 1, grid(0, 12, 1)},
	{"before a cut", project[:len(project)-1], "a", planeAxes, "cut off", 1, grid(0, 6, 1)},
}

func TestVariants(t *testing.T) {
	for _, v := range variants {
		t.Run(v.name, func(t *testing.T) {
			im, err := codectest.Read(t, v.data, imgio.ReadOptions{Series: v.series})
			if err != nil {
				t.Fatal(err)
			}
			if im.Axes() != v.axes || !strings.Contains(im.Notes, v.note) || v.note == "" && im.Notes != "" {
				t.Errorf("axes %s and notes %q, want %s and %q", im.Axes(), im.Notes, v.axes, v.note)
			}
			want := make([]float64, len(v.offsets))
			for i, offset := range v.offsets {
				for k := range v.sampleBytes {
					want[i] += float64(int(byteAt(offset+k)) << (8 * k))
				}
			}
			if !slices.Equal(im.Numbers, want) {
				t.Errorf("samples %v, want %v", im.Numbers, want)
			}
		})
	}
}

func TestChannelsHaveNamesAndColors(t *testing.T) {
	dye := strings.Replace(channel(8, 0, 0, "Cyan"), "/>", "><ChannelProperty><Key>DyeName</Key><Value>Leica/DAPI</Value></ChannelProperty></ChannelDescription>", 1)
	for _, c := range []struct {
		data   []byte
		names  []string
		colors []color.RGBA
	}{
		{single(12, channel(8, 0, 6, "Glow")+dye, plane), []string{"DAPI", "Glow"}, []color.RGBA{{0, 255, 255, 255}, {255, 255, 255, 255}}},
		{swept, []string{"Gray, emission 6000 nm", "Red, emission 6000 nm", "Gray, emission 1000 nm", "Red, emission 1000 nm"}, nil},
	} {
		im, err := codectest.Read(t, c.data, imgio.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if l := im.Layout; !slices.Equal(l.Names, c.names) || !slices.Equal(l.Colors, c.colors) {
			t.Errorf("names %q and colours %v, want %q and %v", l.Names, l.Colors, c.names, c.colors)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		data          []byte
		kind          error
		series, words string
	}{
		{project[:200], imgio.ErrMalformed, "", "header is cut off"},
		{project[:len(project)-1], imgio.ErrMalformed, "2", "cut off"},
		{build(2, picture("one", 6, gray, plane)), imgio.ErrMalformed, "", "cut off"},
		{build(2, ""), imgio.ErrMalformed, "", "no images"},
		{single(5, gray, plane), imgio.ErrMalformed, "", "larger than its block"},
		{single(6, gray, plane+dimension(3, 1<<30, 0)), imgio.ErrMalformed, "", "overlap"},
		{single(6, channel(8, 0, 6, ""), plane), imgio.ErrMalformed, "", "outside its block"},
		{single(6, gray, plane+dimension(10, 2, 6)), imgio.ErrMalformed, "2", "stopped before"},
		{single(6, gray, plane+dimension(10, 1<<30, 6)), imgio.ErrTooLarge, "", "more than"},
		{single(18, gray+channel(16, 0, 6, ""), plane), imgio.ErrUnsupported, "", "uint8 and uint16"},
		{project, imgio.ErrUnsupported, "decay", "FLIM"},
		{build(2, flim), imgio.ErrUnsupported, "", "FLIM"},
		{append(block(field("LMS_Object_File")), make([]byte, 99)...), imgio.ErrUnsupported, "", "LOF, which is not read; Bio-Formats"},
		{[]byte(`<?xml version="1.0"?><LMSDataContainerHeader Version="2"><Element Name="a"/>`), imgio.ErrUnsupported, "", "XLEF"},
		{block(field(`<LMSDataContainerEnhancedHeader Version="1"/>`)), imgio.ErrUnsupported, "", "LIFEXT"},
	} {
		if _, err := codectest.Read(t, c.data, imgio.ReadOptions{Series: c.series}); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.words) {
			t.Errorf("got %v, want %v: %s", err, c.kind, c.words)
		}
	}
}

// samples holds what the Python package liffile reads. Its axes of wavelengths are C here.
var samples = []struct {
	series, axes, firstChannel string
	sum                        float64
}{
	{"x_y_lambdaEmi", "C20", "emission 550 nm", 547248},
	{"x_y_lambdaExc", "C15", "excitation 490 nm", 1485476},
	{"x_y_z_t_lambdaEmi", "T2:80.91s C10 Z11:0.500203µm", "emission 550 nm", 4846106},
}

func TestSamples(t *testing.T) {
	data, err := os.ReadFile(codectest.Sample(t, "lif", sampleName))
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range samples {
		im, err := codectest.Read(t, data, imgio.ReadOptions{Series: s.series})
		if err != nil {
			t.Fatal(err)
		}
		if im.Axes() != s.axes+" Y64:0.104814µm X64:0.104814µm" || im.Sum() != s.sum || im.Layout.Names[0] != s.firstChannel || im.Notes != "" {
			t.Errorf("%s: axes %s, sum %.0f, channels %q, notes %q", s.series, im.Axes(), im.Sum(), im.Layout.Names, im.Notes)
		}
	}
}

func FuzzLIF(f *testing.F) {
	for _, v := range variants {
		f.Add(v.data)
	}
	codectest.Fuzz(f)
}

func BenchmarkRead(b *testing.B) {
	for _, s := range samples {
		b.Run(s.series, func(b *testing.B) { codectest.Benchmark(b, codectest.Sample(b, "lif", sampleName), s.series) })
	}
	b.Run("large", func(b *testing.B) {
		const side, slices = 1024, 32
		path := filepath.Join(b.TempDir(), "large.lif")
		dimensions := dimension(1, side, 2) + dimension(2, side, 2*side) + dimension(3, slices, 2*side*side)
		if err := os.WriteFile(path, single(2*side*side*slices, channel(12, 0, 0, "Gray"), dimensions), 0o600); err != nil {
			b.Fatal(err)
		}
		codectest.Benchmark(b, path, "")
	})
}
