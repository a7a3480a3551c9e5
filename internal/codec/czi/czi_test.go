package czi_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/czi"
)

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func open(t testing.TB, data []byte, opts imgio.ReadOptions) (*imgio.Reader, error) {
	opts.Masks = true
	r, err := imgio.OpenStream(t.Context(), "in.czi", bytes.NewReader(data), opts)
	if err == nil {
		t.Cleanup(func() { r.Close() })
	}
	return r, err
}

// value is the slow twin of the decoder: a channel of the pixel with that index.
func (b subBlock) value(index, channel int) float64 {
	size := map[int]int{bgr24: 1, bgra32: 1, bgr48: 2, bgr96Float: 4}[b.pixel]
	data := b.data[index*pixelBytes[b.pixel]+(2-channel)*size:]
	switch b.pixel {
	case gray8, bgr24, bgra32:
		return float64(data[0]) / math.MaxUint8
	case gray16, bgr48:
		return float64(binary.LittleEndian.Uint16(data)) / math.MaxUint16
	case gray32:
		return float64(binary.LittleEndian.Uint32(data)) / math.MaxInt32
	case gray64Float:
		return math.Float64frombits(binary.LittleEndian.Uint64(data))
	}
	return float64(math.Float32frombits(binary.LittleEndian.Uint32(data)))
}

// assertPage compares a page that covers bounds, and parts of it, with the blocks laid in order.
func assertPage(t *testing.T, r *imgio.Reader, page int, bounds image.Rectangle, blocks ...subBlock) {
	t.Helper()
	p, random := r.Pages()[page], rand.New(rand.NewPCG(1, 2))
	if p.Bounds().Size() != bounds.Size() {
		t.Fatalf("page %d is %v, want %v", page, p.Bounds().Size(), bounds.Size())
	}
	for window, i := p.Bounds(), 0; i < 12; i++ {
		planes := make([][]float64, len(p.Channels))
		for c := range planes {
			planes[c] = slices.Repeat([]float64{-1}, window.Dx()*window.Dy())
		}
		must(0, r.ReadRect(t.Context(), page, window, planes))(t)
		for c, plane := range planes {
			for k, got := range plane {
				want, point := 0.0, image.Pt(k%window.Dx(), k/window.Dx()).Add(window.Min).Add(bounds.Min)
				for _, b := range blocks {
					if q := point.Sub(b.rect.Min); point.In(b.rect) && (b.valid == nil || b.valid(q.X, q.Y)) {
						if want = 1; p.Channels[c] != imgio.Mask {
							want = b.value(q.Y*b.rect.Dx()+q.X, c)
						}
					}
				}
				if got != want {
					t.Fatalf("page %d, channel %d at %v of the window %v is %v, want %v", page, c, point, window, got, want)
				}
			}
		}
		x, y := random.IntN(p.Cols), random.IntN(p.Rows)
		window = image.Rect(x, y, x+1+random.IntN(p.Cols-x), y+1+random.IntN(p.Rows-y))
	}
}

func assertLayout(t *testing.T, r *imgio.Reader, want string) {
	t.Helper()
	var got []string
	p := r.Pages()[0]
	for _, a := range p.Layout().Axes {
		if got = append(got, fmt.Sprintf("%c%d", a.Name, a.Length)); a.Spacing != 0 {
			got[len(got)-1] += fmt.Sprintf("×%v%s", a.Spacing, a.Unit)
		}
	}
	if slices.Contains(p.Channels, imgio.Mask) {
		got = append(got, "masked")
	}
	if text := strings.Join(got, " "); text != want {
		t.Fatalf("the layout is %q, want %q", text, want)
	}
}

func assertNote(t *testing.T, r *imgio.Reader, want string) {
	t.Helper()
	if notes := strings.Join(r.Notes(), "\n"); !strings.Contains(notes, want) {
		t.Errorf("the notes %q lack %q", notes, want)
	}
}

var small = image.Rect(-3, 5, 10, 12)

