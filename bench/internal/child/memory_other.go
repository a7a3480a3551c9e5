//go:build !linux && !darwin

package child

import "os"

// watchMemory reports no peak: the system keeps none for a process that has ended.
func watchMemory(int) func(*os.ProcessState) int64 {
	return func(*os.ProcessState) int64 { return 0 }
}
