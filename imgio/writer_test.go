package imgio

import (
	"bytes"
	"context"
	"errors"
	"image"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// noise returns pages of random samples that their types hold exactly.
func noise(seed uint64, pages ...Page) picture {
	random, p := rand.New(rand.NewPCG(seed, 0)), picture{pages: pages}
	for _, page := range pages {
		planes, white := newPlanes(len(page.Channels), page.Rows*page.Cols), page.Scale()
		signed := page.Sample >= Int8
		for _, plane := range planes {
			for i := range plane {
				if plane[i] = float64(random.Int64N(int64(min(white, 1<<53))+1)) / white; page.Sample.IsFloat() {
					plane[i] = float64(random.IntN(2048)) / 64
				}
				if signed && random.IntN(2) == 0 {
					plane[i] = -plane[i]
				}
			}
		}
		p.planes = append(p.planes, planes)
	}
	return p
}

func TestAnyPagesComeBack(t *testing.T) {
	page := rapid.Custom(func(t *rapid.T) Page {
		return Page{
			Rows: rapid.IntRange(1, 7).Draw(t, "rows"), Cols: rapid.IntRange(1, 7).Draw(t, "cols"),
			Sample:   Sample(rapid.IntRange(int(Uint8), int(Float64)).Draw(t, "sample")),
			Channels: rapid.SampledFrom([][]Channel{gray, gray, rgb, grayAlpha, rgba, {Gray, Extra, Extra, Extra, Extra}}).Draw(t, "channels"),
		}
	})
	rapid.Check(t, func(rt *rapid.T) {
		pages := slices.Repeat(rapid.SliceOfN(page, 1, 2).Draw(rt, "pages"), rapid.IntRange(1, 2).Draw(rt, "repeats"))
		assertCopies(t, noise(rapid.Uint64().Draw(rt, "seed"), pages...))
	})
}

func TestFileDependsOnNeitherBandsNorThreads(t *testing.T) {
	p := noise(1, Page{Rows: 130, Cols: 701, Channels: rgb, Sample: Uint16}) // several chunks and strips
	for _, c := range []struct {
		format   Format
		compress bool
	}{{TIFF, false}, {TIFF, true}, {FITS, false}, {NPY, false}, {PNM, false}, {PNG, false}} {
		want, _, err := p.encode(t, c.format, WriteOptions{Threads: 1, Compress: c.compress}, math.MaxInt32)
		assertClose(t, string(c.format), must(decode(t, must(want, err)(t)))(t), p, 0)
		for _, band := range []int{1, 47, 100, 130} {
			got, _, err := p.encode(t, c.format, WriteOptions{Threads: 3, Compress: c.compress}, band)
			if c.format == PNG && band < 130 { // each band is compressed on its own
				assertClose(t, "PNG in bands", must(decode(t, got))(t), p, 0)
			} else if err != nil || !bytes.Equal(got, want) {
				t.Errorf("%v in bands of %d rows gives another file (%v)", c, band, err)
			}
		}
	}
}

func row(s Sample, values ...float64) picture {
	return picture{[]Page{{Rows: 1, Cols: len(values), Channels: gray, Sample: s}}, [][][]float64{{values}}}
}

func TestRoundingAndClipping(t *testing.T) {
	for _, s := range []Sample{Uint8, Uint16, Int16, Int32} {
		white := Page{Sample: s}.Scale()
		low := 0.0
		if s >= Int8 {
			low = -white - 1
		}
		in := []float64{2.5 - 1e-9, 2.5, 2.5 + 1e-9, 2.499, low - 0.4, low - 0.6, white + 0.4, white + 0.6, math.Inf(1), math.NaN()}
		want := []float64{3, 3, 3, 2, low, low, white, white, white, 0}
		for i := range in {
			in[i], want[i] = in[i]/white, want[i]/white
		}
		for _, f := range []Format{NPY, FITS} {
			data, w, err := row(s, in...).encode(t, f, WriteOptions{}, 1)
			assertClose(t, s.String(), must(decode(t, must(data, err)(t)))(t), row(s, want...), 0)
			if w.Clipped() != 3 || len(w.Notes()) != 1 || !strings.Contains(w.Notes()[0], "1 missing") {
				t.Errorf("%v: %d clipped, want 3; notes %q", s, w.Clipped(), w.Notes())
			}
		}
	}
}

func TestFloatsKeepSpecialValues(t *testing.T) {
	for _, s := range []Sample{Float16, Float32, Float64} {
		p := row(s, math.NaN(), math.Inf(1), math.Inf(-1), -3.5, 0x1p-24)
		for _, f := range []Format{NPY, FITS, TIFF} {
			assertClose(t, s.String(), must(decode(t, p.bytes(t, f)))(t), p, 0)
		}
	}
}

func TestBlankIsKeptForMissingSamplesAlone(t *testing.T) {
	p := must(load(t, fixture("blank.fits")))(t).cropped(image.Rect(0, 0, 3, 1), Uint8)
	p.planes[0][0] = []float64{math.NaN(), 0, 1}
	assertClose(t, "at 8 bits", must(decode(t, p.bytes(t, FITS)))(t), row(Uint8, math.NaN(), 1.0/255, 1), 0)
}

func TestCheckNamesTheLossAndTheWaysOut(t *testing.T) {
	for _, c := range []struct {
		file   string
		format Format
		want   string
	}{
		{"float.pfm", PNG, "PNG cannot hold float32 samples: their range or precision would be lost; use Page.WithSample(Uint16), .tif, .fits or .npy"},
		{"lzw.tif", JPEG, "use Page.WithSample(Uint8), .png, .tif"},
		{"imagej.tif", PNG, "6 pages: all but one would be lost; use .tif, .fits or .npy"},
		{"alpha.bmp", JPEG, "transparency would be lost; use .png, .tif or .npy"},
		{"extra.tif", PNG, "extra ones would be lost; use .tif or .npy"},
		{"blank.fits", TIFF, "BLANK would be lost; use Page.WithSample(Float32) or .fits"},
		{"gray.gif", PBM, "grey levels"},
		{"gray.gif", PFM, "Page.WithSample(Float32)"},
	} {
		pages := must(load(t, fixture(c.file)))(t).pages
		if _, err := Check(c.format, pages); !errors.Is(err, ErrCannotHold) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s as %s: got %v, want %q", c.file, c.format, err, c.want)
		}
	}
}

