package nd2_test

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/codec/codectest"
)

func phases(first, second list) list {
	period := func(n int) list { return list{"uiCount", n, "dPeriod", 500.0} }
	own := func(l list) list {
		return list{"uiNextLevelCount", 1, "ppNextLevelEx", items(list{"SLxExperiment", l})}
	}
	return loop(8, list{
		"pPeriod", items(period(2), period(9), period(1)), "pPeriodValid", []byte{1, 0, 1},
		"pSubLoops", items(own(first), own(depthLoop(7)), own(second)),
	})
}

var nested = timeLoop(2, stageLoop(depthLoop(3)))

// variants gives for each file the frames and the components that are read, in order, and a part of its notes.
var variants = []struct {
	name               string
	spec               spec
	series, axes, note string
	frames, components []int
}{
	{"one picture", spec{picture: list{"bCalibrated", true}}, "", "Y4:0.25µm X5:0.25µm", "", []int{0}, []int{0}},
	{"floats", spec{bits: 32, attributes: list{"ePixelType", 2}}, "", "Y4 X5", "", []int{0}, []int{0}},
	{"padded dyes", spec{components: 3, padding: 2, picture: planes(1, 1, 1)}, "", "C3 Y4 X5", "", []int{0}, []int{0, 1, 2}},
	{"colour", spec{components: 3, bits: 8, padding: 1, picture: planes(3)}, "", "Y4 X5 S3", "", []int{0}, []int{2, 1, 0}},
	{"three of no name", spec{components: 3}, "", "Y4 X5 S3", "does not describe", []int{0}, []int{2, 1, 0}},
	{"two colours", spec{components: 6, bits: 8, padding: 2, picture: planes(3, 3)}, "", "C2 Y4 X5 S3", "", []int{0}, []int{2, 1, 0, 5, 4, 3}},
	{"colour and dye", spec{components: 4, picture: planes(3, 1)}, "", "C4 Y4 X5", "", []int{0}, []int{0, 1, 2, 3}},
	{"zlib", spec{frames: 2, components: 2, padding: 4, deflated: true, experiment: depthLoop(2)}, "", "Z2:1.5µm C2 Y4 X5", "", []int{0, 1}, []int{0, 1}},
	{"first position", spec{frames: 12, experiment: nested}, "", "T2:2s Z3:1.5µm Y4 X5", `1 "A", 2 "C"`, []int{0, 1, 2, 6, 7, 8}, []int{0}},
	{"named position", spec{frames: 12, experiment: nested, packedMetadata: true}, "C", "T2:2s Z3:1.5µm Y4 X5", "", []int{3, 4, 5, 9, 10, 11}, []int{0}},
	{"version 2", spec{frames: 12, experiment: nested, version2: true}, "2", "T2:2s Z3:1.5µm Y4 X5", "", []int{3, 4, 5, 9, 10, 11}, []int{0}},
	{"outer positions", spec{frames: 4, experiment: stageLoop(timeLoop(2))}, "C", "T2:2s Y4 X5", "", []int{2, 3}, []int{0}},
	{"slices by channel", spec{frames: 3, experiment: loop(6, list{"uiCount", 2}, depthLoop(1), depthLoop(3))}, "", "Z3:1.5µm Y4 X5", "", []int{0, 1, 2}, []int{0}},
	{"step from the range", spec{frames: 3, experiment: loop(4, list{"uiCount", 3, "dZLow", 1.0, "dZHigh", 9.0})}, "", "Z3:4µm Y4 X5", "", []int{0, 1, 2}, []int{0}},
	{"phases", spec{frames: 6, experiment: phases(depthLoop(2), depthLoop(2))}, "", "T3:0.5s Z2:1.5µm Y4 X5", "", []int{0, 1, 2, 3, 4, 5}, []int{0}},
	{"unlike phases", spec{frames: 5, experiment: phases(depthLoop(2), depthLoop(1))}, "", "T5 Y4 X5", "do not arrange", []int{0, 1, 2, 3, 4}, []int{0}},
	{"no loops", spec{frames: 2}, "", "T2 Y4 X5", "do not arrange", []int{0, 1}, []int{0}},
	{"extra frames", spec{frames: 3, experiment: timeLoop(2)}, "", "T2:2s Y4 X5", "cover 2 of the file's 3", []int{0, 1}, []int{0}},
	{"stopped", spec{frames: 2, experiment: timeLoop(1 << 30)}, "", "T2:2s Y4 X5", "stopped after 2 of", []int{0, 1}, []int{0}},
	{"stopped within a stack", spec{frames: 11, experiment: nested}, "C", "Z3:1.5µm Y4 X5", "5 of 6 frames; the first 3", []int{3, 4, 5}, []int{0}},
	{"stopped in the first stack", spec{frames: 5, experiment: nested}, "C", "Z2:1.5µm Y4 X5", "2 of 6", []int{3, 4}, []int{0}},
	{"a lost frame", spec{frames: 3, absent: []int{1}, experiment: timeLoop(3)}, "", "T3:2s Y4 X5", "lacks 1", []int{0, 1, 2}, []int{0}},
	{"late frames", spec{frames: 3, experiment: timeLoop(3), times: []float64{10, 3010, 6010}}, "", "T3:3s Y4 X5", "", []int{0, 1, 2}, []int{0}},
	{"a pause", spec{frames: 4, experiment: timeLoop(4), times: []float64{0, 2001, 4002, 9002}}, "", "T4:2s Y4 X5", "from 2.001 to 5 s", []int{0, 1, 2, 3}, []int{0}},
	{"line scan", spec{picture: list{"bCalibrated", true, "ePictureYAxis", 2}}, "", "Y4 X5", "along time", []int{0}, []int{0}},
}

