package atomicfile

import "os"

// SameFile reports whether two names lead to one existing file or folder, so
// that writing to one would replace the other.
func SameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
