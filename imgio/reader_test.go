package imgio

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/internal/codec/ifd"
)

// tiffFile returns a file of one strip of 16-bit grey. The fields take
// precedence, and next is the offset of the second directory.
func tiffFile(rows, cols int64, strip []byte, next int64, fields ...ifd.Field) []byte {
	const first, stripAt = 8, 512
	d := append(fields, ifd.Ints(256, ifd.Long, cols), ifd.Ints(257, ifd.Long, rows), short(258, 16), short(262, 1),
		ifd.Ints(273, ifd.Long, stripAt), ifd.Ints(279, ifd.Long, int64(len(strip))))
	data := append(ifd.Layout{}.Header(first), ifd.Layout{}.Encode(d, first, next)...)
	return slices.Concat(data, make([]byte, stripAt-len(data)), strip)
}

func short(tag uint16, v int64) ifd.Field { return ifd.Ints(tag, ifd.Short, v) }

func deflate(data []byte) []byte {
	var out bytes.Buffer
	w, _ := zlib.NewWriterLevel(&out, zlib.BestSpeed)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func npyFile(descr, shape string) []byte {
	dict := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %s}", descr, shape)
	return fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-118s%64s", dict, "")
}

// fitsUnit returns a header of the key and value pairs.
func fitsUnit(pairs ...any) []byte {
	var cards string
	for pair := range slices.Chunk(pairs, 2) {
		cards += fmt.Sprintf("%-8s= %-70v", pair...)
	}
	return fmt.Appendf(nil, "%-2880s", cards+"END")
}

func fitsFile(side int) []byte {
	return append(fitsUnit("SIMPLE", "T", "BITPIX", 16, "NAXIS", 2, "NAXIS1", side, "NAXIS2", side), make([]byte, 2880)...)
}

// patched returns a fixture with the bytes at offset from the first marker replaced.
func patched(t *testing.T, name, marker string, offset int, with string) []byte {
	data := must(os.ReadFile(fixture(name)))(t)
	copy(data[bytes.Index(data, []byte(marker))+offset:], with)
	return data
}

func pngOfSide(t *testing.T, side uint32) []byte {
	size := binary.BigEndian.AppendUint32(nil, side)
	data := patched(t, "gray_alpha.png", "IHDR", 4, string(size)+string(size))
	binary.BigEndian.PutUint32(data[29:], crc32.ChecksumIEEE(data[12:29]))
	return data
}

