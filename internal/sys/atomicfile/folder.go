package atomicfile

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// A folder under construction is named after a temporary file, whose lock guards both.
const (
	folderSuffix = ".new"
	// No sweep removes this, which is the only copy if a process dies between two renames.
	asideSuffix = ".old"
)

// Folder is a kind of folder that appears whole or not at all.
type Folder struct {
	// Kind names it in errors.
	Kind string
	// Is reports whether an existing folder is of the kind. Only such a one, or an empty one, is replaced.
	Is func(path string) bool
}

// Check reports whether name could be written, and changes nothing.
func (k Folder) Check(name string) error {
	f, err := k.create(name)
	if err != nil {
		return err
	}
	return f.Close()
}

// Write creates or replaces the folder name with what fill puts into an empty one, and has synced.
// If fill fails, an existing folder is left as it was.
func (k Folder) Write(name string, fill func(folder string) error) error {
	f, err := k.create(name)
	if err != nil {
		return err
	}
	defer f.Close()
	fresh, aside := f.file.Name()+folderSuffix, f.file.Name()+asideSuffix
	if err := os.Mkdir(fresh, 0o777); err != nil {
		return f.explain(err)
	}
	if err := fill(fresh); err != nil {
		return err
	}
	exists, err := k.replaceable(f.target) // again, since filling takes long
	if exists && err == nil {
		err = os.Rename(f.target, aside)
	}
	if err != nil {
		return f.explain(err)
	}
	if err = os.Rename(fresh, f.target); err != nil && exists {
		return f.explain(errors.Join(err, os.Rename(aside, f.target)))
	}
	SyncFolder(filepath.Dir(f.target))
	if exists {
		err = os.Rename(aside, fresh) // which Close removes, or else a later sweep
	}
	return cmp.Or(f.explain(err), f.Close())
}

func (k Folder) create(name string) (_ *File, err error) {
	f := &File{name: name}
	if f.target, err = followLinks(TrimSeparators(name)); err != nil {
		return nil, f.explain(err)
	}
	if _, err = k.replaceable(f.target); err == nil {
		sweepOnce(filepath.Dir(f.target))
		f.file, err = createTemporary(filepath.Dir(f.target))
	}
	return f, f.explain(err)
}

func (k Folder) replaceable(path string) (exists bool, _ error) {
	entries, err := os.ReadDir(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && !SameFile(path, path):
		return false, nil
	case err != nil || len(entries) > 0 && !k.Is(path):
		return true, errors.New("it is not " + k.Kind + " and nothing else, so it is not replaced")
	}
	return true, nil
}

// TrimSeparators returns a folder's name without the separators at its end.
func TrimSeparators(name string) string {
	for len(name) > len(filepath.VolumeName(name))+1 && os.IsPathSeparator(name[len(name)-1]) {
		name = name[:len(name)-1]
	}
	return name
}

// SyncFolder makes a rename within a folder outlast a power cut. Some systems cannot, so it reports nothing.
func SyncFolder(folder string) {
	if file, err := os.Open(folder); err == nil {
		_ = file.Sync()
		file.Close()
	}
}
