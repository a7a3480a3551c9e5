package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
)

// SameFile reports whether two names lead to one existing file or folder, so
// that writing to one would replace the other.
func SameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// Holds reports whether name, which need not exist, is an existing file or folder or lies within it.
func Holds(folder, name string) bool {
	name, _ = filepath.Abs(name) // which fails only without a working folder
	for ; !SameFile(folder, name); name = filepath.Dir(name) {
		if resolved, err := filepath.EvalSymlinks(name); err == nil {
			name = resolved
		}
		if name == filepath.Dir(name) {
			return false
		}
	}
	return true
}

// IsOrdinary is mode.IsRegular, but counts the files that Go calls irregular
// on Windows, such as those of a cloud folder.
func IsOrdinary(mode fs.FileMode) bool { return (mode &^ fs.ModeIrregular).IsRegular() }
