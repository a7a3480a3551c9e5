package live

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/exactpath/internal/app/inputs"
	"example.com/exactpath/internal/app/option"
)

// statInput describes an input's file, or those of its slices. It refuses what cannot be read again and again, such as a pipe.
func statInput(in string) (all []fs.FileInfo, _ error) {
	found, err := inputs.List(in)
	if err != nil {
		return nil, err
	}
	for _, name := range found.Files {
		info, err := os.Stat(name)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, withoutPath(err))
		}
		if option.IsStream(name) {
			return nil, fmt.Errorf("%s: only an ordinary file can be viewed", name)
		}
		all = append(all, info)
	}
	return all, nil
}

func unchanged(was, now fs.FileInfo) bool {
	return os.SameFile(was, now) && was.Size() == now.Size() && was.ModTime().Equal(now.ModTime())
}

// commonFolder returns the deepest one that holds all the files.
func commonFolder(files []string) string {
	folder := filepath.Dir(option.Absolute(inputs.Place(files[0])))
	for slices.ContainsFunc(files, func(name string) bool { return !filepath.IsLocal(within(folder, name)) }) && folder != filepath.Dir(folder) {
		folder = filepath.Dir(folder)
	}
	return folder
}

func within(folder, name string) string {
	relative, _ := filepath.Rel(folder, option.Absolute(inputs.Place(name))) // which is empty on another drive
	return relative
}

// labelsOf returns names that tell the files apart.
func labelsOf(files []string) (labels []string) {
	folder := commonFolder(files)
	for _, name := range files {
		labels = append(labels, strings.ToValidUTF8(within(folder, name), "\uFFFD"))
	}
	return labels
}

func withoutPath(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return path.Err
	}
	return err
}
