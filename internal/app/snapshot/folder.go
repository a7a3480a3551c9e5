package snapshot

import (
	"cmp"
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
	"example.com/exactpath/internal/sys/lock"
)

// ledgerFile lists a run's files. Each is listed before it is in place, so the
// next run finds them all even if this one is killed.
const ledgerFile = viewer.PreviewDir + "/files.json"

type ledger struct {
	Format int      `json:"format"`
	Files  []string `json:"snapshot_files"`
}

// ownName matches every name that a run may list. Lists are read from the disk,
// so no other name in them is trusted.
var ownName = regexp.MustCompile(`^(path\.json|index\.html|sheet\.png|kinks\.csv|` +
	viewer.PrefixPattern + `frame-\d+-rho[\d.e+-]+(_\d+)?\.[a-z]+)$`)

// A run writes into the hidden stage, and holds the lock in it while it lasts.
const stageDir, lockFile = ".denoise-unfinished", "lock"

// folder tells a run's files from everyone else's.
type folder struct {
	dir  string
	keep []string
	lock *os.File
	made bool // by this run
	// earlier lists the files of the run before until they go, and finished says that it was.
	earlier  []string
	finished bool
	// These are this run's files that are still in the stage, and those in place.
	waiting, published []string
}

// openFolder makes dir, locks it, and checks that the named files can be written there.
func openFolder(dir string, names, keep []string) (_ *folder, err error) {
	f := &folder{dir: dir, keep: keep}
	f.made = !f.exists("")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder %s: %w", dir, errors.Unwrap(err))
	}
	for _, name := range []string{viewer.PreviewDir, stageDir} {
		if info, err := os.Lstat(f.path(name)); err == nil && !info.IsDir() {
			return nil, f.inTheWay(name)
		}
	}
	if err = os.MkdirAll(f.staged(""), 0o777); err == nil {
		f.lock, err = lock.Claim(f.staged(lockFile))
	}
	if errors.Is(err, lock.ErrHeld) {
		return nil, fmt.Errorf("%s %w: wait for it, or choose another folder", dir, err)
	} else if err != nil {
		return nil, fmt.Errorf("cannot write to the folder %s: %w", dir, errors.Unwrap(err))
	}
	f.emptyStage()
	if err := cmp.Or(f.check(names), os.Mkdir(f.staged(viewer.PreviewDir), 0o777)); err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

func (f *folder) check(names []string) (err error) {
	if f.earlier, err = f.earlierFiles(); err != nil {
		return err
	}
	f.finished = slices.Contains(f.earlier, IndexFile)
	for _, name := range names {
		if f.kept(name) {
			return fmt.Errorf("%s is named in the command, and the snapshots would replace it: choose another folder", f.path(name))
		}
		if f.foreign(name) {
			return f.inTheWay(name)
		}
	}
	return nil
}

func (f *folder) foreign(name string) bool {
	return f.exists(name) && !slices.Contains(f.earlier, name)
}

// emptyStage removes what this run, or one that was killed, left there.
func (f *folder) emptyStage() {
	entries, _ := os.ReadDir(f.staged(""))
	for _, entry := range entries {
		if entry.Name() != lockFile {
			os.RemoveAll(f.staged(entry.Name()))
		}
	}
}

func (f *folder) close() {
	if f.lock == nil {
		return
	}
	f.emptyStage()
	_ = lock.Release(f.lock, func() error { return os.Remove(f.lock.Name()) }) // the next run takes over what is left
	os.Remove(f.staged(""))
	if f.lock = nil; f.made {
		os.Remove(f.dir) // succeeds only if nothing was published
	}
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

// publish moves the waiting files, the previews and then the last ones into place.
// The first call removes the earlier run. Only the ledger takes room on the disk.
func (f *folder) publish(last ...string) error {
	names := slices.Concat(f.waiting, last)
	if i := slices.IndexFunc(names, f.foreign); i >= 0 { // it appeared during the run
		return f.inTheWay(names[i])
	}
	if err := os.MkdirAll(f.path(viewer.PreviewDir), 0o777); err != nil {
		return err
	}
	first := f.published == nil
	f.published = append(f.published, names...)
	// The ledger takes over from path.json, which goes first so that it never
	// names a frame that is gone.
	if err := f.writeLedger(slices.Concat(f.earlier, f.published)); err != nil {
		return err
	}
	if first {
		old := slices.Concat(f.earlier, previewsIn(f.dir))
		if f.finished {
			old = slices.Insert(old, 0, IndexFile)
		}
		for _, name := range old {
			if err := os.Remove(f.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	for _, name := range slices.Concat(previewsIn(f.staged("")), names) {
		if err := os.Rename(f.staged(name), f.path(name)); err != nil {
			return err
		}
	}
	stale := f.earlier != nil
	if f.earlier, f.waiting = nil, nil; stale {
		return f.writeLedger(f.published)
	}
	return nil
}

func previewsIn(dir string) (names []string) {
	entries, _ := os.ReadDir(filepath.Join(dir, viewer.PreviewDir))
	for _, entry := range entries {
		if viewer.IsPreview(entry.Name()) {
			names = append(names, viewer.PreviewDir+"/"+entry.Name())
		}
	}
	return names
}

// frameName returns a name that no other file will have.
func (f *folder) frameName(prefix string, index int, rho float64, ext string) string {
	stem := fmt.Sprintf("%sframe-%03d-rho%.3g", prefix, index, max(rho, 0))
	name := stem + ext
	for n := 2; f.foreign(name) || f.kept(name); n++ {
		name = fmt.Sprintf("%s_%d%s", stem, n, ext)
	}
	return name
}

func (f *folder) writeLedger(names []string) error {
	data, err := json.Marshal(ledger{Format: format, Files: names})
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
	return err == nil && atomicfile.IsOrdinary(info.Mode()) && !f.kept(name)
}

func (f *folder) exists(name string) bool {
	_, err := os.Lstat(f.path(name))
	return err == nil
}

// readJSON reports whether name is a plain file that decodes into v.
func (f *folder) readJSON(name string, v any) bool {
	if info, err := os.Lstat(f.path(name)); err != nil || !atomicfile.IsOrdinary(info.Mode()) {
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

func (f *folder) staged(name string) string { return filepath.Join(f.dir, stageDir, name) }
