//go:build unix && !aix && !solaris

package lock

import (
	"errors"
	"os"
	"syscall"
)

// Try locks a file that is open for writing, without waiting.
func Try(file *os.File) error {
	err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return ErrHeld
	}
	return err
}
