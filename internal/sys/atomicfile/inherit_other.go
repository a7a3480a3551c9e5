//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
)

func inherit(file *os.File, old fs.FileInfo) { _ = file.Chmod(old.Mode().Perm()) }
