package dicom

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/exactpath/internal/codec"
)

func noise(n int) []int {
	r, samples := rand.New(rand.NewPCG(1, uint64(n))), make([]int, n)
	for i := range samples {
		samples[i] = r.IntN(1 << r.IntN(17))
	}
	samples[0] = 0 // whose difference from the middle is the largest
	return samples
}

type example struct {
	data []byte
	want any
}

func examples() map[string]example {
	samples, nan := noise(60), math.NaN()
	// The icon and the private sequence hold tags that are allowed elsewhere.
	two := gray(5, 6, samples...).with(set{frameCount: "2", 0x0088_0200: []set{gray(1, 1, 7)}, 0x0029_1001: []set{{rescaleSlope: "9"}}})
	color := gray(1, 2).with(set{samplesPerPixel: 3, photometric: "RGB", bitsAllocated: 8, bitsStored: 8, highBit: 7})
	palette := gray(1, 4, 0, 10, 11, 99).with(set{photometric: "PALETTE COLOR"})
	for c := range 3 {
		palette[paletteDescriptors[c]], palette[paletteTables[c]] = []int{2, 10, 16}, []int{1000 + c, 2000 + c}
	}
	flat, lossy := image.NewGray(image.Rect(0, 0, 2, 2)), new(bytes.Buffer)
	copy(flat.Pix, []byte{90, 90, 90, 90})
	_ = jpeg.Encode(lossy, flat, &jpeg.Options{Quality: 100})
	tinted, halved := image.NewRGBA(image.Rect(0, 0, 1, 1)), new(bytes.Buffer)
	copy(tinted.Pix, []byte{254, 0, 0, 255})
	_ = jpeg.Encode(halved, tinted, &jpeg.Options{Quality: 100})
	four := gray(1, 4, 0xf001, 0x0800, 0x07ff, 0x1fff)
	plain := func(s, more set, want any) example { return example{s.with(more).file(explicitLittle), want} }
	all := map[string]example{
		"bare":                                {two.appendTo(nil, implicitLittle), samples},
		"rle":                                 {two.with(set{pixelData: fragments{runs(samples[:30]), runs(samples[30:])}}).file(rle), samples},
		"baseline":                            {gray(2, 2).with(set{bitsAllocated: 8, bitsStored: 8, pixelData: fragments{lossy.Bytes()}}).file(baseline), []int{90, 90, 90, 90}},
		"baseline that is wrongly called RGB": {color.with(set{columnCount: 1, pixelData: fragments{halved.Bytes()}}).file(baseline), []int{254, 0, 0}},
		"lossless colour": {gray(5, 4).with(set{samplesPerPixel: 3, photometric: "RGB",
			pixelData: fragments{predicted(5, 4, 3, 4, 2, samples)}}).file(lossless), samples},
		"bytes in big words": {gray(1, 3, 0x0201, 0x0403, 0x0605).with(set{frameCount: "2", bitsAllocated: 8, bitsStored: 8}).file(explicitBig),
			[]int{1, 2, 3, 4, 5, 6}},
		"12 bits":        plain(four, set{bitsStored: 12, highBit: 11}, []int{1, 2048, 2047, 4095}),
		"12 signed bits": plain(four, set{bitsStored: 12, highBit: 11, pixelRepresentation: 1}, []int{1, -2048, 2047, -1}),
		"high bits":      plain(four, set{bitsStored: 12, pixelRepresentation: 1}, []int{-256, 128, 127, 511}),
		"1 bit":          plain(gray(1, 3), set{frameCount: "2", bitsAllocated: 1, bitsStored: 1, pixelData: []byte{0b110001, 0}}, []int{1, 0, 0, 0, 1, 1}),
		"floats":         plain(gray(1, 1), set{bitsAllocated: 32, pixelData: nil, floatPixelData: []byte{0, 0, 0xc0, 0xbf}}, []float64{-1.5}),
		"rescaled":       plain(gray(1, 3, 0, 3, 8), set{rescaleSlope: "0.5", rescaleIntercept: "-1024", paddingValue: 8}, []float64{-1024, -1022.5, nan}),
		"padded range": plain(gray(1, 4, -2000, -1500, -1499, -2001),
			set{pixelRepresentation: 1, paddingValue: -1500, paddingLimit: -2000}, []float64{nan, nan, -1499, -2001}),
		"white is zero": plain(gray(1, 3, 0, 3, 8), set{photometric: "MONOCHROME1", rescaleSlope: "2", paddingValue: 8}, []float64{0, 6, nan}),
		"planar":        plain(color, set{planarConfiguration: 1, pixelData: []byte{1, 4, 2, 5, 3, 6}}, []int{1, 2, 3, 4, 5, 6}),
		"ybr":           plain(color, set{photometric: "YBR_FULL", pixelData: []byte{76, 85, 255, 9, 128, 128}}, []int{254, 0, 0, 9, 9, 9}),
		"halved":        plain(color, set{photometric: "YBR_FULL_422", pixelData: []byte{50, 60, 128, 138}}, []int{64, 43, 50, 74, 53, 60}),
		"palette":       {palette.file(explicitBig), []int{1000, 1001, 1002, 1000, 1001, 1002, 2000, 2001, 2002, 2000, 2001, 2002}},
	}
	for _, syntax := range []string{implicitLittle, explicitLittle, explicitBig, deflated} {
		all[syntax] = example{two.file(syntax), samples}
	}
	for predictor := 1; predictor <= 7; predictor++ {
		first, second := predicted(5, 6, 1, predictor, 5, samples[:30]), predicted(5, 6, 1, predictor, 2, samples[30:])
		all[fmt.Sprint("predictor ", predictor)] = example{two.with(set{pixelData: fragments{first[:70], first[70:], second}}).file(lossless), samples}
	}
	// Two times of two slices, out of order, and each with a rescaling of its own.
	enhanced := gray(1, 1, 4, 1, 3, 2).with(set{frameCount: "4", sharedGroups: []set{{0x0020_9116: []set{{imageOrientation: `1\0\0\0\1\0`}}}}})
	var groups []set
	for _, place := range []int{3, 0, 2, 1} {
		groups = append(groups, set{0x0020_9113: []set{{imagePosition: []float64{0, 0, float64(place % 2)}}},
			0x0020_9111: []set{{temporalIndex: []int{place / 2, 0}}}, 0x0028_9145: []set{{rescaleIntercept: fmt.Sprint(10 * place)}}})
	}
	all["enhanced"] = plain(enhanced, set{frameGroups: groups}, []int{1, 12, 23, 34})
	return all
}

