//go:build !unix || aix || solaris

package atomicfile

import (
	"io/fs"
	"os"
	"runtime"
)

// Windows neither removes nor renames an open file, so being open is the lock.
func lock(*os.File) {}

func removeUnlocked(name string) {
	if runtime.GOOS == "windows" {
		os.Remove(name)
	}
}

func renameAndClose(file *os.File, target string) error {
	if err := file.Close(); err != nil {
		return err
	}
	return os.Rename(file.Name(), target)
}

func inherit(file *os.File, old fs.FileInfo) { _ = file.Chmod(old.Mode().Perm()) }
