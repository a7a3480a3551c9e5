package imgio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var volumeFormats = []Format{MRC, MRCGzip, NIfTI, NIfTIGzip}

func volume(name string) string { return filepath.Join("testdata", "volumes", name) }

var (
	signedWords = func(pages int) recipe { return recipe{Int16, gray, pages, 65536, -32768, 32767} }
	signedBytes = func(pages int) recipe { return recipe{Int8, gray, pages, 256, -128, 127} }
	words       = func(pages int) recipe { return recipe{Uint16, gray, pages, 65536, 0, 65535} }
	fractions   = func(s Sample, pages int) recipe { return recipe{s, gray, pages, 1024, 0, 1024} }
)

// volumes tells what testdata/make_volumes.py put in each file, and its axes as spelt gives them.
var volumes = map[string]struct {
	recipe
	axes string
}{
	"volume.mrc":          {fractions(Float32, 3), "Z3:6Å Y18:2Å X21:1.5Å"},
	"big_endian.mrc":      {signedWords(3), "Z3:6Å Y18:2Å X21:1.5Å"},
	"crystal.mrc":         {signedWords(3), "Z3:6Å Y18:2Å X21:1.5Å"},
	"half.mrc":            {fractions(Float16, 1), "Y18:2Å X21:1.5Å"},
	"series.mrc":          {signedBytes(6), "T3 Z2:6Å Y18:2Å X21:1.5Å"},
	"signed.mrc.gz":       {signedBytes(2), "Z2:6Å Y18:2Å X21:1.5Å"},
	"tilts.mrc":           {words(3), "T3 Y18:2Å X21:1.5Å"},
	"imod.mrc":            {bytesOf(gray, 2), "Z2:6Å Y18:2Å X21:1.5Å"},
	"old.mrc":             {bytesOf(gray, 2), "Z2:6Å Y18:2Å X21:1.5Å"},
	"rgb.mrc":             {bytesOf(rgb, 2), "Z2:6Å Y18:2Å X21:1.5Å S3"},
	"nibbles.mrc":         {recipe{Uint8, gray, 2, 16, 0, 15}, "T2 Y18:2Å X21:1.5Å"},
	"series.nii.gz":       {signedWords(6), "T3:1500ms Z2:2mm Y18:0.75mm X21:0.5mm"},
	"five.nii":            {bytesOf(gray, 12), "C2 T3:1500s Z2:2um Y18:0.75um X21:0.5um"},
	"second.nii":          {fractions(Float64, 2), "Z2:2mm Y18:0.75mm X21:0.5mm"},
	"scaled.nii":          {fractions(Float32, 2), "Z2:2mm Y18:0.75mm X21:0.5mm"},
	"scaled_unsigned.nii": {fractions(Float32, 2), "Z2:2mm Y18:0.75mm X21:0.5mm"},
	"no_unit.nii":         {words(2), "Z2:2 Y18:0.75 X21:0.5"},
	"wide.nii":            {recipe{Int32, gray, 2, 65536, 0, math.MaxInt32}, "Z2:2 Y18:0.75 X21:0.5"},
	"rgb.nii":             {bytesOf(rgb, 2), "Z2:2mm Y18:0.75mm X21:0.5mm S3"},
	"rgba.nii":            {bytesOf(rgba, 2), "Z2:2mm Y18:0.75mm X21:0.5mm S4"},
	"hyperstack.tif":      {words(12), "T2:7s Z3:1.5um C2 Y18:0.5um X21:0.25um"},
}

// spelt returns the name, the length and any spacing of each axis.
func spelt(p Page) string {
	var axes []string
	for _, a := range p.Layout().Axes {
		text := fmt.Sprintf("%c%d", a.Name, a.Length)
		if a.Spacing > 0 {
			text += fmt.Sprintf(":%.6g%s", a.Spacing, a.Unit)
		}
		axes = append(axes, text)
	}
	return strings.Join(axes, " ")
}