func TestNotesTellWhatChanges(t *testing.T) {
	for _, c := range []struct {
		file   string
		format Format
		want   string
	}{
		{"turned.png", NPY, ".npy has no place for the ICC profile, the resolution, EXIF, the gamma and colour space or the PNG text"},
		{"unsigned.fits", TIFF, "TIFF has no place for the FITS header"},
		{"imagej_lut.tif", PNG, "PNG has no place for the ImageJ calibration"},
		{"packed.tif", TIFF, "samples of 0 to 4095 are stretched to 0 to 65535"},
		{"cmyk.tif", PNG, "PNG has no CMYK, so the inks become RGB without colour management; TIFF keeps them"},
		{"turned.png", PNG, ""},
		{"twelve.pgm", PNM, ""},
		{"lzw.tif", NPY, ""},
	} {
		notes := must(Check(c.format, must(load(t, fixture(c.file)))(t).pages))(t)
		if got := strings.Join(notes, "; "); got != c.want {
			t.Errorf("%s as %s: notes %q, want %q", c.file, c.format, got, c.want)
		}
	}
}

func TestGrayOutputDropsAColourProfile(t *testing.T) {
	p := must(load(t, fixture("turned.png")))(t)
	p.pages[0].Channels, p.planes[0] = gray, p.planes[0][:1]
	if got := must(decode(t, p.bytes(t, PNG)))(t).pages[0].source.Meta; got.ICC != nil || got.EXIF == nil {
		t.Errorf("kept %v", got.Kinds())
	}
}

