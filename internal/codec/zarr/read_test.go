package zarr

import (
	"archive/zip"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"example.com/exactpath/internal/codec"
)

var testLimits = codec.Limits{Memory: 64 << 20, Threads: 2}

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// number is what the arrays of testdata/make.py hold.
func number(z, y, x int) float64 {
	if y < 8 && x < 6 {
		return 7
	}
	return float64((31*z + 7*y + 3*x) % 127)
}

// stores returns those arrays.
func stores(t testing.TB) map[string]fstest.MapFS {
	archive := must(zip.OpenReader("testdata/stores.zip"))(t)
	defer archive.Close()
	all := map[string]fstest.MapFS{}
	for _, f := range archive.File {
		store, name, _ := strings.Cut(f.Name, "/")
		if all[store] == nil {
			all[store] = fstest.MapFS{}
		}
		all[store][name] = &fstest.MapFile{Data: must(fs.ReadFile(archive, f.Name))(t)}
	}
	return all
}

// files returns a store of names that are each followed by their content.
func files(texts ...string) fstest.MapFS {
	store := fstest.MapFS{}
	for pair := range slices.Chunk(texts, 2) {
		store[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	return store
}

// readRect returns the stored numbers of a part of a page.
func readRect(t testing.TB, f *codec.File, page int, r image.Rectangle) ([][]float64, error) {
	p := &f.Pages[page]
	planes := make([][]float64, len(p.Channels))
	for c := range planes {
		planes[c] = slices.Repeat([]float64{-1}, r.Dx()*r.Dy())
	}
	err := f.Read(t.Context(), page, codec.NewWindow(p, r, planes))
	for _, plane := range planes {
		for i := 0; i < len(plane) && !p.Sample.IsFloat(); i++ {
			plane[i] = math.Round(plane[i] * p.Coding(false).Div)
		}
	}
	return planes, err
}

// readAll returns the numbers of all pages, a channel at a time.
func readAll(t testing.TB, store fs.FS, limits codec.Limits) (*codec.File, []float64, error) {
	f, err := open(t.Context(), store, limits)
	if err != nil {
		return nil, nil, err
	}
	defer f.Scratch.Close()
	var all []float64
	for i, p := range f.Pages {
		planes, err := readRect(t, f, i, image.Rect(0, 0, p.Cols, p.Rows))
		if err != nil {
			return nil, nil, err
		}
		all = append(all, slices.Concat(planes...)...)
	}
	return f, all, nil
}

func checkWindows(t *testing.T, f *codec.File) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 60 {
		z, r := i%5, image.Rect(0, 0, 13, 11)
		if i >= 5 {
			r = image.Rect(random.IntN(13), random.IntN(11), random.IntN(13), random.IntN(11))
			r.Max = r.Max.Add(image.Pt(1, 1))
		}
		for k, got := range must(readRect(t, f, z, r))(t)[0] {
			if want := number(z, r.Min.Y+k/r.Dx(), r.Min.X+k%r.Dx()); got != want {
				t.Fatalf("sample %d of %v on page %d is %v, want %v", k, r, z, got, want)
			}
		}
	}
}

func TestEveryWayOfStoring(t *testing.T) {
	for name, store := range stores(t) {
		t.Run(name, func(t *testing.T) {
			f := must(open(t.Context(), store, testLimits))(t)
			defer f.Scratch.Close()
			if shape := f.Pages[0].Shape; shape.Letters()+shape.String() != "ZYX(5, 11, 13)" || f.Notes != nil {
				t.Fatalf("the axes are %s %v, with the notes %q", shape.Letters(), shape, f.Notes)
			}
			checkWindows(t, f)
		})
	}
}

func TestChunksAreKeptInPartsWhereRoomIsShort(t *testing.T) {
	s := &store{stores(t)["2-blosc"], testLimits}
	img := must(s.describe(series{path: "."}))(t)
	page, axes, err := img.page()
	r := must(newReader(img.array, &page, must(axes, err)(t)))(t)
	defer r.cache.Close()
	const slice = 11 * 13 * 4
	if r.kept = r.keptBytes(2*slice + 1); r.kept != 2*slice {
		t.Fatalf("%d bytes are kept, want %d", r.kept, 2*slice)
	}
	page.Shape.Attach(nil)
	checkWindows(t, &codec.File{Pages: slices.Repeat([]codec.Page{page}, 5), Read: r.read})
}

// watched counts how often each chunk is opened.
type watched struct {
	fstest.MapFS
	mu     sync.Mutex
	opened map[string]int
}

func (w *watched) Open(name string) (fs.File, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if strings.HasPrefix(name, "c/") {
		w.opened[name]++
	}
	return w.MapFS.Open(name)
}

func TestOnlyTheNeededChunksAreReadAndEachOnce(t *testing.T) {
	store := &watched{MapFS: stores(t)["3-zstd"], opened: map[string]int{}}
	f := must(open(t.Context(), store, testLimits))(t)
	defer f.Scratch.Close()
	for _, z := range []int{2, 3} {
		for y := 5; y < 9; y++ {
			must(readRect(t, f, z, image.Rect(7, y, 12, y+1)))(t)
		}
	}
	if want := map[string]int{"c/1/1/1": 1, "c/1/2/1": 1}; !maps.Equal(store.opened, want) {
		t.Errorf("opened %v, want %v", store.opened, want)
	}
}

func TestADamagedChunkIsNamed(t *testing.T) {
	for name, store := range stores(t) {
		chunks := slices.DeleteFunc(slices.Sorted(maps.Keys(store)), func(s string) bool { return s[0] == '.' || s == nodeFile })
		victim := store[chunks[0]]
		whole := victim.Data
		damaged := [][]byte{nil, whole[:len(whole)/2], whole[:len(whole)-1]}
		if slices.Contains([]string{"3-dots", "3-old-keys", "3-shards", "3-zstd", "2-nested"}, name) { // these have checksums
			damaged = append(damaged, slices.Clone(whole))
			damaged[3][len(whole)-6] ^= 1
		}
		for i, data := range damaged {
			victim.Data = data
			if _, _, err := readAll(t, store, testLimits); !errors.Is(err, codec.ErrMalformed) || !strings.Contains(err.Error(), chunks[0]) {
				t.Errorf("%s, damage %d: got %v, want %s named", name, i, err, chunks[0])
			}
		}
	}
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	for _, c := range []struct {
		store, old, text string
		kind             error
		want             string
	}{
		{"3-zstd", `"zstd"`, `"imagecodecs_jpegxl"`, codec.ErrUnsupported, "imagecodecs_jpegxl"},
		{"3-zstd", `"int8"`, `"complex64"`, codec.ErrUnsupported, "complex64"},
		{"3-zstd", `"regular"`, `"rectilinear"`, codec.ErrUnsupported, "rectilinear"},
		{"3-zstd", `"fill_value":7`, `"fill_value":700`, codec.ErrMalformed, "fill value 700"},
		{"3-zstd", `[2,4,6]`, `[2,0,6]`, codec.ErrMalformed, "[2 0 6]"},
		{"3-zstd", `[2,4,6]`, `[2000,4000,6000]`, codec.ErrTooLarge, "2 GB"},
		{"3-zstd", `[2,4,6]`, `[200,400,600]`, codec.ErrTooLarge, "memory"},
		{"3-zstd", `[5,11,13]`, `[2000000000,11,13]`, codec.ErrTooLarge, "pages"},
		{"3-shards", `[2,4,6]`, `[2,4,5]`, codec.ErrMalformed, "do not fill"},
		{"3-turned", `[2,0,1]`, `[2,0,0]`, codec.ErrMalformed, "no order"},
		{"2-zstd", `"filters":null`, `"filters":[{"id":"delta"}]`, codec.ErrUnsupported, "delta"},
		{"2-zstd", `">f8"`, `[["a","<f8"]]`, codec.ErrUnsupported, "<f8"},
		{"2-zstd", `"shape"`, `shape`, codec.ErrMalformed, arrayFile},
	} {
		store := stores(t)[c.store]
		for _, name := range nodeFiles {
			if f := store[name]; f != nil {
				f.Data = []byte(strings.Replace(strings.Join(strings.Fields(string(f.Data)), ""), c.old, c.text, 1))
			}
		}
		if _, err := open(t.Context(), store, testLimits); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q named", c.text, err, c.want)
		}
	}
}