func assertValues(t *testing.T, f *codec.File, err error, want any) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if got, err := values(t, f); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func assertRefused(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v; want a refusal with %q", err, words)
	}
}

func TestValues(t *testing.T) {
	for name, e := range examples() {
		t.Run(name, func(t *testing.T) {
			f, err := openBytes(t, e.data, testLimits)
			assertValues(t, f, err, e.want)
		})
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for name, e := range examples() {
		for n := range len(e.data) {
			if _, err := openBytes(t, e.data[:n], testLimits); !errors.Is(err, codec.ErrMalformed) && !errors.Is(err, errNoImage) {
				t.Fatalf("%s, cut at %d of %d: %v", name, n, len(e.data), err)
			}
		}
	}
}

func TestRefusalsNameAConverter(t *testing.T) {
	packed := gray(1, 1).with(set{pixelData: fragments{{0, 0}}})
	for words, data := range map[string][]byte{
		"JPEG 2000; convert it with gdcmconv --raw":   packed.file(implicitLittle + ".4.90"),
		"JPEG-LS; convert it with dcmdjpls":           packed.file(implicitLittle + ".4.80"),
		"12-bit lossy JPEG; convert it with dcmdjpeg": packed.with(set{bitsStored: 12}).file(implicitLittle + ".4.51"),
		"mosaic of slices; convert it with dcm2niix":  gray(1, 1, 0).with(set{imageType: `ORIGINAL\PRIMARY\M\MOSAIC`}).file(explicitLittle),
		"frame 1 is too short for 60000×60000 pixels": packed.with(set{rowCount: 60000, columnCount: 60000}).file(rle),
	} {
		_, err := openBytes(t, data, testLimits)
		assertRefused(t, err, words)
	}
}

// slice is a sagittal one, whose normal points to the patient's right.
func slice(depth float64, sample int) set {
	return gray(1, 1, sample).with(set{imagePosition: []float64{-depth, 20, 30}, imageOrientation: `0\1\0\0\0\-1`, pixelSpacing: `0.5\0.25`})
}

func openSets(t *testing.T, series string, sets ...set) (*codec.File, error) {
	var files [][]byte
	for _, s := range sets {
		files = append(files, s.file(explicitLittle))
	}
	limits := testLimits
	limits.Series = series
	return OpenFiles(t.Context(), writeFiles(t, append(files, []byte("no DICOM"))...), limits)
}

func TestASeriesIsOrderedByPosition(t *testing.T) {
	report := set{modality: "SR", imageType: "A"}
	f, err := openSets(t, "", slice(14, 3).with(set{rescaleSlope: "2"}), report, slice(10, 1).with(set{rescaleIntercept: "-5"}), slice(12, 2))
	assertValues(t, f, err, []int{-4, 2, 6})
	p := f.Pages[0]
	if want := (codec.Affine{{0, 0, 2, 10}, {-0.25, 0, 0, -20}, {0, -0.5, 0, 30}}); *p.Shape.Affine != want {
		t.Errorf("the affine is %v, not %v", *p.Shape.Affine, want)
	}
	if size, unit := p.Voxel(); size != [3]float64{0.25, 0.5, 2} || unit != "mm" || p.Calibration.Unit != "HU" {
		t.Errorf("voxels of %v %s, in %q", size, unit, p.Calibration.Unit)
	}
	if filepath.Base(f.Paths[0]) != "IM2" || !strings.Contains(f.Notes[0], "2 in all") {
		t.Errorf("the files are %v, with the notes %q", f.Paths, f.Notes)
	}
}

func TestRepeatedPositionsAreEchoesAndTimes(t *testing.T) {
	var sets []set
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(12) {
		sets = append(sets, slice(float64(i%2), i).with(set{triggerTime: fmt.Sprint(i / 2 % 3 * 500), echoTime: fmt.Sprint(5 + i/6)}))
	}
	f, err := openSets(t, "", sets...)
	assertValues(t, f, err, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11})
	if shape := f.Pages[0].Shape; shape.Letters() != "CTZYX" || shape.String() != "(2, 3, 2, 1, 1)" || shape.Find('T').Seconds() != 0.5 {
		t.Errorf("the axes are %v", shape.Axes)
	}
}

