package snapshot

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/sys/atomicfile"
)

// ledgerFile lists a run's files. Each is listed before it is written, so the
// next run finds them all even if this one is killed.
const ledgerFile = viewer.PreviewDir + "/files.json"

type ledger struct {
	Format int      `json:"format"`
	Files  []string `json:"snapshot_files"`
}

// ownName matches every name that a run may list. Lists are read from the disk,
// so no other name in them is trusted.
var ownName = regexp.MustCompile(`^(path\.json|index\.html|sheet\.png|kinks\.csv|frame-\d+-rho[\d.e+-]+(_\d+)?\.[a-z]+)$`)

// folder tells a run's files from everyone else's.
type folder struct {
	dir     string
	keep    []string
	claimed []string
}

// openFolder makes dir and checks that the named files can be written there.
func openFolder(dir string, names, keep []string) (*folder, error) {
	f := &folder{dir: dir, keep: keep}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder %s: %w", dir, errors.Unwrap(err))
	}
	if info, err := os.Lstat(f.path(viewer.PreviewDir)); err == nil && !info.IsDir() {
		return nil, f.inTheWay(viewer.PreviewDir)
	}
	earlier, err := f.earlierFiles()
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if f.kept(name) {
			return nil, fmt.Errorf("%s is named in the command, and the snapshots would replace it: choose another folder", f.path(name))
		}
		if f.exists(name) && !slices.Contains(earlier, name) {
			return nil, f.inTheWay(name)
		}
	}
	return f, atomicfile.Check(f.path(IndexFile))
}

func (f *folder) inTheWay(name string) error {
	return fmt.Errorf("%s is not from an earlier run, and the snapshots would replace it: move it or choose another folder", f.path(name))
}

// earlierFiles returns the files that an earlier run left, previews aside.
// path.json stands in for the ledger where the previews were deleted.
func (f *folder) earlierFiles() ([]string, error) {
	var listed ledger
	if f.exists(ledgerFile) && (!f.readJSON(ledgerFile, &listed) || listed.Files == nil) {
		return nil, f.inTheWay(ledgerFile)
	}
	var stored index
	if !f.readJSON(IndexFile, &stored) {
		stored = index{}
	}
	if max(listed.Format, stored.Format) > format {
		return nil, fmt.Errorf("%s holds snapshots in a newer format: choose another folder", f.dir)
	}
	names := append(listed.Files, stored.files()...)
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool {
		return !ownName.MatchString(name) || !f.removable(name) ||
			name == PageFile && !viewer.IsPage(f.path(name))
	}), nil
}

// clear removes the earlier run's files.
func (f *folder) clear() error {
	names, err := f.earlierFiles()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(f.path(viewer.PreviewDir), 0o777); err != nil {
		return err
	}
	// The ledger takes over from path.json, which goes first so that it never
	// names a frame that is gone.
	if err := f.writeLedger(names); err != nil {
		return err
	}
	if slices.Contains(names, IndexFile) {
		names = slices.Insert(names, 0, IndexFile)
	}
	previews, err := os.ReadDir(f.path(viewer.PreviewDir))
	if err != nil {
		return err
	}
	for _, entry := range previews {
		if viewer.IsPreview(entry.Name()) { // links too, or the new tile would be written through one
			names = append(names, viewer.PreviewDir+"/"+entry.Name())
		}
	}
	for _, name := range names {
		if err := os.Remove(f.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// frameName returns a name that no other file has.
func (f *folder) frameName(index int, rho float64, ext string) string {
	stem := fmt.Sprintf("frame-%03d-rho%.3g", index, max(rho, 0))
	name := stem + ext
	for n := 2; f.exists(name) || f.kept(name); n++ {
		name = fmt.Sprintf("%s_%d%s", stem, n, ext)
	}
	return name
}

// claim lists files that are about to be written.
func (f *folder) claim(names ...string) error {
	for _, name := range names {
		if f.exists(name) { // it appeared during the run
			return f.inTheWay(name)
		}
	}
	f.claimed = append(f.claimed, names...)
	return f.writeLedger(f.claimed)
}

func (f *folder) writeLedger(names []string) error {
	data, err := json.Marshal(ledger{Format: format, Files: append([]string{}, names...)})
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(f.path(ledgerFile), data)
}

// kept reports whether name is a file to keep, under any spelling or link, or
// will be once that file is written.
func (f *folder) kept(name string) bool {
	path := f.path(name)
	return slices.ContainsFunc(f.keep, func(keep string) bool {
		return atomicfile.SameFile(keep, path) ||
			filepath.Base(keep) == filepath.Base(path) && atomicfile.SameFile(filepath.Dir(keep), filepath.Dir(path))
	})
}

// removable reports whether name is a plain file, as a run makes them, and not one to keep.
func (f *folder) removable(name string) bool {
	info, err := os.Lstat(f.path(name))
	return err == nil && info.Mode().IsRegular() && !f.kept(name)
}

func (f *folder) exists(name string) bool {
	_, err := os.Lstat(f.path(name))
	return err == nil
}

// readJSON reports whether name is a plain file that decodes into v.
func (f *folder) readJSON(name string, v any) bool {
	if info, err := os.Lstat(f.path(name)); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(f.path(name))
	if err != nil {
		return false
	}
	defer file.Close()
	return json.NewDecoder(file).Decode(v) == nil
}

func (f *folder) path(name string) string { return filepath.Join(f.dir, name) }
