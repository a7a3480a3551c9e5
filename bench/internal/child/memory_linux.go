package child

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// watchMemory returns a function to call once the process has ended, for its peak.
//
// Linux starts a child's ru_maxrss at its parent's peak. That figure is
// therefore used only when it is higher; a smaller child is measured by reading
// its own high-water mark every few milliseconds.
func watchMemory(pid int) func(*os.ProcessState) int64 {
	inherited := statusBytes("self", "VmHWM:")
	stop, seen := make(chan struct{}), make(chan int64)
	go func() {
		var peak int64
		for wait := time.Millisecond; ; wait = min(2*wait, 8*time.Millisecond) {
			peak = max(peak, treePeak(strconv.Itoa(pid)))
			select {
			case <-time.After(wait):
			case <-stop:
				seen <- peak
				return
			}
		}
	}()
	return func(state *os.ProcessState) int64 {
		close(stop)
		sampled := <-seen
		if state == nil {
			return sampled
		}
		// The kernel's counters lag by a few pages for each core.
		const slack = 4 << 20
		if exact := int64(state.SysUsage().(*syscall.Rusage).Maxrss) << 10; exact > inherited+slack { //nolint:unconvert // 32 bits on some ports
			return exact
		}
		return sampled
	}
}

// treePeak returns the highest mark of a process and its descendants, so that a
// command started through a shell is seen.
func treePeak(pid string) int64 {
	peak := statusBytes(pid, "VmHWM:")
	children, _ := os.ReadFile("/proc/" + pid + "/task/" + pid + "/children")
	for id := range strings.FieldsSeq(string(children)) {
		peak = max(peak, treePeak(id))
	}
	return peak
}

// statusBytes returns a size from a process's status, or 0 once it has gone.
func statusBytes(pid, field string) int64 {
	status, _ := os.ReadFile("/proc/" + pid + "/status")
	_, rest, _ := strings.Cut(string(status), field)
	var kibibytes int64
	_, _ = fmt.Sscan(rest, &kibibytes)
	return kibibytes << 10
}
