//go:build !windows && (!unix || aix || solaris)

package lock

import (
	"errors"
	"os"
)

// Try takes no lock.
func Try(*os.File) error { return errors.ErrUnsupported }

// Release renames or removes a file, and closes it.
func Release(file *os.File, move func() error) error { return errors.Join(move(), file.Close()) }
