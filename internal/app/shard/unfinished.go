package shard

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"example.com/exactpath/internal/sys/atomicfile"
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
	// Scratch leaves the file without a name even so.
	Scratch bool
	// Capacity is that of the windows. Resume keeps what an earlier run did of the
	// same work, up to the first stripe that a larger capacity might now prove.
	Capacity int
	Resume   bool
}

// Adopt takes over what an earlier shard of the same request found for itself, such as ρ, if this run found
// otherwise: another version or processor may. It then returns that shard's name. The
// earlier shard is this one, if it is resumed, or else any other that is finished.
func (w *Work) Adopt() string {
	var names []string
	if w.Resume {
		names = []string{Name(w.Out, w.Shard, w.Shards), UnfinishedName(w.Out, w.Shard, w.Shards)}
	}
	for i := 1; i < w.Shards; i++ {
		names = append(names, Name(w.Out, (w.Shard+i)%w.Shards, w.Shards))
	}
	for i := 0; w.Out != "" && w.Source.SHA256 != "" && i < len(names); i++ {
		if f, err := open(names[i]); err == nil && f.answers(w.Recipe) {
			if f.differs(&w.Recipe) == "" {
				return ""
			}
			w.Groups, w.Width, w.Refined = f.Groups, f.Width, f.Refined
			return names[i]
		}
	}
	return ""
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
	if w.Out == "" || w.Scratch {
		folder := ""
		if w.Out != "" {
			folder = filepath.Dir(w.Out)
		}
		file, err := os.CreateTemp(folder, ".exactpath-*")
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
	defer atomicfile.SyncFolder(filepath.Dir(f.Name))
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