func TestVariants(t *testing.T) {
	for _, v := range variants {
		t.Run(v.name, func(t *testing.T) {
			im, err := codectest.Read(t, v.spec.build(), imgio.ReadOptions{Series: v.series})
			if err != nil {
				t.Fatal(err)
			}
			if im.Axes() != v.axes || !strings.Contains(im.Notes, v.note) || v.note == "" && im.Notes != "" {
				t.Errorf("axes %s and notes %q, want %s and %q", im.Axes(), im.Notes, v.axes, v.note)
			}
			var want []float64
			s := v.spec.filled()
			for _, frame := range v.frames {
				for _, c := range v.components {
					for i := range s.rows * s.cols {
						if want = append(want, float64(number(frame, c, i/s.cols, i%s.cols))); slices.Contains(s.absent, frame) {
							want[len(want)-1] = math.NaN()
						}
					}
				}
			}
			if slices.Compare(im.Numbers, want) != 0 {
				t.Errorf("samples %v, want %v", im.Numbers, want)
			}
		})
	}
}

func TestAMaskLetsTIFFHoldALostFrame(t *testing.T) {
	data := spec{frames: 3, absent: []int{1}, experiment: timeLoop(3)}.build()
	r, err := imgio.OpenStream(t.Context(), "input", bytes.NewReader(data), imgio.ReadOptions{Masks: true})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if _, err := imgio.Check(imgio.TIFF, r.Pages()); err != nil {
		t.Error(err)
	}
	for page, want := range []float64{1, 0, 1} {
		if planes, err := r.Read(t.Context(), page); err != nil || slices.Min(planes[1]) != want || slices.Max(planes[1]) != want {
			t.Errorf("page %d: %v, %v", page, planes, err)
		}
	}
}

