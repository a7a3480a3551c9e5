package sparsechol

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"time"

	"example.com/exactpath/internal/sys/atomicfile"
)

// Cache keeps the results of [FactorGrid] by image size, and drops those used
// least recently. The zero value keeps them in memory alone.
//
// It is safe for concurrent use, and processes may share a folder. A file that
// is damaged or of another version is computed again and replaced; a folder
// that cannot be written is done without. Neither is an error.
type Cache struct {
	// Dir is the folder, which is made when needed. Other files in it are left alone.
	Dir string
	// MaxDisk bounds the bytes of the cache's files. Zero means 512 MiB.
	MaxDisk int64
	// MaxMemory bounds the bytes of the factors held. Zero means 128 MiB.
	MaxMemory int64

	mu   sync.Mutex
	held []heldFactor // the most recently used first
}

type heldFactor struct {
	rows, cols int
	factor     Factor
}

// Source says where a [Cache] found a factor.
type Source int

// The sources, from the slowest to the fastest.
const (
	Computed Source = iota
	FromDisk
	FromMemory
)

// DefaultCacheDir returns a folder within the user's cache folder, or "" if the
// system names none.
func DefaultCacheDir() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "exactpath")
}

// Grid is [FactorGrid] through the cache.
func (c *Cache) Grid(ctx context.Context, rows, cols int) (Factor, Source, error) {
	if err := checkGrid(rows, cols); err != nil {
		return nil, Computed, err
	}
	if f := c.recall(rows, cols); f != nil {
		return f, FromMemory, nil
	}
	if f := c.load(ctx, rows, cols); f != nil {
		c.hold(heldFactor{rows, cols, f})
		return f, FromDisk, nil
	}
	f, err := FactorGrid(ctx, rows, cols)
	if err != nil {
		return nil, Computed, err
	}
	c.hold(heldFactor{rows, cols, f})
	c.store(ctx, f, rows, cols)
	return f, Computed, nil
}

func (c *Cache) recall(rows, cols int) Factor {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, h := range c.held {
		if h.rows == rows && h.cols == cols {
			copy(c.held[1:], c.held[:i])
			c.held[0] = h
			return h.factor
		}
	}
	return nil
}

func (c *Cache) hold(newest heldFactor) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.held = slices.DeleteFunc(c.held, func(h heldFactor) bool { return h.rows == newest.rows && h.cols == newest.cols })
	c.held, _ = fit(slices.Insert(c.held, 0, newest), cmp.Or(c.MaxMemory, 128<<20), func(h heldFactor) int64 {
		return 9*int64(h.factor.NonZeros()) + 24*int64(h.factor.Len()) // with indices or padding
	})
}

// fit keeps each item, in turn, for which there is still room.
func fit[T any](items []T, room int64, size func(T) int64) (kept, dropped []T) {
	for _, item := range items {
		if size(item) > room {
			dropped = append(dropped, item)
		} else {
			kept, room = append(kept, item), room-size(item)
		}
	}
	return kept, dropped
}

// cacheFile matches the names of every version, so old ones age out.
var cacheFile = regexp.MustCompile(`^grid-\d+x\d+-v\d+\.chol$`)

func (c *Cache) path(rows, cols int) string {
	return filepath.Join(c.Dir, fmt.Sprintf("grid-%dx%d-v%d.chol", rows, cols, formatVersion))
}

// load returns nil if there is no sound file.
func (c *Cache) load(ctx context.Context, rows, cols int) Factor {
	name := c.path(rows, cols)
	if info, err := os.Stat(name); c.Dir == "" || err != nil || !atomicfile.IsOrdinary(info.Mode()) {
		return nil
	}
	file, err := os.Open(name)
	if err != nil {
		return nil
	}
	defer file.Close()
	f, err := decode(ctx, file, rows, cols)
	if err != nil {
		return nil
	}
	_ = os.Chtimes(name, time.Time{}, time.Now()) // if this fails, the file only ages sooner
	return f
}

func (c *Cache) store(ctx context.Context, f Factor, rows, cols int) {
	name := c.path(rows, cols)
	if info, err := os.Lstat(name); c.Dir == "" || err == nil && !atomicfile.IsOrdinary(info.Mode()) {
		return
	}
	if os.MkdirAll(c.Dir, 0o777) != nil {
		return
	}
	if atomicfile.Write(name, func(w io.Writer) error { return encode(ctx, w, f, rows, cols) }) == nil {
		c.trim()
	}
}

// trim removes the oldest files beyond MaxDisk. Another process may be doing
// the same, so a file that has gone is no fault.
func (c *Cache) trim() {
	entries, _ := os.ReadDir(c.Dir)
	var files []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && atomicfile.IsOrdinary(info.Mode()) && cacheFile.MatchString(info.Name()) {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	_, dropped := fit(files, cmp.Or(c.MaxDisk, 512<<20), fs.FileInfo.Size)
	for _, file := range dropped {
		_ = os.Remove(filepath.Join(c.Dir, file.Name()))
	}
}
