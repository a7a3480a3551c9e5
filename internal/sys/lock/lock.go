// Package lock keeps processes off each other's files. The system drops a lock
// when its holder dies.
package lock

import (
	"errors"
	"os"
	"runtime"
)

// ErrHeld means that another holds the lock.
var ErrHeld = errors.New("is in use by another run")

// Claim opens or creates a file for its caller alone, until it is closed.
// A file system without locks lets everyone in.
func Claim(name string) (*os.File, error) {
	file, err := Open(name, os.O_RDWR|os.O_CREATE)
	if err != nil {
		return nil, err
	}
	held := errors.Is(Try(file), ErrHeld)
	// The name is checked too, since the lock's last holder may have just moved the file.
	opened, err := file.Stat()
	named, nameErr := os.Stat(name)
	if held || err != nil || nameErr != nil || !os.SameFile(opened, named) {
		file.Close()
		return nil, ErrHeld
	}
	return file, nil
}

// Release renames or removes a file while it is still locked, and closes it.
func Release(file *os.File, move func() error) error {
	err := move()
	if err != nil && runtime.GOOS == "windows" { // where some file systems do neither to an open file
		return errors.Join(file.Close(), move())
	}
	return errors.Join(err, file.Close())
}
