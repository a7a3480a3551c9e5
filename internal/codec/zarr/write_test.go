package zarr

import (
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/sys/parallel"
	"example.com/exactpath/internal/sys/python"
)

// write stores pages whose numbers are given, in bands of so many rows. It returns the folder and the notes.
func write(t testing.TB, pages []codec.Page, threads, band int, number func(page, c, y, x int) float64) (string, []string) {
	t.Helper()
	sink := &codec.Sink{Folder: t.TempDir(), Threads: threads}
	e := must(create(sink, pages))(t)
	for i, p := range pages {
		for y, scale := 0, p.Coding(false).Div; y < p.Rows; y += band {
			planes := make([][]float64, len(p.Channels))
			for c := range planes {
				for k := range min(band, p.Rows-y) * p.Cols {
					planes[c] = append(planes[c], number(i, c, y+k/p.Cols, k%p.Cols)/scale)
				}
			}
			must(0, e.Write(t.Context(), i, y, planes))(t)
		}
	}
	must(0, errors.Join(e.Finish(), sink.Close()))(t)
	return sink.Folder, sink.Notes
}

// stack returns the pages that some axes count.
func stack(p codec.Page, leading ...codec.Axis) []codec.Page {
	shape := codec.NewShape(&p, false, leading...)
	pages := slices.Repeat([]codec.Page{p}, shape.Count(codec.CountsPages))
	shape.Attach(pages)
	return pages
}

func pattern(page, c, y, x int) float64 { return float64((31*page + 17*c + 7*y + 3*x) % 127) }

func TestEveryTypeComesBackInBothVersions(t *testing.T) {
	t.Parallel()
	for i, s := range Format.Samples {
		p := codec.Page{Rows: 3, Cols: 5, Channels: codec.GrayOnly, Sample: s, Meta: codec.Metadata{Record: "exactpath once", Native: &native{version: 2 + i%2}}}
		if s == codec.Uint16 {
			p.White = 4095
		}
		folder, _ := write(t, []codec.Page{p}, 1, 2, pattern)
		f, numbers, err := readAll(t, os.DirFS(folder), testLimits)
		got := must(f, err)(t).Pages[0]
		if !got.Like(&p) || got.White != p.White || nativeOf(&got).version != 2+i%2 || !slices.Equal(got.Meta.History, p.Meta.Lines()) || !IsStore(os.DirFS(folder)) {
			t.Errorf("%v comes back as %+v", s, got)
		}
		for k, n := range numbers {
			if want := pattern(0, 0, k/5, k%5); n != want {
				t.Fatalf("%v: sample %d is %v, want %v", s, k, n, want)
			}
		}
	}
}

