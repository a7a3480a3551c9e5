package live

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"example.com/exactpath/imgio"
)

// listInputs returns a file, the images of a folder, or the files that match a pattern.
func listInputs(in string) (files []string, err error) {
	var candidates []string
	info, err := os.Stat(in)
	switch {
	case err == nil && info.IsDir():
		entries, err := os.ReadDir(in)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", in, withoutPath(err))
		}
		for _, entry := range entries {
			if imgio.HasImageExtension(entry.Name()) {
				candidates = append(candidates, filepath.Join(in, entry.Name()))
			}
		}
	case err != nil && strings.ContainsAny(in, "*?["):
		candidates, _ = filepath.Glob(in) // a malformed one matches nothing
	default:
		return []string{in}, nil
	}
	for _, name := range candidates {
		if _, err := statInput(name); err == nil && !strings.HasPrefix(filepath.Base(name), ".") {
			files = append(files, name)
		}
	}
	if files == nil {
		return nil, fmt.Errorf("%s: no image is found there", in)
	}
	return files, nil
}

// statInput refuses what cannot be read again and again, such as a pipe.
func statInput(name string) (fs.FileInfo, error) {
	info, err := os.Stat(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, withoutPath(err))
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: only an ordinary file can be viewed", name)
	}
	return info, nil
}

func withoutPath(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return path.Err
	}
	return err
}
