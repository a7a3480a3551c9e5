package child

import (
	"os"
	"syscall"
)

// watchMemory returns a function to call once the process has ended, for its peak.
func watchMemory(int) func(*os.ProcessState) int64 {
	return func(state *os.ProcessState) int64 {
		if state == nil {
			return 0
		}
		return state.SysUsage().(*syscall.Rusage).Maxrss
	}
}
