package tiles

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

func shardName(out string, index, count int) string {
	return fmt.Sprintf("%s.shard-%d-of-%d", out, index, count)
}

// unfinishedName is where a shard grows. It is fixed, so that a later run finds it.
func unfinishedName(out string, index, count int) string {
	folder, base := filepath.Split(shardName(out, index, count))
	return folder + "." + base + ".partial"
}

// openUnfinished opens the file that the run adds its stripes to. When resuming,
// it keeps the whole stripes that an earlier run left there.
func (r *run) openUnfinished(ctx context.Context) (*shardFile, error) {
	file, err := r.claim()
	if err != nil {
		return nil, err
	}
	f := &shardFile{name: file.Name(), file: file}
	if r.Resume && f.readRecipe(file) == nil && r.resumes(f) {
		if err = f.scan(ctx, file, r.layout, r.capacity); err == nil || errors.Is(err, errDamaged) || errors.Is(err, errCramped) {
			err = file.Truncate(f.end)
		}
		if err != nil {
			file.Close()
		}
	} else if err = f.writeRecipe(r.recipe); err != nil {
		f.abandon(false)
	}
	return f, err
}

// resumes reports whether f was begun for the same shard of the same work.
func (r *run) resumes(f *shardFile) bool {
	return r.In != "" && f.Shard == r.Shard && f.differs(&r.recipe) == ""
}

// claim opens the unfinished file for this process alone.
func (r *run) claim() (*os.File, error) {
	if info, err := os.Stat(r.Out); r.Stream != nil || err == nil && !info.Mode().IsRegular() {
		return createNameless()
	}
	name := unfinishedName(r.Out, r.Shard, r.Shards)
	file, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	// The name is checked too, since the lock's last holder may have just moved the file.
	if !tryLock(file) || !hasName(file) {
		file.Close()
		return nil, fmt.Errorf("%s is in use by another run", name)
	}
	return file, nil
}

// createNameless returns scratch space for an output that has no folder.
func createNameless() (*os.File, error) {
	file, err := os.CreateTemp("", "exactpath-*")
	if err == nil {
		os.Remove(file.Name()) // where an open file cannot be removed, abandon does it
	}
	return file, err
}

func hasName(file *os.File) bool {
	opened, err := file.Stat()
	named, nameErr := os.Stat(file.Name())
	return err == nil && nameErr == nil && os.SameFile(opened, named)
}

// commit gives the finished file its name.
func (f *shardFile) commit(name string) error {
	if err := f.file.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	file := f.file
	f.file = nil
	return release(file, func() error { return os.Rename(f.name, name) })
}

// abandon closes a file that was not committed. It removes it, unless told to
// keep its whole stripes.
func (f *shardFile) abandon(keep bool) {
	switch {
	case f.file == nil:
	case keep && f.rows > 0:
		_ = f.file.Truncate(f.end) // only frees space: resuming checks every stripe
		f.file.Close()
	default:
		_ = release(f.file, func() error { return os.Remove(f.name) })
	}
	f.file = nil
}
