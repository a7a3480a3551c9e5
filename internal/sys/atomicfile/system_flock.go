//go:build unix && !aix && !solaris

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// lock marks file as in use until it is closed. Where the file system has no
// locks this fails, and so does removeUnlocked, which is the safe side.
func lock(file *os.File) { _ = syscall.Flock(int(file.Fd()), syscall.LOCK_EX) }

func removeUnlocked(name string) {
	file, err := os.OpenFile(name, os.O_WRONLY, 0) // NFS locks only what is open for writing
	if err != nil {
		return
	}
	defer file.Close()
	if syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == nil {
		os.Remove(name)
	}
}

// renameAndClose keeps the lock until the temporary name is gone.
func renameAndClose(file *os.File, target string) error {
	if err := os.Rename(file.Name(), target); err != nil {
		return err
	}
	return file.Close()
}

// inherit gives file the owner, group and permissions of old, as far as this
// user and this file system allow.
func inherit(file *os.File, old fs.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok && file.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = file.Chown(-1, int(stat.Gid))
	}
	_ = file.Chmod(old.Mode().Perm())
}