func TestAxesAreReordered(t *testing.T) {
	t.Parallel()
	gray := codec.Page{Rows: 1, Cols: 1, Channels: codec.GrayOnly, Sample: codec.Uint8}
	rgb := gray
	rgb.Channels = codec.RGB
	axis := func(name byte, length int) codec.Axis { return codec.Axis{Name: name, Length: length, Spacing: 2} }
	pick := func(pages []codec.Page, places ...int) (some []codec.Page) {
		for _, place := range places {
			some = append(some, pages[place])
		}
		return some
	}
	for _, c := range []struct {
		pages      []codec.Page
		want, note string // want has the axes, the spacing of Z, and each sample as ten times its page plus its channel
	}{
		{stack(gray, axis('Z', 3), axis('C', 2)), "CZYX(2, 3, 1, 1) 2 [0 20 40 10 30 50]", ""},
		{stack(gray, axis('C', 2), axis('T', 2)), "TCYX(2, 2, 1, 1) 0 [0 20 10 30]", ""},
		{stack(rgb, axis('Z', 2)), "CZYX(3, 2, 1, 1) 2 [0 10 1 11 2 12]", "as dyes"},
		{stack(rgb, axis('C', 2)), "CYX(6, 1, 1) 0 [0 1 2 10 11 12]", "as dyes"},
		{stack(gray, axis('Q', 2)), "ZYX(2, 1, 1) 2 [0 10]", ""},
		{stack(gray, axis('Q', 2), axis('Z', 2), axis('T', 2)), "TZYX(4, 2, 1, 1) 2 [0 20 10 30 40 60 50 70]", "no axis Q"},
		{pick(stack(gray, axis('Z', 6)), 1, 3, 5), "ZYX(3, 1, 1) 4 [0 10 20]", ""},
		{pick(stack(gray, axis('Z', 6)), 1, 2, 5), "ZYX(3, 1, 1) 0 [0 10 20]", "not evenly spaced"},
		{pick(stack(gray, axis('Z', 2), axis('C', 2)), 0, 1, 2), "ZYX(3, 1, 1) 0 [0 10 20]", "do not make one array"},
		{[]codec.Page{gray, gray}, "ZYX(2, 1, 1) 0 [0 10]", ""},
	} {
		folder, notes := write(t, c.pages, 1, 1, func(page, c, _, _ int) float64 { return float64(10*page + c) })
		f, numbers, err := readAll(t, os.DirFS(folder), testLimits)
		shape := must(f, err)(t).Pages[0].Shape
		got := fmt.Sprint(shape.Letters()+shape.String()+" ", shape.Find('Z').Spacing, numbers)
		if note := strings.Join(notes, "\n"); got != c.want || !strings.Contains(note, c.note) || (note == "") != (c.note == "") {
			t.Errorf("got %s and %q, want %s and %q", got, note, c.want, c.note)
		}
	}
}

func TestEachLevelHoldsTheMeansOfWhatIsNotMissing(t *testing.T) {
	t.Parallel()
	for _, s := range []codec.Sample{codec.Float64, codec.Uint8} {
		p, missing := codec.Page{Rows: 515, Cols: 521, Channels: codec.GrayOnly, Sample: s}, math.NaN()
		if !s.IsFloat() {
			missing = 255
			p, _ = p.WithNoData(missing)
		}
		isMissing := func(y, x int) bool { return y < 9 && x < 9 || (y+2*x)%5 == 0 }
		folder, _ := write(t, []codec.Page{p}, 2, 100, func(_, _, y, x int) float64 {
			if isMissing(y, x) {
				return missing
			}
			return pattern(0, 0, y, x)
		})
		for level, side := range []int{1, 2, 4} {
			_, numbers, err := readAll(t, os.DirFS(filepath.Join(folder, strconv.Itoa(level))), testLimits)
			cols := codec.CeilDiv(p.Cols, side)
			if len(must(numbers, err)(t)) != cols*codec.CeilDiv(p.Rows, side) {
				t.Fatalf("level %d has %d samples", level, len(numbers))
			}
			for k, got := range numbers {
				var sum, count float64
				for i := range side * side {
					if y, x := k/cols*side+i/side, k%cols*side+i%side; y < p.Rows && x < p.Cols && !isMissing(y, x) {
						sum, count = sum+pattern(0, 0, y, x), count+1
					}
				}
				want := sum / count
				if count == 0 {
					want = missing
				} else if !s.IsFloat() {
					want = math.Round(want)
				}
				if got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
					t.Fatalf("%v, level %d: sample %d is %v, want %v", s, level, k, got, want)
				}
			}
		}
	}
}

// croppedStore returns the last two slices of the second channel of richStore, as if cut from a larger picture.
func croppedStore(t testing.TB, version int) []codec.Page {
	pages := must(open(t.Context(), richStore(), testLimits))(t).Pages[4:]
	for i := range pages {
		pages[i].Rows, pages[i].Cols, pages[i].Meta.Origin, nativeOf(&pages[i]).version = 6, 600, image.Pt(8, 4), version
	}
	return pages
}

