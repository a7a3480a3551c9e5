package imgio

import (
	"context"
	"errors"
	"io/fs"
	"os"

	"example.com/exactpath/internal/codec"
)

// IsImageFolder reports whether path is a folder that [Open] reads as one image.
func IsImageFolder(path string) bool {
	_, known := recognizeFolder(os.DirFS(path))
	return known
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
		return errors.New("is a folder")
	}
	return r.openAs(ctx, e, func() (*codec.File, error) { return e.codec.OpenFolder(ctx, path, r.limits) })
}
