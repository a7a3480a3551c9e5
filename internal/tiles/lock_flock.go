//go:build unix && !aix && !solaris

package tiles

import (
	"errors"
	"os"
	"syscall"
)

// tryLock reports false if another process holds file. A file system without
// locks lets everyone in.
func tryLock(file *os.File) bool {
	return !errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}

// release renames or removes a file while it is still locked, and closes it.
func release(file *os.File, move func() error) error {
	return errors.Join(move(), file.Close())
}
