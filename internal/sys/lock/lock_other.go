//go:build !windows && (!unix || aix || solaris)

package lock

import (
	"errors"
	"os"
)

// Try takes no lock.
func Try(*os.File) error { return errors.ErrUnsupported }