func TestChannelsHaveNamesAndColors(t *testing.T) {
	for _, version2 := range []bool{false, true} {
		im, err := codectest.Read(t, spec{components: 2, picture: planes(1, 1), version2: version2}.build(), imgio.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if l := im.Layout; !slices.Equal(l.Names, []string{"dye λ0", "dye λ1"}) || !slices.Equal(l.Colors, []color.RGBA{{16, 32, 48, 255}, {17, 32, 48, 255}}) {
			t.Errorf("names %q and colours %v", l.Names, l.Colors)
		}
	}
}

func TestRefusals(t *testing.T) {
	whole, packed := spec{frames: 2}.build(), spec{deflated: true}.filled()
	damaged := packed.build()
	damaged[bytes.Index(damaged, packed.pixels(0))+len(packed.pixels(0))-1]++
	for _, c := range []struct {
		data  []byte
		kind  error
		words string
	}{
		{whole[:len(whole)/2], imgio.ErrMalformed, "cut off"},
		{bytes.Replace(whole, []byte("Seq|1!"), []byte("Seq|7!"), 1), imgio.ErrMalformed, "where the file's map has it"},
		{damaged, imgio.ErrMalformed, "checksum"},
		{spec{attributes: list{"eCompression", 1}}.build(), imgio.ErrUnsupported, "bfconvert"},
		{spec{attributes: list{"uiHeight", 1 << 20}}.build(), imgio.ErrMalformed, "frame 1 is cut off"},
		{spec{attributes: list{"uiHeight", 1 << 20}, deflated: true}.build(), imgio.ErrMalformed, "frame 1 is cut off"},
		{spec{attributes: list{"uiHeight", 5}}.build(), imgio.ErrMalformed, "its pixels need 50"},
		{spec{attributes: list{"uiHeight", 5}, deflated: true}.build(), imgio.ErrMalformed, "frame 1 is cut off"},
		{spec{attributes: list{"uiHeight", 3}, deflated: true}.build(), imgio.ErrMalformed, "holds more"},
		{spec{attributes: list{"uiWidthBytes", 9}}.build(), imgio.ErrMalformed, "cannot hold"},
		{spec{absent: []int{0}}.build(), imgio.ErrMalformed, "no frames"},
	} {
		if _, err := codectest.Read(t, c.data, imgio.ReadOptions{}); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.words) {
			t.Errorf("got %v, want %v: %s", err, c.kind, c.words)
		}
	}
}

// samples holds what the Python package nd2 reads. The steps in time are those between its frames' times.
var samples = []struct {
	name, axes, channels string
	sum                  float64
}{
	{"example-zstack.nd2", "Z11:6µm Y128:0.32339µm X128:0.32339µm", "FITC BP", 95146474},
	{"example-timelapse.nd2", "T53:0.50016s Y64:0.325µm X64:0.325µm", "GFP 488 nm", 770239150},
	{"example-multichannel.nd2", "C4 Y256:0.32339µm X256:0.32339µm", "Mono,DAPI,FITC BP,TRITC BP", 988679988},
	{"cluster.nd2", "T3:10.6475s Z10:0.5µm C2 Y31:0.167809µm X38:0.167809µm", "5-FAM/pH 9.0,FM 4-64/2% CHAPS", 4832891},
}

func TestSamples(t *testing.T) {
	for _, s := range samples {
		data, err := os.ReadFile(codectest.Sample(t, "nd2", s.name))
		if err != nil {
			t.Fatal(err)
		}
		im, err := codectest.Read(t, data, imgio.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if im.Axes() != s.axes || im.Sum() != s.sum || strings.Join(im.Layout.Names, ",") != s.channels || im.Notes != "" {
			t.Errorf("%s: axes %s, sum %.0f, channels %q, notes %q", s.name, im.Axes(), im.Sum(), im.Layout.Names, im.Notes)
		}
	}
}

func FuzzND2(f *testing.F) {
	for _, v := range variants {
		f.Add(v.spec.build())
	}
	codectest.Fuzz(f)
}

func BenchmarkRead(b *testing.B) {
	for _, s := range samples {
		b.Run(s.name, func(b *testing.B) { codectest.Benchmark(b, codectest.Sample(b, "nd2", s.name), "") })
	}
	for _, deflated := range []bool{false, true} {
		b.Run(fmt.Sprint("large/zlib=", deflated), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "large.nd2")
			large := spec{rows: 1024, cols: 1024, components: 2, frames: 16, deflated: deflated, experiment: timeLoop(16)}
			if err := os.WriteFile(path, large.build(), 0o600); err != nil {
				b.Fatal(err)
			}
			codectest.Benchmark(b, path, "")
		})
	}
}
