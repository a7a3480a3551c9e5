package imgio

import (
	"bytes"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var (
	gray      = []Channel{Gray}
	grayAlpha = []Channel{Gray, Alpha}
	rgb       = []Channel{Red, Green, Blue}
	rgba      = []Channel{Red, Green, Blue, Alpha}
	cmyk      = []Channel{Cyan, Magenta, Yellow, Black}
	writable  = []Format{PNG, TIFF, FITS, FITSGzip, NPY, PNM, PBM, PFM, JPEG}
)

// recipe tells what testdata/make.py put in a file: (n + low) / white, where n
// runs over so many levels.
type recipe struct {
	sample      Sample
	channels    []Channel
	pages       int
	levels, low int
	white       float64
}

func (r recipe) picture() (p picture) {
	const rows, cols = 18, 21
	for page := range r.pages {
		planes := newPlanes(len(r.channels), rows*cols)
		for c, plane := range planes {
			for i := range plane {
				x, y := i%cols, i/cols
				plane[i] = float64((x*7919+y*104729+c*1299709+page*15485863+x*y*31)%r.levels+r.low) / r.white
			}
		}
		p.pages = append(p.pages, Page{Rows: rows, Cols: cols, Channels: r.channels, Sample: r.sample})
		p.planes = append(p.planes, planes)
	}
	return p
}

func bytesOf(channels []Channel, pages int) recipe {
	return recipe{Uint8, channels, pages, 256, 0, 255}
}
func wordsOf(channels []Channel) recipe { return recipe{Uint16, channels, 1, 65536, 0, 65535} }

var recipes = map[string]recipe{
	"alpha.bmp":                bytesOf(rgba, 1),
	"alpha.pam":                bytesOf(rgba, 1),
	"below_thumbnail.tif":      wordsOf(gray),
	"big_be_tiles.tif":         wordsOf(gray),
	"bits.pbm":                 {Uint8, gray, 1, 2, 0, 1},
	"blank.fits":               {Int16, gray, 1, 1024, -512, 32767},
	"bool.npy":                 {Uint8, gray, 1, 2, 0, 1},
	"cmyk.tif":                 bytesOf(cmyk, 1),
	"extension.fits":           {Float32, gray, 2, 1024, 0, 1024},
	"extra.tif":                bytesOf([]Channel{Gray, Extra, Alpha}, 1),
	"fax.tif":                  {Uint8, gray, 1, 2, 0, 1},
	"float.pfm":                {Float32, gray, 1, 1024, 0, 1024},
	"float_predictor.tif":      {Float32, rgb, 1, 1024, 0, 1024},
	"fortran.npy":              wordsOf(rgb),
	"fortran_stack.npy":        {Float32, gray, 2, 1024, 0, 1024},
	"four_bits.bmp":            {Uint8, gray, 1, 16, 0, 15},
	"gray.gif":                 bytesOf(gray, 1),
	"gray_alpha.png":           bytesOf(grayAlpha, 1),
	"gray_palette.tif":         bytesOf(gray, 1),
	"half.tif":                 {Float16, gray, 1, 1024, 0, 1024},
	"imagej.tif":               bytesOf(gray, 6),
	"imagej_lut.tif":           bytesOf(gray, 1),
	"imagej_one_directory.tif": bytesOf(gray, 6),
	"lzw.tif":                  wordsOf(gray),
	"ome.tif":                  bytesOf(gray, 6),
	"packbits.tif":             bytesOf(rgb, 1),
	"packed.tif":               {Uint16, gray, 1, 4096, 0, 4095},
	"planar.tif":               wordsOf(rgb),
	"planar_tiles.tif":         bytesOf(rgb, 1),
	"rgb.bmp":                  bytesOf(rgb, 1),
	"runs.bmp":                 bytesOf(gray, 1),
	"scaled.fits":              {Float32, gray, 1, 1024, 0, 1024},
	"shaped.tif":               bytesOf(gray, 6),
	"signed.tif":               {Int16, gray, 1, 65536, -32768, 32767},
	"text.ppm":                 bytesOf(rgb, 1),
	"thumbnail.tif":            wordsOf(gray),
	"turned.png":               bytesOf(rgb, 1),
	"turned.tif":               wordsOf(gray),
	"turned.webp":              bytesOf(rgb, 1),
	"twelve.pgm":               {Uint16, gray, 1, 4096, 0, 4095},
	"two.pgm":                  bytesOf(gray, 2),
	"unsigned.fits":            wordsOf(gray),
	"unsigned.fits.gz":         wordsOf(gray),
	"white_is_zero.tif":        bytesOf(gray, 1),
	"zstd.tif":                 wordsOf(gray),
}

// readableFixtures returns the names of the files that are not to be refused.
func readableFixtures(t testing.TB) (names []string) {
	for _, entry := range must(os.ReadDir(fixture("")))(t) {
		if !strings.HasPrefix(entry.Name(), "refused") {
			names = append(names, entry.Name())
		}
	}
	return names
}

func TestReadsWhatOthersWrote(t *testing.T) {
	for name, r := range recipes {
		t.Run(name, func(t *testing.T) {
			got, want := must(load(t, fixture(name)))(t), r.picture()
			if name == "blank.fits" || name == "scaled.fits" {
				for i, v := range want.planes[0][0] {
					if v == float64(r.low)/r.white {
						want.planes[0][0][i] = math.NaN()
					}
				}
			}
			assertClose(t, "from a path", got, want, 0)
			assertClose(t, "from a stream", must(decode(t, must(os.ReadFile(fixture(name)))(t)))(t), want, 0)
			if p := got.pages[0]; p.Sample != r.sample || !slices.Equal(p.Channels, r.channels) {
				t.Errorf("%v in channels %v, want %v in %v", p.Sample, p.Channels, r.sample, r.channels)
			}
		})
	}
}

func TestRectanglesArePartsOfTheWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range readableFixtures(t) {
		whole := must(load(t, fixture(name)))(t)
		r := must(Open(t.Context(), fixture(name), ReadOptions{Threads: 3}))(t)
		for range 20 {
			i := random.IntN(len(whole.pages))
			assertRect(t, r, i, randomRect(random, whole.pages[i]), whole)
		}
		r.Close()
	}
}