func TestFillValues(t *testing.T) {
	for text, want := range map[string]float64{
		`"NaN"`: math.NaN(), `"-Infinity"`: math.Inf(-1), `"0x3fc00000"`: 1.5, `0.1`: float64(float32(0.1)), `null`: 0,
	} {
		if got := must(parseFill([]byte(text), codec.Float32))(t); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
}

const group2 = `{"zarr_format":2}`

// bytesArray describes an array of bytes in one plain chunk.
func bytesArray(shape string) string {
	return `{"zarr_format":2,"shape":` + shape + `,"chunks":` + shape + `,"dtype":"|u1","order":"C","fill_value":0}`
}

// tinyImage returns the files of an image of two pixels, whose level lies at a path.
func tinyImage(folder, name, level, pixels string) []string {
	return []string{
		folder + ".zgroup", group2, folder + "0/.zarray", bytesArray("[1,2]"), folder + "0/0.0", pixels,
		folder + ".zattrs", `{"multiscales":[{"name":"` + name + `","axes":["y","x"],"datasets":[{"path":"` + level + `"}]}]}`,
	}
}

const richAttributes = `{"lab":{"mean":NaN},"omero":{"channels":[
	{"label":"DAPI","color":"0000ff","window":{"start":3,"end":90}},{"label":"GFP","color":"00FF00"}]},
	"multiscales":[{"name":"cells","axes":[{"name":"t","type":"time","unit":"minute"},{"name":"dye","type":"channel"},
	{"name":"depth","type":"space","unit":"nanometer"},{"name":"y","type":"space","unit":"micrometer"},{"name":"x","type":"space","unit":"micrometer"}],
	"datasets":[{"path":"s0","coordinateTransformations":[
	{"type":"scale","scale":[1,1,500,0.25,0.125]},{"type":"translation","translation":[0,0,100,20,30]}]}],
	"coordinateTransformations":[{"type":"scale","scale":[5,1,1,1,2]}]}]}`

func richStore() fstest.MapFS {
	return files(".zgroup", group2, ".zattrs", richAttributes, "s0/.zarray", bytesArray("[1,2,3,2,2]"), "s0/0.0.0.0.0", "abcdefghijklmnopqrstuvwx",
		"labels/.zgroup", group2, "labels/.zattrs", `{"labels":["nuclei"]}`)
}

func TestAxesScalesAndChannels(t *testing.T) {
	f := must(open(t.Context(), richStore(), testLimits))(t)
	want := &codec.Shape{
		Axes: []codec.Axis{
			{Name: 'T', Length: 1, Spacing: 5, Unit: "min"}, {Name: 'C', Length: 2}, {Name: 'Z', Length: 3, Spacing: 500, Unit: "nm"},
			{Name: 'Y', Role: codec.CountsRows, Length: 2, Spacing: 0.25, Unit: "µm"}, {Name: 'X', Role: codec.CountsCols, Length: 2, Spacing: 0.25, Unit: "µm"},
		},
		Names: []string{"DAPI", "GFP"}, Colors: []color.RGBA{{0, 0, 255, 255}, {0, 255, 0, 255}},
	}
	if want.Attach(nil); !reflect.DeepEqual(f.Pages[0].Shape, want) {
		t.Errorf("the shape is %+v, want %+v", *f.Pages[0].Shape, *want)
	}
	if len(f.Notes) != 1 || !strings.Contains(f.Notes[0], "labels of the image (nuclei)") {
		t.Errorf("the notes are %q", f.Notes)
	}
}

func TestAxesInOtherOrders(t *testing.T) {
	for names, want := range map[string]string{
		`["x","y","z"]`: "ZYX(3, 2, 2) agdjbhekcifl", `["y","x","c"]`: "YXC(2, 2, 3) adgjbehkcfil",
		`["angle","y","x"]`: "QYX(2, 2, 3) abcdefghijkl", `null`: "YXS(2, 2, 3) adgjbehkcfil",
	} {
		f, numbers, err := readAll(t, files(".zarray", bytesArray("[2,2,3]"), ".zattrs", `{"_ARRAY_DIMENSIONS":`+names+`}`, "0.0.0", "abcdefghijkl"), testLimits)
		shape := must(f, err)(t).Pages[0].Shape
		got := shape.Letters() + shape.String() + " "
		for _, n := range numbers {
			got += string(rune(n))
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", names, got, want)
		}
	}
}

func TestSeries(t *testing.T) {
	converted := slices.Concat([]string{".zgroup", group2, ".zattrs", `{"bioformats2raw.layout":3}`, "OME/.zgroup", group2},
		tinyImage("0/", "left", "0", "aa"), tinyImage("2/", "", "0", "bb"), tinyImage("10/", "right", "0", "cc"))
	listed := append(slices.Clone(converted), "OME/.zattrs", `{"series":["10","0"]}`)
	const well = `{"well":{"images":[{"path":"0"}]}}`
	plate := slices.Concat([]string{
		".zgroup", group2, ".zattrs", `{"plate":{"wells":[{"path":"B/1"},{"path":"A/1"},{"path":"C/1"}]}}`,
		"A/1/.zgroup", group2, "A/1/.zattrs", well, "B/1/.zgroup", group2, "B/1/.zattrs", well,
	}, tinyImage("A/1/0/", "", "0", "aa"), tinyImage("B/1/0/", "", "0", "bb"))
	for _, c := range []struct {
		store  []string
		series string
		pixel  byte
		note   string
	}{
		{converted, "", 'a', `1 "left", 2 "image 2", 3 "right"`}, {converted, "right", 'c', ""}, {converted, "2", 'b', ""},
		{listed, "", 'c', `1 "right", 2 "left"`}, {plate, "", 'b', `1 "B/1/0", 2 "A/1/0"`}, {plate, "A/1/0", 'a', "not counted: C/1"},
	} {
		limits := testLimits
		limits.Series = c.series
		f, numbers, err := readAll(t, files(c.store...), limits)
		if notes := strings.Join(must(f, err)(t).Notes, "\n"); numbers[0] != float64(c.pixel) || !strings.Contains(notes, c.note) {
			t.Errorf("series %q: got %v and %q, want %v and %q", c.series, numbers, notes, c.pixel, c.note)
		}
	}
}

func TestNothingLeadsOutside(t *testing.T) {
	for _, c := range []struct{ level, link, target string }{
		{"../other/0", "", ""}, {"0", "0", "../other/0"}, {"0", "0/0.0", "../../other/0/0.0"}, {"0", "0/0.0", "nothing"},
	} {
		folder := t.TempDir()
		err := os.CopyFS(folder, files(append(tinyImage("store/", "", c.level, "aa"), tinyImage("other/", "", "0", "bb")...)...))
		if link := filepath.Join(folder, "store", c.link); c.link != "" {
			err = errors.Join(err, os.RemoveAll(link), os.Symlink(c.target, link))
		}
		f, err := openFolder(t.Context(), filepath.Join(must(folder, err)(t), "store"), testLimits)
		if err == nil {
			_, err = readRect(t, f, 0, image.Rect(0, 0, 2, 1))
			f.Scratch.Close()
		}
		if err == nil {
			t.Errorf("%+v was read", c)
		}
	}
}

func TestIsStoreIsStrict(t *testing.T) {
	for name, store := range stores(t) {
		if !IsStore(store) {
			t.Errorf("%s is no store", name)
		}
	}
	for _, store := range []fstest.MapFS{
		files(), files("0/.zarray", group2), files(".zgroup", "{}"), files("zarr.json", "notes"),
		files(".zgroup", group2, "0/thesis.tex", ""), {".zgroup": {Data: []byte(group2)}, "0": {Mode: fs.ModeSymlink}},
	} {
		if IsStore(store) {
			t.Errorf("%v is a store", slices.Collect(maps.Keys(store)))
		}
	}
}

func TestOnlyOneImageIsLone(t *testing.T) {
	image := tinyImage("", "a", "0", "xy")
	for name, c := range map[string]struct {
		texts []string
		lone  bool
	}{
		"a pyramid":   {image, true},
		"an array":    {[]string{".zarray", bytesArray("[1,2]")}, true},
		"with labels": {slices.Concat(image, tinyImage("labels/cells/", "b", "0", "xy")), false},
		"a group":     {slices.Concat([]string{".zgroup", group2}, tinyImage("A/", "a", "0", "xy")), false},
	} {
		if IsLoneImage(files(c.texts...)) != c.lone {
			t.Errorf("%s: lone is not %v", name, c.lone)
		}
	}
}

func TestCorpus(t *testing.T) {
	root := os.Getenv("EXACTPATH_CORPUS")
	if root == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	// A scale of 1 without a unit, which all of these have, is OME's way to give no spacing.
	for name, want := range map[string]string{
		"5d_dataset_v4.ome.zarr":       "TCZYX (4, 3, 16, 64, 64) uint8 [0 0 0] 123236888",
		"5d_dataset_v5.ome.zarr":       "TCZYX (4, 3, 16, 64, 64) uint8 [0 0 0] 123236888",
		"test_ngff_image_v04.ome.zarr": "CYX (2, 128, 128) uint8 [0 0 0] 326665",
		"sharded_lz4.zarr":             "ZYX (16, 16, 16) int32 [0 0 0] 8386560",
	} {
		f, numbers, err := readAll(t, os.DirFS(filepath.Join(root, "native", "ome-zarr", name)), testLimits)
		p, sum := must(f, err)(t).Pages[0], 0
		for _, n := range numbers {
			sum += int(n)
		}
		size, _ := p.Voxel()
		if got := fmt.Sprint(p.Shape.Letters(), " ", p.Shape, p.Sample, size, sum); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

// tryToRead reads a corner of a store, which may fail only in the ways that callers know.
func tryToRead(t *testing.T, store fs.FS) {
	f, err := open(t.Context(), store, codec.Limits{Memory: 4 << 20, Threads: 1})
	if err == nil {
		defer f.Scratch.Close()
		for i := 0; err == nil && i < min(len(f.Pages), 4); i++ {
			_, err = readRect(t, f, i, image.Rect(0, 0, min(f.Pages[i].Cols, 13), min(f.Pages[i].Rows, 11)))
		}
	}
	if err != nil && !errors.Is(err, codec.ErrMalformed) && !errors.Is(err, codec.ErrUnsupported) && !errors.Is(err, codec.ErrTooLarge) {
		t.Fatal(err)
	}
}

func FuzzMetadata(f *testing.F) {
	all := stores(f)
	all["rich"] = richStore()
	describedBy := func(name string) string {
		return map[byte]string{'2': arrayFile, '3': nodeFile, 'r': attributesFile}[name[0]]
	}
	for name, store := range all {
		f.Add(name, []byte(strings.Join(strings.Fields(string(store[describedBy(name)].Data)), "")))
	}
	f.Fuzz(func(t *testing.T, name string, text []byte) {
		if store := maps.Clone(all[name]); store != nil {
			store[describedBy(name)] = &fstest.MapFile{Data: text}
			tryToRead(t, store)
		}
	})
}

func FuzzShard(f *testing.F) {
	all, names := stores(f), []string{"3-shards", "3-index-first", "3-nested-shards"}
	for i, name := range names {
		f.Add(uint8(i), all[name]["c/0/0/0"].Data)
	}
	f.Fuzz(func(t *testing.T, i uint8, shard []byte) {
		store := maps.Clone(all[names[int(i)%len(names)]])
		store["c/0/0/0"] = &fstest.MapFile{Data: shard}
		tryToRead(t, store)
	})
}