// byVolume returns the pages of one channel after another, and within it of one time after another.
func (p picture) byVolume() (q picture) {
	order := make([]int, len(p.pages))
	for i := range order {
		order[i] = i
	}
	for _, name := range []byte("TC") {
		along := func(i int) int {
			axes := append(p.pages[i].Layout().Axes, Axis{Name: name})
			return axes[slices.IndexFunc(axes, func(a Axis) bool { return a.Name == name })].Index
		}
		slices.SortStableFunc(order, func(i, j int) int { return along(i) - along(j) })
	}
	for _, i := range order {
		q.pages, q.planes = append(q.pages, p.pages[i]), append(q.planes, p.planes[i])
	}
	return q
}

func TestReadsVolumesThatOthersWrote(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, v := range volumes {
		t.Run(name, func(t *testing.T) {
			got, want := must(load(t, volume(name)))(t), v.picture()
			assertClose(t, "from a path", got, want, 0)
			assertClose(t, "from a stream", must(decode(t, must(os.ReadFile(volume(name)))(t)))(t), want, 0)
			if p := got.pages[0]; p.Sample != v.sample || !slices.Equal(p.Channels, v.channels) || spelt(p) != v.axes {
				t.Errorf("%v in channels %v along %s", p.Sample, p.Channels, spelt(p))
			}
			r := must(Open(t.Context(), volume(name), ReadOptions{Threads: 3}))(t)
			defer r.Close()
			for range 40 {
				i := random.IntN(v.pages)
				assertRect(t, r, i, randomRect(random, want.pages[i]), want)
			}
			if r.Format() != must(FormatOf(name))(t) || !r.Streams() {
				t.Errorf("read as %s; in parts: %v", r.Format(), r.Streams())
			}
		})
	}
}

func TestCopiesOfVolumesKeepSamplesAndSpacing(t *testing.T) {
	for name := range volumes {
		t.Run(name, func(t *testing.T) {
			p := must(load(t, volume(name)))(t)
			assertCopies(t, p)
			page := p.pages[0]
			for _, f := range []Format{TIFF, MRC, NIfTI} {
				data, w, err := p.encode(t, f, WriteOptions{}, 5)
				if errors.Is(err, ErrCannotHold) && f == MRC {
					continue
				}
				got := must(decode(t, must(data, err)(t)))(t).pages[0]
				if strings.Contains(strings.Join(w.Notes(), ""), "ångströms") && name == "no_unit.nii" {
					continue
				}
				was, is := page.source.Meta.Resolution, got.source.Meta.Resolution
				if !near(got.ZStep(), page.ZStep()) || !near(is.X, was.X) || !near(is.Y, was.Y) || is.Unit != was.Unit {
					t.Errorf("as %s: a step of %v at %v, want %v at %v", f, got.ZStep(), is, page.ZStep(), was)
				}
				if !bytes.Equal(data, p.bytes(t, f)) {
					t.Errorf("as %s: the file depends on the bands", f)
				}
			}
		})
	}
}

func TestZStepOfVolumes(t *testing.T) {
	for name, want := range map[string]float64{"crystal.mrc": 4, "tilts.mrc": 0, "five.nii": 4, "no_unit.nii": 4} {
		if got := must(load(t, volume(name)))(t).pages[1].ZStep(); !near(got, want) {
			t.Errorf("%s: a step of %v, want %v", name, got, want)
		}
	}
}

func TestRenamedAxesComeBackUnderTheirHeader(t *testing.T) {
	for name, axes := range map[string]string{"volume.mrc": "YZX", "tilts.mrc": "ZYX", "series.nii.gz": "ZYTX"} {
		r := must(Open(t.Context(), volume(name), ReadOptions{Axes: axes}))(t)
		got, want := must(readAll(t, r))(t), must(load(t, volume(name)))(t)
		if got.pages[0].ZStep() != 0 || !bytes.Equal(got.bytes(t, r.Format()), want.bytes(t, r.Format())) {
			t.Errorf("%s as %s: a step of %v, or another file", name, axes, got.pages[0].ZStep())
		}
	}
}