func TestPlacesAndChannelsFollowACrop(t *testing.T) {
	t.Parallel()
	folder, _ := write(t, croppedStore(t, 2), 1, 6, pattern)
	var got struct {
		Multiscales []multiscale
		Omero       struct{ Channels []object }
		Lab         object
	}
	must(0, json.Unmarshal(must(os.ReadFile(filepath.Join(folder, attributesFile)))(t), &got))(t)
	m := got.Multiscales[0]
	const want = "cells [{t time minute} {c channel } {z space nanometer} {y space micrometer} {x space micrometer}] " +
		"{0 [{scale [5 1 500 0.25 0.25] []} {translation [] [0 0 600 21 62]}]} {2 [{scale [5 1 500 1 1] []} {translation [] [0 0 600 21.375 62.375]}]} " +
		"GFP 00FF00 map[end:126 max:255 min:0 start:0] map[mean:NaN]"
	channel := got.Omero.Channels[0]
	if all := fmt.Sprintln(m.Name, m.Axes, m.Datasets[0], m.Datasets[2], channel["label"], channel["color"], channel["window"], got.Lab); all != want+"\n" {
		t.Errorf("got  %swant %s", all, want)
	}
}

func TestThreadsAndBandsChangeNoByte(t *testing.T) {
	t.Parallel()
	contents := func(threads, band int) map[string]string {
		folder, _ := write(t, stack(codec.Page{Rows: 20, Cols: 1100, Channels: codec.RGB, Sample: codec.Uint16}), threads, band, pattern)
		all := map[string]string{}
		must(0, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				all[name] = string(must(os.ReadFile(filepath.Join(folder, name)))(t))
			}
			return err
		}))(t)
		return all
	}
	if one := contents(1, 20); len(one) < 20 || !reflect.DeepEqual(one, contents(3, 7)) {
		t.Error("the stores differ")
	}
}

func TestOnlyAnEmptyFolderIsFilled(t *testing.T) {
	pages := croppedStore(t, 3)
	folder, _ := write(t, pages, 1, 6, pattern)
	if _, err := create(&codec.Sink{Folder: folder, Threads: 1}, pages); err == nil {
		t.Error("a store was written over")
	}
}

func TestZarrPythonReadsWhatIsWritten(t *testing.T) {
	t.Parallel()
	interpreter, err := python.Find(t.Context(), "zarr")
	if err != nil {
		t.Skip(err)
	}
	two, _ := write(t, croppedStore(t, 2), 1, 6, pattern)
	three, _ := write(t, croppedStore(t, 3), 1, 6, pattern)
	if out, err := exec.CommandContext(t.Context(), interpreter, "-B", "testdata/check.py", two, three).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

// noisyStack returns the pages and the numbers of a stack as a camera gives it.
func noisyStack() ([]codec.Page, func(page, c, y, x int) float64) {
	random := rand.New(rand.NewPCG(1, 2))
	return stack(codec.Page{Rows: 1024, Cols: 1024, Channels: codec.GrayOnly, Sample: codec.Uint16}, codec.Axis{Name: 'Z', Length: 16}),
		func(page, c, y, x int) float64 {
			return 1000 + 4*pattern(page, c, y/16, x/16) + 20*random.NormFloat64()
		}
}

// BenchmarkRead reads a store as float64: that of EXACTPATH_STORE, or else one of 32 MB.
func BenchmarkRead(b *testing.B) {
	folder := os.Getenv("EXACTPATH_STORE")
	if folder == "" {
		pages, number := noisyStack()
		folder, _ = write(b, pages, 1, 64, number)
	}
	var plane []float64
	for b.Loop() {
		f := must(openFolder(b.Context(), folder, codec.Limits{Memory: 4 << 30, Threads: parallel.Threads(0)}))(b)
		for i, p := range f.Pages {
			plane = slices.Grow(plane[:0], p.Rows*p.Cols)[:p.Rows*p.Cols]
			must(0, f.Read(b.Context(), i, codec.NewWindow(&p, image.Rect(0, 0, p.Cols, p.Rows), [][]float64{plane})))(b)
		}
		b.SetBytes(int64(len(f.Pages)) * f.Pages[0].Bytes())
		must(0, f.Scratch.Close())(b)
	}
}
