package imgio

import (
	"context"
	"errors"
	"io/fs"
	"os"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/sys/atomicfile"
)

// IsImageFolder reports whether path is a folder that [Open] reads as one image.
func IsImageFolder(path string) bool {
	_, known := recognizeFolder(os.DirFS(path))
	return known || seriesIn(path) != nil
}

// Recognize returns the format of a file from its first bytes, or of a folder from its content. It
// returns "" for an unknown format. It does not look inside gzip files or pipes.
func Recognize(path string) Format {
	var e formatEntry
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		if e, _ = recognizeFolder(os.DirFS(path)); e.format == "" && seriesIn(path) != nil {
			return DICOM
		}
	} else if atomicfile.IsOrdinary(info.Mode()) {
		file, err := os.Open(path)
		if err != nil {
			return ""
		}
		defer file.Close()
		if head, err := headOf(codec.NewSource(file, info.Size())); err == nil {
			e, _ = recognize(head, false)
		}
	}
	return e.format
}

func recognizeFolder(folder fs.FS) (formatEntry, bool) {
	for _, e := range formats {
		if e.codec.IsFolder != nil && e.codec.IsFolder(folder) {
			return e, true
		}
	}
	return formatEntry{}, false
}

func (r *Reader) openFolder(ctx context.Context, path string) error {
	e, known := recognizeFolder(os.DirFS(path))
	if !known {
		if paths := seriesIn(path); paths != nil {
			return r.openSeries(ctx, paths)
		}
		return errors.New("is a folder")
	}
	return r.openAs(ctx, e, func() (*codec.File, error) { return e.codec.OpenFolder(ctx, path, r.limits) })
}