func TestSomePagesOfASeries(t *testing.T) {
	for _, name := range []string{"series.mrc", "series.nii.gz"} {
		p := must(load(t, volume(name)))(t)
		for shape, numbers := range map[string][]int{
			"TZYX (2, 2, 18, 21)": {2, 3, 4, 5}, "ZYX (2, 18, 21)": {2, 3}, "TYX (3, 18, 21)": {1, 3, 5},
			"ZYX (3, 18, 21)": {4, 0, 1}, "ZYX (4, 18, 21)": {1, 2, 3, 4},
		} {
			var q picture
			for _, i := range numbers {
				q.pages, q.planes = append(q.pages, p.pages[i]), append(q.planes, p.planes[i])
			}
			got := must(decode(t, q.bytes(t, must(FormatOf(name))(t))))(t)
			assertClose(t, name, got, q, 0)
			if l := got.pages[0].Layout(); l.Letters()+" "+l.Shape() != shape {
				t.Errorf("the pages %v of %s make %s %s, want %s", numbers, name, l.Letters(), l.Shape(), shape)
			}
		}
	}
}

func TestLongAxesCallForNIfTI2(t *testing.T) {
	p := noise(1, Page{Rows: 1, Cols: 1 << 15, Channels: gray, Sample: Uint8})
	data := p.bytes(t, NIfTI)
	if assertClose(t, "a long row", must(decode(t, data))(t), p, 0); string(data[4:7]) != "n+2" {
		t.Errorf("the file starts with %q", data[:8])
	}
}

func TestWidthsThatLookLikeAnotherMagic(t *testing.T) {
	for _, cols := range []int{348, 540, 'B' | 'M'<<8, 0x088b1f} {
		p := noise(1, Page{Rows: 1, Cols: cols, Channels: gray, Sample: Int8})
		assertClose(t, fmt.Sprint(cols), must(decode(t, p.bytes(t, MRC)))(t), p, 0)
	}
}

// amended returns a volume's file with little-endian numbers at the offsets that come before them.
func amended(t *testing.T, name string, changes ...any) []byte {
	data := must(os.ReadFile(volume(name)))(t)
	for pair := range slices.Chunk(changes, 2) {
		must(binary.Encode(data[pair[0].(int):], binary.LittleEndian, pair[1]))(t)
	}
	return data
}

func TestSignOfMRCBytes(t *testing.T) {
	const lowest, version, stamp, flags = 76, 108, 152, 156
	for name, c := range map[string]struct {
		changes []any
		want    Sample
		note    bool
	}{
		"IMOD's flag":    {[]any{flags, int32(1)}, Int8, false},
		"IMOD's stamp":   {[]any{version, int32(20140)}, Uint8, false},
		"MRC2014":        {[]any{stamp, int32(0), version, int32(20141), lowest, []float32{0, 99}}, Int8, false},
		"MRC2014, large": {[]any{stamp, int32(0), version, int32(20140), lowest, []float32{0, 200}}, Uint8, false},
		"old, negative":  {[]any{stamp, int32(0), lowest, []float32{-3, 99}}, Int8, false},
		"old, unknown":   {[]any{stamp, int32(0), lowest, []float32{0, 0}}, Uint8, true},
	} {
		data := amended(t, "imod.mrc", c.changes...)
		r := must(OpenStream(t.Context(), name, bytes.NewReader(data), ReadOptions{}))(t)
		p := must(readAll(t, r))(t)
		if p.pages[0].Sample != c.want || (len(r.Notes()) > 0) != c.note {
			t.Errorf("%s: %v with the notes %q, want %v", name, p.pages[0].Sample, r.Notes(), c.want)
		}
		assertClose(t, name, must(decode(t, p.bytes(t, MRC)))(t), p, 0)
	}
}