func TestBadFilesAreRefusedCheaply(t *testing.T) {
	zip, pixels := short(259, 8), make([]byte, 32)
	damaged := deflate(pixels)
	damaged[len(damaged)-1]++
	file := func(name string) []byte { return must(os.ReadFile(fixture(name)))(t) }
	for name, c := range map[string]struct {
		data []byte
		kind error
		want string
	}{
		"empty":              {nil, ErrMalformed, "empty"},
		"text":               {[]byte("hello"), ErrUnsupported, "not a TIFF"},
		"huge TIFF":          {tiffFile(900000, 900000, pixels, 0), ErrTooLarge, "900000×900000"},
		"huge PNG":           {pngOfSide(t, 900000), ErrTooLarge, "900000×900000"},
		"huge FITS":          {fitsFile(900000), ErrTooLarge, "900000×900000"},
		"huge .npy":          {npyFile("'<f8'", "(900000, 900000)"), ErrTooLarge, "900000×900000"},
		"huge PNM":           {[]byte("P5 900000 900000 255\n"), ErrTooLarge, "900000×900000"},
		"huge BMP":           {patched(t, "rgb.bmp", "BM", 18, "\xa0\xbb\x0d\x00\xa0\xbb\x0d\x00"), ErrTooLarge, "900000×900000"},
		"endless .npy":       {npyFile("'<f8'", "(9223372036854775807, 9, 9)"), ErrTooLarge, "pages"},
		"short TIFF":         {tiffFile(2000, 2000, pixels, 0), ErrMalformed, "too few"},
		"short Deflate TIFF": {tiffFile(2000, 2000, deflate(pixels), 0, zip), ErrMalformed, "too few"},
		"short PNG":          {pngOfSide(t, 5000), ErrMalformed, "cannot hold"},
		"short FITS":         {fitsFile(2000), ErrMalformed, "cut off"},
		"short gzip":         {gzipped(fitsFile(2000)), ErrMalformed, "too short"},
		"short JPEG":         {patched(t, "lossy_cmyk.jpg", "\xff\xc0", 5, "\x10\x00\x10\x00"), ErrMalformed, "cut off"},
		"short GIF":          {patched(t, "gray.gif", "GIF", 6, "\xff\xff\xff\xff"), ErrMalformed, "cut off"},
		"short runs":         {patched(t, "runs.bmp", "BM", 18, "\x00\x10\x00\x00\x00\x10\x00\x00"), ErrMalformed, "cut off"},
		"no rows":            {npyFile("'<f8'", "(0, 9)"), ErrMalformed, "empty"},
		"loop":               {tiffFile(4, 4, pixels, 8), ErrMalformed, "loops"},
		"lost page":          {tiffFile(4, 4, pixels, 9000), ErrMalformed, "page 1 is cut off"},
		"bomb":               {tiffFile(4, 4, deflate(make([]byte, 8<<20)), 0, zip), ErrMalformed, "inflates past"},
		"checksum":           {tiffFile(4, 4, damaged, 0, zip), ErrMalformed, "checksum"},
		"empty tile":         {tiffFile(4, 4, pixels, 0, short(322, 0), short(323, 0)), ErrMalformed, "tile"},
		"large sample":       {[]byte("P2 1 1 9 10"), ErrMalformed, "out of range"},
		"JPEG 2000":          {tiffFile(4, 4, pixels, 0, short(259, 34712)), ErrUnsupported, "JPEG 2000"},
		"raw":                {tiffFile(4, 4, pixels, 0, short(262, 32803)), ErrUnsupported, "raw"},
		"complex":            {npyFile("'<c8'", "(2, 2)"), ErrUnsupported, "complex"},
		"objects":            {npyFile("'|O'", "(2, 2)"), ErrUnsupported, "type"},
		"records":            {npyFile("[('a', '<f8')]", "(2, 2)"), ErrUnsupported, "records"},
		"only a header":      {fitsUnit("SIMPLE", "T", "BITPIX", 8, "NAXIS", 0), ErrUnsupported, "without an image"},
		"no tiles":           {append(fitsFile(2), fitsUnit("XTENSION", "'BINTABLE'", "BITPIX", 8, "NAXIS", 0, "ZIMAGE", "T")...), ErrMalformed, "tile-compressed"},
		"other gzip":         {gzipped(file("gray.gif")), ErrUnsupported, "gzip"},
		"arithmetic":         {patched(t, "lossy_cmyk.jpg", "\xff\xc0", 1, "\xc9"), ErrUnsupported, "arithmetic"},
		"12-bit JPEG":        {patched(t, "lossy_cmyk.jpg", "\xff\xc0", 4, "\x0c"), ErrUnsupported, "12-bit"},
		"animated GIF":       {file("refused_animated.gif"), ErrUnsupported, "animated GIF"},
		"animated PNG":       {file("refused_animated.png"), ErrUnsupported, "animated PNG"},
		"animated WebP":      {file("refused_animated.webp"), ErrUnsupported, "animated WebP"},
	} {
		var err error
		used := allocated(func() { _, err = decode(t, c.data) })
		if !errors.Is(err, c.kind) || !strings.HasPrefix(err.Error(), "input: ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %v with %q", name, err, c.kind, c.want)
		}
		if used > 1<<20 {
			t.Errorf("%s: refused after allocating %d bytes", name, used)
		}
	}
}

func TestMemoryLimit(t *testing.T) {
	p, small := noise(1, Page{Rows: 300, Cols: 300, Channels: gray, Sample: Uint8}), ReadOptions{MaxMemory: 64 << 10}
	if _, err := OpenStream(t.Context(), "a", bytes.NewReader(p.bytes(t, PNG)), small); !errors.Is(err, ErrTooLarge) {
		t.Errorf("a PNG that cannot be decoded within the limit: %v", err)
	}
	for _, f := range []Format{TIFF, FITS, FITSGzip, NPY, PNM, MRC, MRCGzip, NIfTI, NIfTIGzip} {
		r := must(OpenStream(t.Context(), "a", bytes.NewReader(p.bytes(t, f)), small))(t)
		if _, err := r.Read(t.Context(), 0); !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), "ReadOptions.MaxMemory") || !r.Streams() {
			t.Errorf("%s read whole: %v", f, err)
		}
		assertRect(t, r, 0, image.Rect(250, 280, 300, 300), p)
		r.Close()
	}
}