func TestPixelTypesAndCompressions(t *testing.T) {
	for pixel := range pixelBytes {
		for _, compression := range []int{plain, zstd0, zstd1} {
			if pixel == gray64Complex {
				continue
			}
			b := noise(pixel, small)
			b.compression, b.split = compression, pixel == gray16 || pixel == bgr48
			r := must(open(t, build("", nil, b), imgio.ReadOptions{}))(t)
			if colored := slices.Contains([]int{bgr24, bgr48, bgr96Float, bgra32}, pixel); colored {
				assertLayout(t, r, "Y7 X13 S3")
			} else {
				assertLayout(t, r, "Y7 X13")
			}
			assertPage(t, r, 0, small, b)
		}
	}
}

func tiles(compression int) []subBlock {
	var blocks []subBlock
	for m, rect := range []image.Rectangle{image.Rect(-9, 0, 11, 10), image.Rect(8, 2, 30, 13), image.Rect(0, 8, 19, 20)} {
		b := noise(gray16, rect, at("M", m))
		b.compression, b.split = compression, true
		blocks = append(blocks, b)
	}
	blocks[2].valid = func(x, y int) bool { return (x+y)%5 > 1 }
	return blocks
}

// reduced returns a block that stands for twice its own height and width.
func reduced(pyramid bool, dims ...dim) subBlock {
	return noise(gray16, image.Rect(0, 0, 20, 10), dims...).with(func(b *subBlock) { b.rect.Max, b.pyramid = b.rect.Max.Mul(2), pyramid })
}

func TestMosaicLaysTilesByIndexAndMasksTheRest(t *testing.T) {
	for _, compression := range []int{plain, zstd1} {
		for _, threads := range []int{1, 3} {
			b := tiles(compression)
			r := must(open(t, build("", nil, b[2], reduced(true), b[0], reduced(false), b[1]), imgio.ReadOptions{Threads: threads}))(t)
			assertLayout(t, r, "Y20 X39 masked")
			assertNote(t, r, "do not cover")
			assertPage(t, r, 0, image.Rect(-9, 0, 30, 20), b...)
		}
	}
}

func TestOnlyMosaicsWithGapsAreMasked(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(3, 4)), map[bool]int{}
	for range 300 {
		var blocks []subBlock
		var bounds image.Rectangle
		covered := map[image.Point]bool{}
		for m := range 6 {
			x, y := random.IntN(3), random.IntN(3)
			rect := image.Rect(x, y, x+1+random.IntN(4-x), y+1+random.IntN(4-y))
			blocks, bounds = append(blocks, noise(gray8, rect, at("M", m))), bounds.Union(rect)
			for i := range rect.Dx() * rect.Dy() {
				covered[image.Pt(x+i%rect.Dx(), y+i/rect.Dx())] = true
			}
		}
		r, gapped := must(open(t, build("", nil, blocks...), imgio.ReadOptions{}))(t), len(covered) < bounds.Dx()*bounds.Dy()
		if seen[gapped]++; slices.Contains(r.Pages()[0].Channels, imgio.Mask) != gapped {
			t.Fatalf("the tiles %v have gaps: %v, but the channels are %v", blocks, gapped, r.Pages()[0].Channels)
		}
		assertPage(t, r, 0, bounds, blocks...)
	}
	if len(seen) != 2 {
		t.Fatal("only one kind of mosaic was drawn")
	}
}

// described returns metadata with the given positions in time.
func described(times string) string {
	return `<?xml version="1.0"?><ImageDocument><Metadata>
<Experiment Version="1"><Experiment><Channels><Channel Name="planned"/></Channels></Experiment></Experiment><HardwareSetting />
<Information><Image><Dimensions>
<Channels><Channel Name="DAPI &amp; more"><Color>#FF0000FF</Color></Channel><Channel Name="GFP"><Color>#FFFFFFFF</Color></Channel></Channels>
<T><Positions>` + times + `</Positions></T><S><Scenes><Scene Index="4" Name="B2"/><Scene Index="0" Name="A1"/></Scenes></S>
</Dimensions></Image></Information>
<Scaling><Items><Distance Id="X"><Value>1E-07</Value></Distance><Distance Id="Y"><Value>2E-07</Value></Distance>
<Distance Id="Z"><Value>1.1E-06</Value></Distance></Items></Scaling>
<DisplaySetting><Channels><Channel/><Channel><Color>#00FF33</Color></Channel></Channels></DisplaySetting></Metadata></ImageDocument>`
}

const stamped = "<BinaryList><AttachmentName>TimeStamps</AttachmentName></BinaryList>"

