package memlimit

import (
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func allowed() int64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return 0
	}
	root := os.DirFS("/")
	return min(int64(info.Totalram)*int64(info.Unit), cgroupLimit(root), room(root, unix.RLIMIT_AS, 0), room(root, unix.RLIMIT_DATA, 5))
}

// room returns what is left under a limit of ulimit. The field of statm counts the
// pages in use, which include the runtime's large reservations.
func room(root fs.FS, resource, field int) int64 {
	const arena = 64 << 20 // the step in which the heap takes addresses
	var limit unix.Rlimit
	statm, _ := fs.ReadFile(root, "proc/self/statm")
	fields := strings.Fields(string(statm))
	if unix.Getrlimit(resource, &limit) != nil || limit.Cur > math.MaxInt64 || field >= len(fields) {
		return math.MaxInt64
	}
	pages, _ := strconv.ParseInt(fields[field], 10, 64)
	return max(int64(limit.Cur)-pages*int64(os.Getpagesize())-arena, arena)
}

// cgroupLimit returns the tightest limit on this process's control groups, of
// either version. Their ancestors count too: Slurm limits the job, not the task.
func cgroupLimit(root fs.FS) int64 {
	limit := int64(math.MaxInt64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // without it there is no limit
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 {
			continue
		}
		mount, files := "sys/fs/cgroup", []string{"memory.max", "memory.high"} // over which a process crawls
		if slices.Contains(strings.Split(fields[1], ","), "memory") {
			mount, files = "sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"}
		} else if fields[1] != "" {
			continue
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			for _, file := range files {
				text, _ := fs.ReadFile(root, path.Join(mount, group, file))
				if n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && n > 0 {
					limit = min(limit, n)
				}
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}
