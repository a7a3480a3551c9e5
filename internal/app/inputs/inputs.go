// Package inputs lists the files that -in names: one, a folder of them, or those that match a pattern.
package inputs

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/sys/atomicfile"
)

// IsMany reports whether in is a folder or a pattern. A file that exists is
// itself, whatever its name looks like, and so is a folder that is one image.
func IsMany(in string) bool {
	if info, err := os.Stat(in); err == nil {
		return info.IsDir() && !imgio.IsImageFolder(in)
	}
	return isPattern(in)
}

func isPattern(in string) bool {
	_, absent := os.Stat(in)
	return absent != nil && strings.ContainsAny(in, "*?[")
}

// Listing is the files of an input in the order of their names, which every shard sees alike.
type Listing struct {
	Files []string
	// Passed holds what lies in the folder and is not taken for an image.
	Passed []string
	// DICOM counts the files of that format that are passed over too.
	DICOM int
}

// Note tells what the listing of in leaves out, or is empty.
func (l Listing) Note(in string) string {
	const shown = 3
	var parts []string
	if len(l.Passed) > 0 {
		parts = append(parts, fmt.Sprintf("what is not a file with an image's extension (%d in all): %s",
			len(l.Passed), strings.Join(l.Passed[:min(len(l.Passed), shown)], ", ")))
	}
	if l.DICOM > 0 {
		parts = append(parts, fmt.Sprintf("the DICOM files among the other images (%d in all); a pattern such as '*.dcm' reads them", l.DICOM))
	}
	if parts == nil {
		return ""
	}
	return in + ": passed over " + strings.Join(parts, "; and ")
}

// List returns a file, the images of a folder, or the files that match a pattern.
func List(in string) (Listing, error) {
	switch info, err := os.Stat(in); {
	case err == nil && info.IsDir() && IsMany(in):
		return listFolder(in)
	case err == nil:
		return Listing{Files: []string{in}}, nil
	case IsMany(in):
		return listPattern(in)
	default:
		return Listing{}, fmt.Errorf("%s: %w", in, errors.Unwrap(err))
	}
}

// listFolder takes the files with an image's extension, and leaves subfolders alone.
func listFolder(folder string) (l Listing, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return l, err
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case isHidden(path):
		case imgio.HasImageExtension(path) && imgio.IsDICOM(path): // among other images, which are often made from it
			l.DICOM++
		case imgio.HasImageExtension(path) && isFile(path):
			l.Files = append(l.Files, path)
		default:
			l.Passed = append(l.Passed, entry.Name())
		}
	}
	if len(l.Files) == 0 {
		return l, fmt.Errorf("%s: the folder holds no file with an image's extension; name others with a pattern", folder)
	}
	return l, nil
}

// listPattern takes every file that matches. As in a shell, hidden files match
// only a pattern that starts with a dot.
func listPattern(pattern string) (l Listing, err error) {
	matches, err := filepath.Glob(pattern)
	if err != nil {
		return l, fmt.Errorf("%s: no such file, and a %w", pattern, err)
	}
	for _, path := range matches {
		if isFile(path) && (!isHidden(path) || isHidden(pattern)) {
			l.Files = append(l.Files, path)
		}
	}
	if len(l.Files) == 0 {
		return l, fmt.Errorf("%s: no file matches", pattern)
	}
	return l, nil
}

func isHidden(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") }

// isFile rules out folders, and pipes, on which a batch would wait for ever.
// A broken link counts, so that it gets its line of report, and so does a folder that is one image.
func isFile(path string) bool {
	info, err := os.Stat(path)
	return err != nil || atomicfile.IsOrdinary(info.Mode()) || info.IsDir() && imgio.IsImageFolder(path)
}
