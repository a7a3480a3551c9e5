package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"example.com/exactpath/internal/sys/lock"
)

// A temporary file is named .exactpath-HOST-RANDOM.partial, and its writer holds
// a lock on it. The system drops the lock when the writer dies.
const (
	prefix = ".exactpath-"
	suffix = ".partial"
)

// foreignAge is how long another host's temporary file is left alone, because
// some cluster file systems do not show one node the locks of another.
const foreignAge = 24 * time.Hour

var hostPrefix = sync.OnceValue(func() string {
	host, _ := os.Hostname()
	return fmt.Sprintf("%s%08x-", prefix, crc32.ChecksumIEEE([]byte(host)))
})

func createTemporary(folder string) (*os.File, error) {
	for range 10 {
		name := filepath.Join(folder, hostPrefix()+rand.Text()+suffix)
		file, err := lock.Open(name, os.O_RDWR|os.O_CREATE|os.O_EXCL)
		if err != nil {
			return nil, err
		}
		// Another process may be sweeping the file, or have swept it before it was locked.
		held := errors.Is(lock.Try(file), lock.ErrHeld)
		if _, err := os.Lstat(name); err == nil && !held {
			unfinished.Store(file, true)
			return file, nil
		}
		file.Close()
	}
	return nil, errors.New("temporary files vanish from its folder")
}

var unfinished sync.Map // this process's temporary files, as *os.File

// DiscardAll removes every file still under construction, so that its Commit fails.
// It is for a process that must exit without waiting for its writers.
func DiscardAll() {
	for file := range unfinished.Range {
		file.(*os.File).Close()
		_ = removeTemporary(file.(*os.File).Name()) // a later sweep tries again
	}
}

var swept sync.Map // the folders that this process has swept

func sweepOnce(folder string) {
	if _, done := swept.LoadOrStore(folder, true); !done {
		Sweep(folder)
	}
}

// Sweep removes the temporary files in folder whose writers are gone.
// What it cannot remove costs only space, so it reports nothing.
func Sweep(folder string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		name := entry.Name()
		if !IsOrdinary(entry.Type()) || !strings.HasPrefix(name, prefix) || !strings.HasSuffix(name, suffix) {
			continue
		}
		info, err := entry.Info()
		if err == nil && (strings.HasPrefix(name, hostPrefix()) || time.Since(info.ModTime()) > foreignAge) {
			removeUnlocked(filepath.Join(folder, name))
		}
	}
}

// removeUnlocked leaves a file alone where the file system has no locks, which is the safe side.
func removeUnlocked(name string) {
	file, err := lock.Open(name, os.O_WRONLY)
	if err != nil {
		return
	}
	defer file.Close()
	if lock.Try(file) == nil {
		_ = lock.Release(file, func() error { return removeTemporary(name) })
	}
}

// removeTemporary removes a temporary file, after the folder that it guards.
func removeTemporary(name string) error {
	if err := os.RemoveAll(name + folderSuffix); err != nil {
		return err
	}
	return os.Remove(name)
}
