// Package atomicfile writes files that appear whole or not at all.
//
// The bytes go to a hidden temporary file in the destination's folder, which is
// synced and then renamed. A file that is replaced keeps its permissions, and a
// symbolic link keeps pointing at it. Devices and named pipes cannot be
// replaced, so they are written directly. The first write to a folder removes
// what killed processes left there. Errors name the destination.
package atomicfile

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"example.com/exactpath/internal/sys/lock"
)

// File is a file under construction. Nothing shows under its name until Commit.
type File struct {
	file   *os.File
	name   string // as the caller gave it
	target string // name with its links followed; empty for a device or a pipe
	closed bool
}

// Write creates or replaces the file name with what write produces.
// The writer is buffered. If write fails, an existing file is left as it was.
func Write(name string, write func(io.Writer) error) error {
	f, err := Create(name)
	if err != nil {
		return err
	}
	defer f.Close()
	buffer := bufio.NewWriterSize(f, 1<<16)
	if err := write(buffer); err != nil {
		return err
	}
	if err := buffer.Flush(); err != nil {
		return err
	}
	return f.Commit()
}

// WriteBytes creates or replaces the file name with data.
func WriteBytes(name string, data []byte) error {
	return Write(name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Check reports whether name could be written, and changes nothing.
func Check(name string) error {
	if info, err := os.Stat(name); err == nil && isStream(info) {
		return nil // opening a pipe would block, and closing it would end its reader
	}
	f, err := Create(name)
	if err != nil {
		return err
	}
	return f.Close()
}

// Create starts the file name, whose folder must exist.
// The caller defers Close, and calls Commit once the contents are whole.
func Create(name string) (*File, error) {
	f := &File{name: name}
	if err := f.open(); err != nil {
		return nil, f.explain(err)
	}
	return f, nil
}

func (f *File) open() error {
	old, err := os.Stat(f.name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case old.IsDir():
		return errors.New("it is a folder")
	case isStream(old):
		f.file, err = os.OpenFile(f.name, os.O_WRONLY, 0)
		return err
	default:
		// A rename would succeed on a file that its owner has made read-only.
		probe, err := os.OpenFile(f.name, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		probe.Close()
	}

	if f.target, err = followLinks(f.name); err != nil {
		return err
	}
	folder := filepath.Dir(f.target)
	sweepOnce(folder)
	if f.file, err = createTemporary(folder); err != nil {
		return err
	}
	if old != nil {
		inherit(f.file, old)
	}
	return nil
}

func isStream(info fs.FileInfo) bool { return !info.IsDir() && !IsOrdinary(info.Mode()) }

// followLinks returns the file that writing to name would reach, which need not exist.
func followLinks(name string) (string, error) {
	const maxLinks = 40
	for range maxLinks {
		// Split does not clean: "link/.." is not the folder that holds link.
		folder, base := filepath.Split(name)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if errors.Is(err, fs.ErrNotExist) {
			return "", errors.New("its folder does not exist")
		} else if err != nil {
			return "", err
		}
		resolved := filepath.Join(folder, base)
		if name, err = os.Readlink(resolved); err != nil {
			return resolved, nil
		}
		if !filepath.IsAbs(name) {
			name = folder + string(filepath.Separator) + name
		}
	}
	return "", errors.New("too many symbolic links")
}

// Commit puts the file in place and closes it. On failure, the old file remains.
func (f *File) Commit() error {
	if f.closed {
		return f.explain(fs.ErrClosed)
	}
	if f.target == "" {
		return f.Close()
	}
	err := f.file.Sync()
	if err == nil || errors.Is(err, errors.ErrUnsupported) {
		err = lock.Release(f.file, func() error { return os.Rename(f.file.Name(), f.target) })
	}
	if err != nil {
		f.Close()
		return f.explain(err)
	}
	f.closed = true
	unfinished.Delete(f.file)
	SyncFolder(filepath.Dir(f.target))
	return nil
}

// Close discards the file, unless it was committed. It may be called again.
func (f *File) Close() error {
	if f.closed {
		return nil
	}
	f.closed = true
	unfinished.Delete(f.file)
	err := f.file.Close()
	if f.target != "" {
		if err = removeTemporary(f.file.Name()); errors.Is(err, fs.ErrNotExist) {
			return nil
		}
	}
	return f.explain(err)
}

// Name returns the name that was given to Create.
func (f *File) Name() string { return f.name }

// Write implements io.Writer, without a buffer.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, f.explain(err)
}

// WriteAt implements io.WriterAt.
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.file.WriteAt(p, offset)
	return n, f.explain(err)
}

// ReadAt implements io.ReaderAt over what has been written.
func (f *File) ReadAt(p []byte, offset int64) (int, error) { return f.file.ReadAt(p, offset) }

// Seek implements io.Seeker.
func (f *File) Seek(offset int64, whence int) (int64, error) {
	n, err := f.file.Seek(offset, whence)
	return n, f.explain(err)
}

// Truncate sets the file's size.
func (f *File) Truncate(size int64) error { return f.explain(f.file.Truncate(size)) }

// explain restates err with the destination's name in place of the temporary one.
func (f *File) explain(err error) error {
	if err == nil {
		return nil
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	} else if link, ok := errors.AsType[*os.LinkError](err); ok {
		err = link.Err
	}
	return &fs.PathError{Op: "cannot write", Path: f.name, Err: err}
}