func randomRect(random *rand.Rand, p Page) image.Rectangle {
	x, y := random.IntN(p.Cols), random.IntN(p.Rows)
	return image.Rect(x, y, x+1+random.IntN(p.Cols-x), y+1+random.IntN(p.Rows-y))
}

func assertRect(t *testing.T, r *Reader, page int, rect image.Rectangle, whole picture) {
	t.Helper()
	got := newPlanes(len(whole.planes[page]), rect.Dx()*rect.Dy())
	if err := r.ReadRect(t.Context(), page, rect, got); err != nil {
		t.Fatal(err)
	}
	if d := distance(got, cut(whole.planes[page], whole.pages[page].Cols, rect)); d != 0 {
		t.Errorf("%s: the rectangle %v is off by %g", r.name, rect, d)
	}
}

// assertCopies writes p in each lossless format that holds it, and reads it back.
func assertCopies(t *testing.T, p picture) {
	t.Helper()
	for _, f := range slices.Concat(writable, volumeFormats) {
		data, w, err := p.encode(t, f, WriteOptions{}, math.MaxInt32)
		if errors.Is(err, ErrCannotHold) && (f != TIFF || p.pages[0].source.Blanks) {
			continue
		} else if err != nil {
			t.Fatal(f, err)
		}
		got, notes := must(decode(t, data))(t), strings.Join(w.Notes(), "\n")
		if w.Clipped() != 0 {
			t.Errorf("%s: %d samples clipped", f, w.Clipped())
		}
		if f == JPEG || strings.Contains(notes, "TIFF keeps them") {
			continue
		}
		tolerance := 0.0
		if strings.Contains(notes, "stretched") {
			tolerance = 0.5 / 65535
		}
		want := p
		if slices.Contains(volumeFormats, f) {
			want = p.byVolume()
		}
		if was, is := p.pages[0], got.pages[0]; was.Calibrated() && was.Scale() != is.Scale() {
			got, want, tolerance = got.numbers(), want.numbers(), 1e-12
		}
		assertClose(t, string(f), got, want, tolerance)
		widened := p.pages[0].Sample == Uint8 && (f == MRC || f == MRCGzip) && got.pages[0].Sample == Uint16
		if was, is := p.pages[0].Sample, got.pages[0].Sample; was != is && was != Float16 && !widened {
			t.Errorf("%s: %v became %v", f, was, is)
		}
	}
}

func TestCopiesHoldTheSameSamples(t *testing.T) {
	for _, name := range readableFixtures(t) {
		t.Run(name, func(t *testing.T) { assertCopies(t, must(load(t, fixture(name)))(t)) })
	}
}

func TestStackChannels(t *testing.T) {
	for name, want := range map[string][]int{
		"imagej.tif":               {0, 1, 0, 1, 0, 1},
		"imagej_one_directory.tif": {0, 1, 0, 1, 0, 1},
		"shaped.tif":               {0, 1, 0, 1, 0, 1},
		"ome.tif":                  {0, 0, 1, 1, 2, 2},
		"extension.fits":           {0, 0},
	} {
		p := must(load(t, fixture(name)))(t)
		again := must(decode(t, p.bytes(t, must(FormatOf(name))(t))))(t)
		for i := range want {
			if p.pages[i].StackChannel != want[i] || again.pages[i].StackChannel != want[i] {
				t.Errorf("%s: page %d is in channel %d, and in a copy %d; want %d", name, i, p.pages[i].StackChannel, again.pages[i].StackChannel, want[i])
			}
		}
	}
}

func TestOthersReadWhatWeWrite(t *testing.T) {
	folder := t.TempDir()
	for _, name := range readableFixtures(t) {
		p := must(load(t, fixture(name)))(t)
		last := len(p.pages) - 1
		for how, q := range map[string]picture{
			"same": p, "zip": p, "page": {p.pages[last:], p.planes[last:]}, "crop": p.cropped(image.Rect(3, 2, 15, 9), Float32),
		} {
			for _, f := range writable {
				if data, _, err := q.encode(t, f, WriteOptions{Compress: how == "zip"}, 5); err == nil {
					writeFile(t, filepath.Join(folder, how+"-"+name+"."+string(f)), data)
				}
			}
		}
	}
	runPython(t, "inspect_copies.py", folder)
}

// A file that is cut anywhere is refused, unless all of its image is still there.
func TestCutOffFilesAreNeverMisread(t *testing.T) {
	for _, name := range readableFixtures(t) {
		data := must(os.ReadFile(fixture(name)))(t)
		whole := must(decode(t, data))(t)
		for n := 0; n < len(data)-4; n += 1 + len(data)/61 {
			r, err := OpenStream(t.Context(), name, bytes.NewReader(data[:n]), ReadOptions{MaxMemory: testMemory})
			var got picture
			if err == nil {
				if len(r.Notes()) > 0 && len(r.Pages()) < len(whole.pages) {
					continue // the user is told
				}
				got, err = readAll(t, r)
			}
			if err == nil {
				assertClose(t, name, got, whole, 0)
			} else if !errors.Is(err, ErrMalformed) && (n > 12 || !errors.Is(err, ErrUnsupported)) {
				t.Errorf("cut to %d bytes: %v", n, err)
			}
		}
	}
}