func TestOldMRCKeepsItsOrigin(t *testing.T) {
	const from, to = 152, 220 // IMOD's stamp, the origin, the stamps and the deviation
	area := image.Rect(3, 2, 15, 9)
	old := must(load(t, volume("old.mrc")))(t).cropped(area, Float32).bytes(t, MRC)
	modern := must(load(t, volume("imod.mrc")))(t).cropped(area, Float32).bytes(t, MRC)
	var origin [3]float32
	must(binary.Decode(old[196:], binary.LittleEndian, &origin))(t)
	if !bytes.Equal(old[from:to], modern[from:to]) || origin != [3]float32{10 - 3*1.5, -20 - 2*2, 30} {
		t.Errorf("the origin is %v, in\n%x, want\n%x", origin, old[from:to], modern[from:to])
	}
}

func TestAPageKeepsItsRecordOfTheExtendedHeader(t *testing.T) {
	const records = "\x08\x00\x00\x00one.\x08\x00\x00\x00two.\x08\x00\x00\x00last"
	for kind, want := range map[string]string{
		"FEI1": records[8:16], "AGAR": records[8:16], "\x00\x00\x00\x00": records[8:16], "CCP4": records,
	} {
		data := amended(t, "volume.mrc", 92, int32(len(records)), 104, []byte(kind), 128, []int16{1, 1})
		p := must(decode(t, slices.Insert(data, 1024, []byte(records)...)))(t)
		data = picture{p.pages[1:2], p.planes[1:2]}.bytes(t, MRC)
		if got := string(data[1024:][:binary.LittleEndian.Uint32(data[92:])]); got != want {
			t.Errorf("%q: the extended header is %q, want %q", kind, got, want)
		}
	}
}

func TestMRCStatisticsPassOverMissingSamples(t *testing.T) {
	for want, p := range map[[4]float32]picture{
		{1, 5, 3, 2}:    row(Float32, math.NaN(), 1, math.Inf(1), 5),
		{0, -1, -2, -1}: row(Float32, math.NaN()),
	} {
		var got [4]float32
		data := p.bytes(t, MRC)
		if must(binary.Decode(slices.Concat(data[76:88], data[216:220]), binary.LittleEndian, &got))(t); got != want {
			t.Errorf("the least, the greatest, the mean and the deviation are %v, want %v", got, want)
		}
	}
}

func TestNIfTIKeepsPhysicalValuesAtAnotherDepth(t *testing.T) {
	p := must(load(t, volume("no_unit.nii")))(t)
	got := must(decode(t, p.cropped(p.pages[0].Bounds(), Uint8).bytes(t, NIfTI)))(t)
	for _, planes := range p.planes {
		for i := range planes[0] {
			planes[0][i] *= 65535
		}
	}
	assertClose(t, "at 8 bits", got, p, 257.0/2)
}

