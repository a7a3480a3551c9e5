//go:build !unix || aix || solaris

package tiles

import (
	"errors"
	"os"
)

func tryLock(*os.File) bool { return true }

// release closes a file first, since Windows neither renames nor removes an open one.
func release(file *os.File, move func() error) error {
	return errors.Join(file.Close(), move())
}