func TestAxesSpacingAndChannels(t *testing.T) {
	var blocks []subBlock
	for i := range 24 {
		blocks = append(blocks, noise(gray8, small, at("Z", 5+i%2), at("C", i/2%2), at("T", i/4%3), at("H", i/12), at("B", 3)))
	}
	shuffled := slices.Concat(blocks[7:], blocks[:7])
	for times, step := range map[string]string{
		"<Interval><Increment>2.5</Increment></Interval>": "×2.5s", "<List><Offsets>0 60.1 120</Offsets></List>": "×60s",
		stamped: "×0.25s", "<List><Offsets>0 1 60</Offsets></List>": "", "": "",
	} {
		r := must(open(t, build(described(times), []float64{7, 7.25, 7.5}, shuffled...), imgio.ReadOptions{}))(t)
		assertLayout(t, r, "H2 T3"+step+" C2 Z2×1.1µm Y7×0.2µm X13×0.1µm")
		if times != "" && step == "" {
			assertNote(t, r, "unevenly")
		}
		for i, p := range r.Pages() {
			if assertPage(t, r, i, small, blocks[i]); p.StackChannel != i/2%2 {
				t.Errorf("page %d is of channel %d", i, p.StackChannel)
			}
		}
		l := r.Pages()[0].Layout()
		if !slices.Equal(l.Names, []string{"DAPI & more", "GFP"}) || !slices.Equal(l.Colors, []color.RGBA{{B: 255, A: 255}, {G: 255, B: 0x33, A: 255}}) {
			t.Errorf("the channels are %q in %v", l.Names, l.Colors)
		}
		if notes := must(imgio.Check(imgio.TIFF, r.Pages()))(t); !strings.Contains(fmt.Sprint(notes), "CZI metadata") {
			t.Errorf("the notes %q do not name what is dropped", notes)
		}
	}
	r := must(open(t, build(described("<"), nil, blocks[0]), imgio.ReadOptions{}))(t)
	assertLayout(t, r, "Y7 X13")
	assertNote(t, r, "not valid XML")
}

func TestAbsentPlanesAreMasked(t *testing.T) {
	first, last := noise(gray16, small, at("Z", 0)), noise(gray16, small, at("Z", 2))
	r := must(open(t, build("", nil, first, last), imgio.ReadOptions{}))(t)
	assertLayout(t, r, "Z3 Y7 X13 masked")
	assertNote(t, r, "1 of the 3 planes")
	assertPage(t, r, 1, small)
	assertPage(t, r, 2, small, last)
}

func TestSubBlockOfManyPlanes(t *testing.T) {
	for _, compression := range []int{plain, zstd1} {
		b := noise(gray16, small, dim{"T", 0, 3}, dim{"Z", 0, 2})
		b.compression, b.split = compression, true
		r := must(open(t, build("", nil, b), imgio.ReadOptions{}))(t)
		assertLayout(t, r, "T3 Z2 Y7 X13")
		for page := range 6 {
			assertPage(t, r, page, small, b.with(func(b *subBlock) { b.data = b.data[(page/2+page%2*3)*len(b.data)/6:] }))
		}
	}
}

func TestScenesTypesAndScalesAreSeries(t *testing.T) {
	other := image.Rect(100, 200, 108, 204)
	blocks := []subBlock{
		noise(gray16, small, at("S", 0)), noise(gray8, other, at("S", 4)), noise(gray16, other, at("S", 4), at("C", 1)),
		noise(gray16, image.Rect(0, 0, 80, 40), at("S", 4), at("C", 2)), noise(gray16, image.Rect(0, 0, 8, 1), at("S", 4), at("C", 3)),
	}
	placed := slices.Clone(blocks)
	placed[3].rect, placed[4].rect = other, other // as for PALM, and for a fast Airyscan
	slices.Reverse(placed)
	file := build(described(""), nil, placed...)
	assertNote(t, must(open(t, file, imgio.ReadOptions{}))(t), `1 "A1", 2 "B2 Gray8 8x4", 3 "B2 Gray16 8x4"`)
	for i, want := range [][3]string{
		{"A1", "Y7×0.2µm X13×0.1µm", "DAPI & more"}, {"2", "Y4×0.2µm X8×0.1µm", "DAPI & more"}, {"3", "Y4×0.2µm X8×0.1µm", "GFP"},
		{"B2 Gray16 80x40", "Y40×0.02µm X80×0.01µm"}, {"5", "Y1×0.8µm X8×0.1µm"},
	} {
		r := must(open(t, file, imgio.ReadOptions{Series: want[0]}))(t)
		assertLayout(t, r, want[1])
		assertPage(t, r, 0, blocks[i].rect, blocks[i])
		if names := r.Pages()[0].Layout().Names; strings.Join(names, ",") != want[2] {
			t.Errorf("series %s has the channels %q", want[0], names)
		}
	}
}