func TestNotesOnVolumes(t *testing.T) {
	for _, c := range []struct {
		data   []byte
		format Format
		want   string
	}{
		{amended(t, "crystal.mrc"), MRC, "the axes that are read as X, Y and Z are the map's Z, X and Y"},
		{amended(t, "series.nii.gz"), NIfTI, ""},
		{amended(t, "tilts.mrc"), TIFF, "TIFF has no place for the MRC header (labels, extended header)"},
		{amended(t, "volume.mrc"), NPY, "the resolution, the MRC header (origin, labels) or the spacing"},
		{amended(t, "scaled.nii"), MRC, "the NIfTI header (timing of slices, description, extensions) or the orientation"},
		{amended(t, "five.nii"), MRC, "the interval of time or the orientation in the scanner; MRC has no place for the names of the axes"},
		{amended(t, "nibbles.mrc"), MRC, "MRC2014 has no unsigned bytes: they are marked"},
		{amended(t, "hyperstack.tif"), NIfTI, "NIfTI has no place for the ImageJ calibration beyond the voxel's size"},
		{amended(t, "scaled.nii", 352, int32(4096)), NIfTI, "a NIfTI extension is damaged"},
		{amended(t, "half.mrc", 220, int32(10), 224, bytes.Repeat([]byte("a"), 800)), MRC, "labels have no room"},
	} {
		r := must(OpenStream(t.Context(), "a", bytes.NewReader(c.data), ReadOptions{}))(t)
		p := must(readAll(t, r))(t)
		p.pages[0] = p.pages[0].WithRecord("denoise")
		data, w, err := p.encode(t, c.format, WriteOptions{}, 5)
		must(decode(t, must(data, err)(t)))(t)
		got := strings.Join(append(r.Notes(), w.Notes()...), "; ")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("as %s: notes %q, want %q", c.format, got, c.want)
		}
	}
}

func TestVolumeFormatsNameWhatTheyCannotHold(t *testing.T) {
	for _, c := range []struct {
		page   Page
		format Format
		want   string
	}{
		{Page{Channels: rgb, Sample: Uint16}, NIfTI, "colours of uint16 samples: their range or precision"},
		{Page{Channels: gray, Sample: Float64}, MRC, "use Page.WithSample(Float32)"},
		{Page{Channels: rgba, Sample: Uint8}, MRC, "transparency"},
	} {
		c.page.Rows, c.page.Cols = 1, 1
		_, err := Check(c.format, []Page{c.page})
		if !errors.Is(err, ErrCannotHold) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v as %s: got %v, want %q", c.page, c.format, err, c.want)
		}
	}
}

func TestBadVolumesAreRefusedCheaply(t *testing.T) {
	mrc := func(changes ...any) []byte { return amended(t, "volume.mrc", changes...) }
	nifti := func(changes ...any) []byte { return amended(t, "scaled.nii", changes...) }
	damaged := amended(t, "series.nii.gz")
	damaged[len(damaged)-5]++
	for name, c := range map[string]struct {
		data []byte
		kind error
		want string
	}{
		"huge MRC":        {mrc(0, []int32{900000, 900000}), ErrTooLarge, "900000×900000"},
		"deep MRC":        {mrc(8, int32(math.MaxInt32)), ErrTooLarge, "pages"},
		"short MRC":       {mrc(0, []int32{2000, 2000}), ErrMalformed, "cut off"},
		"no sections":     {mrc(8, int32(-1)), ErrMalformed, "empty"},
		"long extension":  {mrc(92, int32(math.MaxInt32)), ErrMalformed, "cut off"},
		"bad extension":   {mrc(92, int32(-4)), ErrMalformed, "extended MRC header"},
		"complex MRC":     {mrc(12, int32(4)), ErrUnsupported, "complex"},
		"unknown mode":    {mrc(12, int32(9)), ErrUnsupported, "mode 9"},
		"paired nibbles":  {amended(t, "imod.mrc", 156, int32(16)), ErrUnsupported, "two samples"},
		"DeltaVision":     {amended(t, "old.mrc", 96, int16(-16224)), ErrUnsupported, "DeltaVision"},
		"not quite MRC":   {amended(t, "old.mrc", 64, int32(2)), ErrUnsupported, "not a TIFF"},
		"short NIfTI":     {nifti(42, []int16{2000, 2000}), ErrMalformed, "cut off"},
		"short gzip":      {gzipped(nifti(42, []int16{30000, 30000})), ErrMalformed, "too short"},
		"checksum":        {damaged, ErrMalformed, "checksum"},
		"endless NIfTI":   {nifti(40, []int16{7, 1, 1, 32767, 32767, 32767, 32767, 32767}), ErrTooLarge, "pages"},
		"no slices":       {nifti(46, int16(-2)), ErrMalformed, "empty"},
		"many axes":       {nifti(40, int16(8)), ErrMalformed, "8 axes"},
		"lost voxels":     {nifti(108, float32(math.NaN())), ErrMalformed, "start at byte NaN"},
		"complex NIfTI":   {nifti(70, int16(32)), ErrUnsupported, "complex"},
		"unknown type":    {nifti(70, int16(1536)), ErrUnsupported, "datatype 1536"},
		"half of a pair":  {nifti(344, []byte("ni1"))[:348], ErrUnsupported, ".hdr and .img"},
		"a brain's graph": {nifti(68, int16(3001)), ErrUnsupported, "CIFTI"},
	} {
		var err error
		used := allocated(func() { _, err = decode(t, c.data) })
		text := fmt.Sprint(err)
		if !errors.Is(err, c.kind) || !strings.HasPrefix(text, "input: ") || !strings.Contains(text, c.want) {
			t.Errorf("%s: got %v, want %v with %q", name, err, c.kind, c.want)
		}
		if used > 1<<20 {
			t.Errorf("%s: refused after allocating %d bytes", name, used)
		}
	}
}

