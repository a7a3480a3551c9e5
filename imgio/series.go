package imgio

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/dicom"
	"example.com/exactpath/internal/sys/atomicfile"
)

// IsDICOM reports whether a file is DICOM. It goes by the extension if that is an image's, and
// otherwise by the file's first bytes.
func IsDICOM(path string) bool {
	if f, _ := lookup(strings.TrimPrefix(extension(path), ".")); HasImageExtension(path) {
		return f == DICOM && !isSpecial(path)
	}
	return !isSpecial(path) && Recognize(path) == DICOM
}

// IsSeries reports whether paths include DICOM files and no other images. DICOM files give their
// own order.
func IsSeries(paths []string) bool {
	return !slices.ContainsFunc(paths, func(path string) bool { return HasImageExtension(path) && !IsDICOM(path) }) &&
		slices.ContainsFunc(paths, func(path string) bool { return !strings.EqualFold(filepath.Base(path), "DICOMDIR") && IsDICOM(path) })
}

// seriesIn returns the files of a folder, if they are a series. Hidden files and subfolders are left alone.
func seriesIn(folder string) (paths []string) {
	entries, _ := os.ReadDir(folder) // one that cannot be listed is no series
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); entry.Name()[0] != '.' && (entry.Type().IsRegular() || !isSpecial(path)) {
			paths = append(paths, path)
		}
	}
	if !IsSeries(paths) {
		return nil
	}
	return paths
}

// isSpecial reports whether path is a folder, a pipe or the like. A broken link is not, so that it gets named.
func isSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !atomicfile.IsOrdinary(info.Mode())
}

func (r *Reader) openSeries(ctx context.Context, paths []string) error {
	return r.openAs(ctx, formatEntry{format: DICOM, codec: &dicom.Format}, func() (*codec.File, error) {
		return dicom.OpenFiles(ctx, paths, r.limits)
	})
}

// Files returns the file that each page of a DICOM series is in, or nil.
func (r *Reader) Files() []string { return slices.Clone(r.file.Paths) }