func TestTiltIsKeptAndNamed(t *testing.T) {
	f, err := openSets(t, "", slice(0, 0), slice(1, 1).with(set{imagePosition: `-1\21\30`}))
	assertValues(t, f, err, []int{0, 1})
	if shape := f.Pages[0].Shape; shape.Affine[1][2] != -1 || shape.Find('Z').Spacing != 1 || !strings.Contains(f.Notes[0], "45.0°") {
		t.Errorf("the affine is %v, with the notes %q", shape.Affine, f.Notes)
	}
}

func TestAFaultySeriesIsNamed(t *testing.T) {
	a, b := slice(0, 0), slice(2, 1)
	other := slice(0, 7).with(set{seriesUID: "4.5", seriesNumber: "9", modality: "MR"})
	for words, last := range map[string]set{
		"IM1 and IM2 lie 4 mm apart, and others 2 mm":  slice(6, 2),
		"missing or doubled":                           b,
		"shifted sideways":                             a.with(set{imagePosition: `-4\25\30`}),
		"IM2: malformed file: the DICOM image has no":  a.with(set{pixelData: nil}),
		"1 (CT, 1×1, 2 images), 2 (MR, 1×1, 1 image);": other,
		"2 DICOM series":                               a.with(set{imageOrientation: `1\0\0\0\1\0`}),
	} {
		_, err := openSets(t, "", a, b, last)
		assertRefused(t, err, words)
	}
	f, err := openSets(t, "2", other, a.with(set{imageType: "MOSAIC"}), b)
	assertValues(t, f, err, []int{7})
	_, err = openSets(t, "3", other, a, b)
	assertRefused(t, err, "2 (MR")
}

