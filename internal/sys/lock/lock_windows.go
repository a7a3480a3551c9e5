package lock

import (
	"errors"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

// Try locks a file without waiting. Locks here bar reading, so it takes a byte past any end.
func Try(file *os.File) error {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, &windows.Overlapped{OffsetHigh: 1 << 30})
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return ErrHeld
	}
	return err
}

// Open is os.OpenFile for a file that can be renamed or removed while it is open, as those of a root can.
func Open(name string, flag int) (*os.File, error) {
	root, err := os.OpenRoot(filepath.Dir(name))
	if err != nil {
		return os.OpenFile(name, flag, 0o666) // the folder may only be closed to listing
	}
	defer root.Close()
	return root.OpenFile(filepath.Base(name), flag, 0o666)
}
