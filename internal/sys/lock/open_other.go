//go:build !windows

package lock

import "os"

// Open is os.OpenFile for a file that can be renamed or removed while it is open.
func Open(name string, flag int) (*os.File, error) { return os.OpenFile(name, flag, 0o666) }