func TestWideAndHugeStripsAreReadInParts(t *testing.T) {
	const rows, cols = 300, 2500
	p := noise(1, Page{Rows: rows, Cols: cols, Channels: gray, Sample: Uint16})
	plain := p.bytes(t, NPY)
	plain = plain[len(plain)-2*rows*cols:]
	inverted := slices.Clone(plain)
	for i := range inverted {
		inverted[i] = ^inverted[i]
	}
	strips, _, err := p.encode(t, TIFF, WriteOptions{Compress: true}, rows)
	for name, data := range map[string][]byte{
		"one compressed strip": tiffFile(rows, cols, deflate(plain), 0, short(259, 8)),
		"one plain strip":      tiffFile(rows, cols, inverted, 0, short(262, 0)),
		"compressed strips":    must(strips, err)(t),
	} {
		r := must(Open(t.Context(), writeFile(t, filepath.Join(t.TempDir(), name), data), ReadOptions{Threads: 1}))(t)
		narrow := newPlanes(1, 100*rows)
		used := allocated(func() {
			for x := 0; x < 500; x += 100 {
				if err := r.ReadRect(t.Context(), 0, image.Rect(x, 0, x+100, rows), narrow); err != nil {
					t.Fatal(err)
				}
			}
		})
		if used > uint64(len(plain))/2 {
			t.Errorf("%s: %d bytes allocated", name, used)
		}
		random := rand.New(rand.NewPCG(1, 2))
		for range 8 {
			assertRect(t, r, 0, randomRect(random, p.pages[0]), p)
		}
		r.Close()
	}
}

func TestEveryOrientation(t *testing.T) {
	stored := []byte{1, 2, 3, 4, 5, 6} // two rows of three
	for i, want := range []string{"123456", "321654", "654321", "456123", "142536", "415263", "635241", "362514"} {
		data := tiffFile(2, 3, stored, 0, short(258, 8), short(274, int64(i+1)))
		p, got := must(decode(t, data))(t), ""
		for _, v := range p.planes[0][0] {
			got += fmt.Sprintf("%.0f", 255*v)
		}
		if got != want || (p.pages[0].Rows == 3) != (i >= 4) {
			t.Errorf("orientation %d: %s in %d rows, want %s", i+1, got, p.pages[0].Rows, want)
		}
		assertCopies(t, p)
		r := must(OpenStream(t.Context(), "a", bytes.NewReader(data), ReadOptions{}))(t)
		assertRect(t, r, 0, image.Rect(1, 0, 2, 1), p)
		r.Close()
	}
}

func TestPNMLineEnds(t *testing.T) {
	for _, text := range []string{
		"P5 2 1 255\n\n\x07", "P5\r2 1\r255\r\n\x07", "P5\r\n2 1\r\n255\r\n\n\x07", "P2\r\n#\r\n2 1 255\r\n10 #a\n\t7",
	} {
		assertClose(t, text, must(decode(t, []byte(text)))(t), row(Uint8, 10.0/255, 7.0/255), 0)
	}
}

func TestReaderReportsMisuse(t *testing.T) {
	if _, err := Open(t.Context(), fixture("absent"), ReadOptions{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an absent file: %v", err)
	}
	if _, err := Open(t.Context(), "testdata", ReadOptions{}); err == nil || !strings.Contains(err.Error(), "folder") {
		t.Errorf("a folder: %v", err)
	}
	r := must(Open(t.Context(), fixture("lzw.tif"), ReadOptions{}))(t)
	defer r.Close()
	for name, err := range map[string]error{
		"page":      r.ReadRect(t.Context(), 1, image.Rect(0, 0, 1, 1), newPlanes(1, 1)),
		"rectangle": r.ReadRect(t.Context(), 0, image.Rect(21, 0, 22, 1), newPlanes(1, 1)),
		"planes":    r.ReadRect(t.Context(), 0, image.Rect(0, 0, 2, 1), newPlanes(1, 1)),
	} {
		if err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("a wrong %s: %v", name, err)
		}
	}
}

func TestReadingStopsWhenCancelled(t *testing.T) {
	done, cancel := context.WithCancel(t.Context())
	cancel()
	silent, writer := io.Pipe()
	defer writer.Close()
	if _, err := OpenStream(done, "a", silent, ReadOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a silent stream: %v", err)
	}
	for _, name := range readableFixtures(t) {
		r := must(Open(t.Context(), fixture(name), ReadOptions{}))(t)
		if _, err := r.Read(done, 0); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", name, err)
		}
		must(readAll(t, r))(t)
	}
}

// Only a JPEG whose restart markers must be taken out is held in memory.
func TestLongProgressiveJPEG(t *testing.T) {
	padding := bytes.Repeat(append([]byte{0xff, 0xe9, 0x80, 0}, make([]byte, 1<<15-2)...), 16)
	for name, want := range map[string]error{"progressive.jpg": nil, "progressive_restart.jpg": ErrTooLarge} {
		plain := must(os.ReadFile(filepath.Join("..", "testdata", "faults", name)))(t)
		long := slices.Concat(plain[:2], padding, plain[2:])
		assertClose(t, name, must(decode(t, long))(t), must(decode(t, plain))(t), 0)
		r := must(OpenStream(t.Context(), name, bytes.NewReader(long), ReadOptions{MaxMemory: 1 << 20}))(t)
		if _, err := readAll(t, r); !errors.Is(err, want) {
			t.Errorf("%s in little memory: got %v, want %v", name, err, want)
		}
	}
}