func readAll(ctx context.Context, r *imgio.Reader) (sum float64, err error) {
	for page := range r.Pages() {
		planes, err := r.Read(ctx, page)
		if err != nil {
			return 0, err
		}
		for _, v := range planes[0] {
			sum += v
		}
	}
	return sum, nil
}

func TestRefusals(t *testing.T) {
	for i, c := range []struct {
		change func(*subBlock)
		kind   error
		words  string
	}{
		{func(b *subBlock) { b.compression = jpegXR }, imgio.ErrUnsupported, "JPEG XR compression; convert it with Bio-Formats: bfconvert"},
		{func(b *subBlock) { b.compression = 100 }, imgio.ErrUnsupported, "number 100"},
		{func(b *subBlock) { b.part = 1 }, imgio.ErrUnsupported, "several files; convert it with Bio-Formats: bfconvert"},
		{func(b *subBlock) { b.pixel = gray64Complex }, imgio.ErrUnsupported, "Gray64ComplexFloat"},
		{func(b *subBlock) { b.dims = []dim{at("W", 1)} }, imgio.ErrUnsupported, `along "W"`},
		{func(b *subBlock) { b.data = b.data[1:] }, imgio.ErrMalformed, "too few"},
		{func(b *subBlock) { b.data, b.compression = b.data[2:], zstd0 }, imgio.ErrMalformed, "does not expand"},
		{func(b *subBlock) { b.data, b.compression = pack(b.data, 0), zstd0 }, imgio.ErrMalformed, "does not expand"},
		{func(b *subBlock) { b.compression, b.dims = zstd0, []dim{{"Z", 0, 2}} }, imgio.ErrMalformed, "does not expand"},
		{func(b *subBlock) { b.compression, b.dims = zstd0, []dim{{"Z", 0, 1 << 20}} }, imgio.ErrMalformed, "too few"},
		{func(b *subBlock) { *b = reduced(true) }, imgio.ErrMalformed, "no image at full resolution"},
	} {
		r, err := open(t, build("", nil, noise(gray16, small).with(c.change)), imgio.ReadOptions{})
		if err == nil {
			_, err = readAll(t.Context(), r)
		}
		if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.words) || !strings.Contains(err.Error(), "in.czi") {
			t.Errorf("case %d: got %v, want %v with %q", i, err, c.kind, c.words)
		}
	}
}

func TestTruncatedFileIsNamed(t *testing.T) {
	file := build(described(stamped), []float64{0}, tiles(zstd1)...)
	for n := len("ZISRAWFILE"); n < len(file); n += 7 {
		if _, err := open(t, file[:n], imgio.ReadOptions{}); !errors.Is(err, imgio.ErrMalformed) || !strings.Contains(err.Error(), "cut off") {
			t.Fatalf("%d of %d bytes: %v", n, len(file), err)
		}
	}
}

type countingReader struct {
	io.ReaderAt
	bytes atomic.Int64
}

func (c *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	c.bytes.Add(int64(len(p)))
	return c.ReaderAt.ReadAt(p, offset)
}

func TestBandsReadOnlyTheirTilesAndOnlyOnce(t *testing.T) {
	const side = 128
	for _, compression := range []int{plain, zstd1} {
		left, right := noise(gray16, image.Rect(0, 0, side, side)), noise(gray16, image.Rect(side, 0, 2*side, side), at("M", 1))
		left.compression, right.compression = compression, compression
		data := build("", nil, left, right)
		counter := &countingReader{ReaderAt: bytes.NewReader(data)}
		file := must(czi.Format.Open(t.Context(), codec.NewSource(counter, int64(len(data))), codec.Limits{Memory: 1 << 16, Threads: 2}))(t)
		counter.bytes.Store(0)
		for y := 0; y < side; y += 4 {
			must(0, file.Read(t.Context(), 0, codec.NewWindow(&file.Pages[0], image.Rect(0, y, side, y+4), [][]float64{make([]float64, 4*side)})))(t)
		}
		must(0, file.Scratch.Close())(t)
		if got, tile := counter.bytes.Load(), int64(len(left.encoded())); got > tile+tile/20 {
			t.Errorf("compression %d: %d bytes were read for a tile of %d", compression, got, tile)
		}
	}
}

