package shard

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"example.com/exactpath/internal/sys/lock"
)

// Name returns that of a finished shard of the output out.
func Name(out string, index, count int) string {
	return fmt.Sprintf("%s.shard-%d-of-%d", out, index, count)
}

// UnfinishedName is where a shard grows. It is fixed, so that a later run finds it.
func UnfinishedName(out string, index, count int) string {
	folder, base := filepath.Split(Name(out, index, count))
	return folder + "." + base + ".partial"
}

// Work is a shard to make.
type Work struct {
	Recipe
	Layout
	// Out is the output that it lies beside, or empty for a file without a name.
	Out string
	// Capacity is that of the windows. Resume keeps what an earlier run did of the
	// same work, up to the first stripe that a larger capacity might now prove.
	Capacity int
	Resume   bool
}

// Finished returns the shard if it can be resumed as it is, or nil.
func (w Work) Finished(ctx context.Context) *File {
	f, err := open(Name(w.Out, w.Shard, w.Shards))
	if err != nil || !w.resumes(f) || f.verify(ctx, w.Layout, w.Capacity) != nil {
		return nil
	}
	return f
}

// Begin opens, for this process alone, the file that stripes are added to.
func (w Work) Begin(ctx context.Context) (*File, error) {
	file, err := w.claim()
	if err != nil {
		return nil, err
	}
	f := &File{Name: file.Name(), file: file, layout: w.Layout}
	if f.readRecipe(file) != nil || !w.resumes(f) {
		if err = f.writeRecipe(w.Recipe); err != nil {
			f.Abandon(false)
		}
		return f, err
	}
	if err = f.scan(ctx, file, w.Capacity); err == nil || errors.Is(err, errDamaged) || errors.Is(err, errUnproved) {
		err = file.Truncate(f.end)
	}
	if err != nil {
		file.Close()
	}
	return f, err
}

func (w Work) resumes(f *File) bool {
	return w.Resume && w.Source.SHA256 != "" && f.Shard == w.Shard && f.differs(&w.Recipe) == ""
}

func (w Work) claim() (*os.File, error) {
	if w.Out == "" {
		file, err := os.CreateTemp("", "exactpath-*")
		if err == nil {
			os.Remove(file.Name()) // where an open file cannot be removed, Abandon does it
		}
		return file, err
	}
	name := UnfinishedName(w.Out, w.Shard, w.Shards)
	file, err := lock.Claim(name)
	if errors.Is(err, lock.ErrHeld) {
		err = fmt.Errorf("%s %w", name, err)
	}
	return file, err
}

// Commit gives the finished file its name beside out.
func (f *File) Commit(out string) error {
	if err := f.file.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	file := f.file
	f.file, f.Name = nil, Name(out, f.Shard, f.Shards)
	return lock.Release(file, func() error { return os.Rename(file.Name(), f.Name) })
}

// Abandon closes a file that was not committed. It removes it, unless told to
// keep its whole stripes.
func (f *File) Abandon(keep bool) {
	switch {
	case f.file == nil:
	case keep && f.Rows > 0:
		_ = f.file.Truncate(f.end) // only frees space: resuming checks every stripe
		f.file.Close()
	default:
		_ = lock.Release(f.file, func() error { return os.Remove(f.Name) })
	}
	f.file = nil
}
