package sparsechol

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
)

func checkGet(t *testing.T, c *Cache, rows, cols int, want Source) {
	t.Helper()
	f, source, err := c.Grid(t.Context(), rows, cols)
	must(t, err)
	if checkSolve(t, f, stencil(int32(rows), int32(cols))); source != want {
		t.Fatalf("%d×%d came from source %d, want %d", rows, cols, source, want)
	}
}

func TestCacheComputesOnce(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "not", "yet")
	for _, size := range [][2]int{{1, 1}, {1, 9}, {9, 1}, {6, 11}, {11, 6}, {81, 84}} {
		c := &Cache{Dir: dir}
		checkGet(t, c, size[0], size[1], Computed)
		checkGet(t, c, size[0], size[1], FromMemory)
		checkGet(t, &Cache{Dir: dir}, size[0], size[1], FromDisk)
	}
}

func TestCacheWithoutAFolderWritesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	checkGet(t, new(Cache), 4, 3, Computed)
	if entries, _ := os.ReadDir("."); len(entries) > 0 {
		t.Errorf("it wrote %v", entries)
	}
}

func TestUnusableFolderCostsOnlyTime(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(file, nil, 0o666))
	blocked := &Cache{Dir: t.TempDir()}
	must(t, os.Mkdir(blocked.path(4, 3), 0o777))
	for _, c := range []*Cache{{Dir: file}, {Dir: filepath.Join(file, "below")}, blocked} {
		checkGet(t, c, 4, 3, Computed)
		checkGet(t, c, 4, 3, FromMemory)
	}
}

func TestDamagedFileIsReplaced(t *testing.T) {
	dir := t.TempDir()
	c := &Cache{Dir: dir}
	checkGet(t, c, 7, 5, Computed)
	checkGet(t, c, 5, 7, Computed)
	sound, err := os.ReadFile(c.path(7, 5))
	must(t, err)
	otherSize, err := os.ReadFile(c.path(5, 7))
	must(t, err)
	for _, damaged := range [][]byte{nil, sound[:len(sound)/2], sound[:len(sound)-1], otherSize, append(slices.Clone(sound), 0)} {
		must(t, os.WriteFile(c.path(7, 5), damaged, 0o666))
		checkGet(t, &Cache{Dir: dir}, 7, 5, Computed)
		checkGet(t, &Cache{Dir: dir}, 7, 5, FromDisk)
	}
}

// encodings returns a band's file and a sparse factor's, for a 4×3 grid.
func encodings(t testing.TB) (files [][]byte) {
	band, err := FactorGrid(t.Context(), 4, 3)
	must(t, err)
	dissected, err := factorize(t.Context(), GridMatrix(4, 3), GridOrder(4, 3))
	must(t, err)
	for _, f := range []Factor{band, dissected} {
		var file bytes.Buffer
		must(t, encode(t.Context(), &file, f, 4, 3))
		files = append(files, file.Bytes())
	}
	return files
}

func TestNoChangedByteGivesAWrongFactor(t *testing.T) {
	for _, file := range encodings(t) {
		for i := range file {
			damaged := slices.Clone(file)
			damaged[i] ^= 1 << (i % 8)
			if f, err := decode(t.Context(), bytes.NewReader(damaged), 4, 3); err == nil {
				checkSolve(t, f, stencil(4, 3))
			}
		}
	}
}

// FuzzDecode works behind the checksum, where a wrong index could panic.
func FuzzDecode(f *testing.F) {
	z, err := zstd.NewReader(nil)
	must(f, err)
	defer z.Close()
	for _, file := range encodings(f) {
		contents, err := z.DecodeAll(file, nil)
		must(f, err)
		f.Add(contents)
	}
	f.Fuzz(func(t *testing.T, contents []byte) {
		if factor, err := decodeFactor(t.Context(), bytes.NewReader(contents), 4, 3); err == nil {
			factor.Solve(make([]float64, 12))
		}
	})
}

func TestCacheDropsWhatWasUsedLeastRecently(t *testing.T) {
	dir := t.TempDir()
	c, total := &Cache{Dir: dir}, int64(0)
	stranger := filepath.Join(dir, "notes.chol")
	must(t, os.WriteFile(stranger, make([]byte, 1<<16), 0o666))
	for age, rows := range []int{21, 22, 23} {
		checkGet(t, c, rows, 10, Computed)
		must(t, os.Chtimes(c.path(rows, 10), time.Time{}, time.Now().Add(-time.Duration(age+1)*time.Hour)))
		info, err := os.Stat(c.path(rows, 10))
		must(t, err)
		total += info.Size()
	}
	c = &Cache{Dir: dir, MaxDisk: total, MaxMemory: 40_000} // room for three files and one factor
	checkGet(t, c, 23, 10, FromDisk)
	checkGet(t, c, 20, 10, Computed)
	checkGet(t, c, 20, 10, FromMemory)
	checkGet(t, c, 23, 10, FromDisk)
	checkGet(t, c, 21, 10, FromDisk)
	checkGet(t, c, 22, 10, Computed)
	if _, err := os.Stat(stranger); err != nil {
		t.Errorf("another file was touched: %v", err)
	}
}

// Two Caches share nothing but the folder, as two processes would.
func TestCachesShareAFolder(t *testing.T) {
	dir := t.TempDir()
	caches := []*Cache{{Dir: dir, MaxDisk: 3000, MaxMemory: 5000}, {Dir: dir, MaxDisk: 3000, MaxMemory: 5000}}
	var all sync.WaitGroup
	for worker := range 4 {
		all.Go(func() {
			for i := range 20 {
				if f, _, err := caches[worker%2].Grid(t.Context(), 6, 5+i%5); err != nil || f.Len() != 6*(5+i%5) || !solvesGrid(f) {
					t.Errorf("a wrong factor, or %v", err)
				}
			}
		})
	}
	all.Wait()
}
