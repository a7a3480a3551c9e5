package batch

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
)

// Wanted reports whether c names a batch: a folder or a pattern for its input,
// or a folder for its output. Two names without an extension are taken for
// folders even if the first is misspelt, so that this is the fault reported.
func Wanted(c option.Command) bool {
	if c.In == option.Pipe {
		return false
	}
	_, err := os.Stat(c.In)
	misspelt := err != nil && c.Out != "" && c.Out != option.Pipe && filepath.Ext(c.In) == "" && filepath.Ext(c.Out) == ""
	return isMany(c.In) || misspelt || c.Shard.Count == 0 && option.IsFolder(c.Out)
}

// isMany reports whether in is a folder or a pattern. A file that exists is
// itself, whatever its name looks like.
func isMany(in string) bool {
	if info, err := os.Stat(in); err == nil {
		return info.IsDir()
	}
	return strings.ContainsAny(in, "*?[")
}

// listing is the files of a batch in the order of their names, which every shard sees alike.
type listing struct {
	files []string
	// passed holds what lies in the folder and is not taken for an image.
	passed []string
}

// Files returns a file, the images of a folder, or the files that match a pattern.
func Files(in string) ([]string, error) {
	l, err := list(in)
	return l.files, err
}

func list(in string) (listing, error) {
	switch info, err := os.Stat(in); {
	case err == nil && info.IsDir():
		return listFolder(in)
	case err == nil:
		return listing{files: []string{in}}, nil
	case isMany(in):
		return listPattern(in)
	default:
		return listing{}, fmt.Errorf("%s: %w", in, errors.Unwrap(err))
	}
}

// listFolder takes the files with an image's extension, and leaves subfolders alone.
func listFolder(folder string) (l listing, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return l, err
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case isHidden(path):
		case imgio.HasImageExtension(path) && isFile(path):
			l.files = append(l.files, path)
		default:
			l.passed = append(l.passed, entry.Name())
		}
	}
	if len(l.files) == 0 {
		return l, fmt.Errorf("%s: the folder holds no file with an image's extension; name others with a pattern", folder)
	}
	return l, nil
}

// listPattern takes every file that matches. As in a shell, hidden files match
// only a pattern that starts with a dot.
func listPattern(pattern string) (l listing, err error) {
	matches, err := filepath.Glob(pattern)
	if err != nil {
		return l, fmt.Errorf("%s: no such file, and a %w", pattern, err)
	}
	for _, path := range matches {
		if isFile(path) && (!isHidden(path) || isHidden(pattern)) {
			l.files = append(l.files, path)
		}
	}
	if len(l.files) == 0 {
		return l, fmt.Errorf("%s: no file matches", pattern)
	}
	return l, nil
}

func isHidden(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") }

// isFile rules out folders, and pipes, on which a batch would wait for ever.
// A broken link counts, so that it gets its line of report.
func isFile(path string) bool {
	info, err := os.Stat(path)
	return err != nil || info.Mode().IsRegular()
}