func corpusFolder(t testing.TB) string {
	root := os.Getenv("EXACTPATH_CORPUS")
	if root == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	return filepath.Join(root, "native", "czi")
}

// The references are czifile's. Its sum is that of all scenes.
func TestCorpus(t *testing.T) {
	for name, want := range map[string]struct {
		layouts []string
		sum     float64
	}{
		"LLS7_small.czi": {[]string{"T2×90.038s C2 Z3×0.144992µm Y64×0.144992µm X64×0.144992µm"}, 24400789},
		"CellDivision_T3_Z5_CH2_X240_Y170_comp1.czi": {[]string{"T3 C2 Z5 Y170 X240"}, 1308355531},
		"newCZI_compressed.czi":                      {[]string{"Y512 X512"}, 38944539},
		"S3_1Pos_2Mosaic_T1_Z1_CH1.czi":              {[]string{"Y122×1.6µm X295×1.6µm", "Y64×1.6µm X64×1.6µm", "Y237×1.6µm X352×1.6µm masked"}, 107841736},
	} {
		t.Run(name, func(t *testing.T) {
			data, sum := must(os.ReadFile(filepath.Join(corpusFolder(t), name)))(t), 0.0
			for i, layout := range want.layouts {
				r := must(open(t, data, imgio.ReadOptions{Series: fmt.Sprint(i + 1)}))(t)
				assertLayout(t, r, layout)
				sum += must(readAll(t.Context(), r))(t)
			}
			if sum = math.Round(sum * math.MaxUint16); sum != want.sum {
				t.Errorf("the sum is %.0f, want %.0f", sum, want.sum)
			}
		})
	}
}

func FuzzRead(f *testing.F) {
	f.Add(build("", nil, append(tiles(plain), reduced(true))...))
	f.Add(build("", nil, tiles(zstd1)...))
	f.Add(build(described(stamped), []float64{0, 1}, noise(bgr24, small, dim{"T", 0, 2}, at("S", 4))))
	f.Add(build("", nil, noise(gray8, small, at("Z", 0), at("C", 0)), noise(gray8, small, at("Z", 2), at("C", 1)).with(func(b *subBlock) { b.compression = zstd0 })))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := open(t, data, imgio.ReadOptions{MaxMemory: 1 << 20, Threads: 1})
		if err == nil {
			err = r.ReadRect(t.Context(), 0, image.Rect(0, 0, 1, 1), slices.Repeat([][]float64{{0}}, len(r.Pages()[0].Channels)))
		}
		if err == nil {
			_, err = readAll(t.Context(), r)
		}
		if err != nil && !errors.Is(err, imgio.ErrMalformed) && !errors.Is(err, imgio.ErrUnsupported) && !errors.Is(err, imgio.ErrTooLarge) {
			t.Fatalf("an error of no kind: %v", err)
		}
	})
}

// BenchmarkRead opens a generated stack, and reads it as float64.
func BenchmarkRead(b *testing.B) {
	for name, compression := range map[string]int{"plain": plain, "zstd0": zstd0, "zstd1": zstd1} {
		b.Run(name, func(b *testing.B) {
			var blocks []subBlock
			for z := range 16 {
				blocks = append(blocks, noise(gray16, image.Rect(0, 0, 1024, 1024), at("Z", z)).with(func(b *subBlock) { b.compression, b.split = compression, true }))
			}
			path := filepath.Join(b.TempDir(), "stack.czi")
			must(0, os.WriteFile(path, build("", nil, blocks...), 0o600))(b)
			b.SetBytes(int64(len(blocks) * len(blocks[0].data)))
			for b.Loop() {
				r := must(imgio.Open(b.Context(), path, imgio.ReadOptions{}))(b)
				for page := range blocks {
					must(r.Read(b.Context(), page))(b)
				}
				r.Close()
			}
		})
	}
}