func TestCutOffVolumesAreRefused(t *testing.T) {
	const recognizable = 76 // bytes of an MRC header
	for name := range volumes {
		data := must(os.ReadFile(volume(name)))(t)
		for n := len(data) - 1; n >= recognizable && name != "hyperstack.tif"; n -= 1 + len(data)/31 {
			if _, err := decode(t, data[:n]); !errors.Is(err, ErrMalformed) {
				t.Errorf("%s cut to %d bytes: %v", name, n, err)
			}
		}
	}
}

// assertOthersReadCopies writes the copies that inspect_volumes.py tells of, and runs it.
func assertOthersReadCopies(t *testing.T, paths []string) {
	const record = "denoise v1.0.0: method=tv penalty=anisotropic noise=gaussian hot-pixels=filled rho=0.07"
	folder, area := t.TempDir(), image.Rect(3, 2, 15, 9)
	for _, path := range paths {
		p := must(load(t, path))(t)
		for i := range p.pages {
			p.pages[i] = p.pages[i].WithRecord(record)
		}
		last := p.pages[len(p.pages)-1]
		page := picture{[]Page{last.Crop(area)}, [][][]float64{cut(p.planes[len(p.pages)-1], last.Cols, area)}}
		for how, q := range map[string]picture{"same": p, "crop": p.cropped(area, Float32), "page": page} {
			for _, f := range []Format{MRC, NIfTI, NIfTIGzip, TIFF} {
				if data, _, err := q.encode(t, f, WriteOptions{}, 5); err == nil {
					writeFile(t, filepath.Join(folder, how+"-"+filepath.Base(path)+"."+string(f)), data)
				}
			}
		}
	}
	modules := []string{"mrcfile", "nibabel", "tifffile"}
	runPythonWith(t, modules, "inspect_volumes.py", append([]string{folder}, paths...)...)
}

func TestOthersReadOurVolumes(t *testing.T) {
	assertOthersReadCopies(t, must(filepath.Glob(volume("*")))(t))
}

func TestCorpusVolumes(t *testing.T) {
	root := os.Getenv("EXACTPATH_CORPUS")
	if root == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	var paths []string
	for name, want := range map[string]string{
		"Custom_movie.mrc":   "Z30 Y16 X16",
		"HAADFscan.mrc":      "Y16:56.7913Å X16:56.7913Å",
		"S0_10slices.nii.gz": "Z10:53.1413 Y128:2 X128:2",
	} {
		path := filepath.Join(root, "instruments", name)
		p := must(load(t, path))(t)
		if got := spelt(p.pages[0]); got != want {
			t.Errorf("%s has the axes %s, want %s", name, got, want)
		}
		assertCopies(t, p)
		paths = append(paths, path)
	}
	assertOthersReadCopies(t, paths)
}