func TestCorpus(t *testing.T) {
	corpus := os.Getenv("EXACTPATH_CORPUS")
	if corpus == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	for name, want := range map[string]string{
		"emri_small":                  "(10, 64, 64) uint16 [0 0 0] 4493276",
		"JPEG-LL":                     "(1024, 256) int16 [2.26 2.26 0] 3596452",
		"emri_small_jpeg_2k_lossless": "JPEG 2000; convert",
		"emri_small_jpeg_ls_lossless": "JPEG-LS; convert",
	} {
		f, err := OpenFiles(t.Context(), []string{filepath.Join(corpus, "native", "dicom", name+".dcm")}, testLimits)
		if err != nil {
			assertRefused(t, err, want)
			continue
		}
		all, err := values(t, f)
		sum, p := 0, f.Pages[0]
		for _, x := range all {
			sum += int(x)
		}
		if size, _ := p.Voxel(); err != nil || fmt.Sprint(p.Shape, p.Sample, size, sum) != want {
			t.Errorf("%s: %v %v %v %v, %v; want %s", name, p.Shape, p.Sample, size, sum, err, want)
		}
	}
}

// fuzz demands that a file is read, or refused with one of the three kinds of error.
func fuzz(t *testing.T, data []byte) {
	f, err := openBytes(t, data, codec.Limits{Memory: 1 << 20, Threads: 1})
	if err == nil {
		_, err = values(t, f)
	}
	if err != nil && !errors.Is(err, codec.ErrMalformed) && !errors.Is(err, codec.ErrUnsupported) && !errors.Is(err, codec.ErrTooLarge) {
		t.Fatalf("an error of no kind: %v", err)
	}
}

func FuzzFile(f *testing.F) {
	for _, e := range examples() {
		f.Add(e.data)
	}
	f.Fuzz(fuzz)
}

func FuzzRLE(f *testing.F) {
	f.Add(runs(noise(30)))
	f.Fuzz(func(t *testing.T, data []byte) { fuzz(t, gray(5, 6).with(set{pixelData: fragments{data}}).file(rle)) })
}

func FuzzLosslessJPEG(f *testing.F) {
	for _, n := range []int{1, 3} {
		f.Add(predicted(5, 4, n, 3+n, 2, noise(20*n)), n == 3)
	}
	f.Fuzz(func(t *testing.T, data []byte, color bool) {
		s := gray(5, 4).with(set{pixelData: fragments{data}})
		if color {
			s[samplesPerPixel], s[photometric] = 3, "RGB"
		}
		fuzz(t, s.file(lossless))
	})
}

// BenchmarkRead reads a series to float64: 64 slices of 512², or the folder that EXACTPATH_DICOM names.
func BenchmarkRead(b *testing.B) {
	if folder := os.Getenv("EXACTPATH_DICOM"); folder != "" {
		paths, _ := filepath.Glob(filepath.Join(folder, "*"))
		benchmarkRead(b, paths)
		return
	}
	const side, depth = 512, 64
	samples := noise(side * side)
	for name, coded := range map[string]struct {
		syntax string
		pixels any
	}{"plain": {explicitLittle, samples}, "rle": {rle, fragments{runs(samples)}}, "lossless": {lossless, fragments{predicted(side, side, 1, 1, side, samples)}}} {
		b.Run(name, func(b *testing.B) {
			var files [][]byte
			for z := range depth {
				files = append(files, slice(float64(z), 0).with(set{rowCount: side, columnCount: side, bitsStored: 12, highBit: 11,
					rescaleIntercept: "-1024", pixelData: coded.pixels}).file(coded.syntax))
			}
			benchmarkRead(b, writeFiles(b, files...))
		})
	}
}

func benchmarkRead(b *testing.B, paths []string) {
	for b.Loop() {
		f, err := OpenFiles(b.Context(), paths, codec.Limits{Memory: 1 << 30, Threads: 1})
		if err != nil {
			b.Fatal(err)
		}
		for i, p := range f.Pages {
			planes := make([][]float64, len(p.Channels))
			for c := range planes {
				planes[c] = make([]float64, p.Rows*p.Cols)
			}
			if err := f.Read(b.Context(), i, codec.NewWindow(&p, image.Rect(0, 0, p.Cols, p.Rows), planes)); err != nil {
				b.Fatal(err)
			}
		}
		_ = f.Scratch.Close()
	}
}