func TestRecoloring(t *testing.T) {
	pixel := func(channels []Channel, values ...float64) picture {
		return picture{[]Page{{Rows: 1, Cols: 1, Channels: channels, Sample: Uint8}}, [][][]float64{slices.Collect(slices.Chunk(values, 1))}}
	}
	inks := pixel(cmyk, 1, 0, 0.5, 0.2)
	assertClose(t, "CMYK", must(decode(t, inks.bytes(t, PNG)))(t), pixel(rgb, 0, 0.8, 0.4), 0)

	veiled := pixel(grayAlpha, 0.2, 0.2)
	veiled.pages[0].source.Premultiplied = true
	kept := must(decode(t, veiled.bytes(t, TIFF)))(t)
	assertClose(t, "premultiplied", kept, veiled, 0)
	assertClose(t, "straight", must(decode(t, kept.bytes(t, PNG)))(t), pixel(grayAlpha, 1, 0.2), 0)
}

func TestJPEGIsClose(t *testing.T) {
	for _, channels := range [][]Channel{gray, rgb} {
		p := noise(1, Page{Rows: 33, Cols: 47, Channels: channels, Sample: Uint8})
		for c, plane := range p.planes[0] {
			for i := range plane {
				plane[i] = float64(i%47+i/47+60*c) / 255
			}
		}
		data, _, err := p.encode(t, JPEG, WriteOptions{}, 10)
		assertClose(t, "a ramp", must(decode(t, must(data, err)(t)))(t), p, 4.0/255)
	}
}

func TestFormatNames(t *testing.T) {
	for path, want := range map[string]Format{
		"é a.TIFF": TIFF, "a.ome.tif": TIFF, "a.FITS.GZ": FITSGzip, "a.jpeg": JPEG, "a.pgm": PNM,
		"a.mrcs": MRC, "a.REC": MRC, "emd.map.gz": MRCGzip, "a.nii": NIfTI, "a.b.Nii.gz": NIfTIGzip,
		"a.bmp": "", "a.gz": "", "png": "", "a.png/b": "",
	} {
		if got, err := FormatOf(path); got != want || errors.Is(err, ErrUnsupported) != (want == "") {
			t.Errorf("FormatOf(%q) = %q, %v; want %q", path, got, err, want)
		}
	}
}

type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}

func TestWriterReportsFailures(t *testing.T) {
	p := noise(1, Page{Rows: 90, Cols: 1000, Channels: rgb, Sample: Uint8})
	write := func(ctx context.Context, out io.Writer, f Format, planes [][]float64) error {
		w, err := NewWriter(out, f, p.pages, WriteOptions{Threads: 2, Compress: true})
		if err != nil {
			return err
		}
		_ = w.Write(ctx, planes) // Close must repeat the error
		return w.Close()
	}
	done, cancel := context.WithCancel(t.Context())
	cancel()
	for _, f := range []Format{PNG, TIFF, FITS, FITSGzip, NPY, PNM, JPEG, MRC, MRCGzip, NIfTI, NIfTIGzip} {
		if err := write(t.Context(), &fullDisk{room: 10000}, f, p.planes[0]); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s on a full disk: %v", f, err)
		}
		if err := write(done, io.Discard, f, p.planes[0]); !errors.Is(err, context.Canceled) {
			t.Errorf("%s when cancelled: %v", f, err)
		}
		for _, planes := range [][][]float64{nil, newPlanes(3, 1000), newPlanes(3, 1001), newPlanes(2, 90000), newPlanes(3, 91000)} {
			if write(t.Context(), io.Discard, f, planes) == nil {
				t.Errorf("%s took %d planes of the wrong shape", f, len(planes))
			}
		}
	}
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestPixelsAreNotCopied(t *testing.T) {
	const side, buffers = 700, 1 << 20
	pages, planes := []Page{{Rows: side, Cols: side, Channels: gray, Sample: Float64}}, newPlanes(1, side*side)
	for _, f := range []Format{NPY, TIFF, FITS} {
		path := writeFile(t, t.TempDir()+"/image", picture{pages, [][][]float64{planes}}.bytes(t, f))
		used := allocated(func() {
			r := must(Open(t.Context(), path, ReadOptions{Threads: 1}))(t)
			w := must(NewWriter(io.Discard, f, pages, WriteOptions{Threads: 1}))(t)
			if err := errors.Join(r.ReadRect(t.Context(), 0, pages[0].Bounds(), planes), r.Close(), w.Write(t.Context(), planes), w.Close()); err != nil {
				t.Fatal(err)
			}
		})
		if used > buffers {
			t.Errorf("%s: reading and writing allocate %d bytes", f, used)
		}
	}
}
