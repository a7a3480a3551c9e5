package memlimit

import (
	"fmt"
	"math"
	"os"
	"testing"
	"testing/fstest"

	"golang.org/x/sys/unix"
)

func TestCgroupLimit(t *testing.T) {
	for _, c := range []struct {
		files map[string]string
		want  int64
	}{
		{nil, math.MaxInt64},
		{map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}, math.MaxInt64},
		{map[string]string{
			"proc/self/cgroup": "0::/job/task\n", "sys/fs/cgroup/job/task/memory.max": "max\n", "sys/fs/cgroup/job/memory.max": "4096\n",
		}, 4096},
		{map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "4096\n", "sys/fs/cgroup/memory.high": "2048\n"}, 2048},
		{map[string]string{
			"proc/self/cgroup": "5:cpu:/a\n4:blkio,memory:/docker/1\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "8192\n",
		}, 8192},
	} {
		root := fstest.MapFS{}
		for name, text := range c.files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupLimit(root); got != c.want {
			t.Errorf("%v: got %d, want %d", c.files, got, c.want)
		}
	}
}

func TestUlimitCountsWhatIsAlreadyTaken(t *testing.T) {
	var old unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_AS, &old); err != nil {
		t.Fatal(err)
	}
	limit := unix.Rlimit{Cur: min(old.Cur, 1<<50), Max: old.Max}
	if err := unix.Setrlimit(unix.RLIMIT_AS, &limit); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = unix.Setrlimit(unix.RLIMIT_AS, &old) }()
	if err := unix.Getrlimit(unix.RLIMIT_AS, &limit); err != nil || limit.Cur > 1<<50 {
		t.Skip("an emulator ignores this limit")
	}
	statm := fmt.Appendf(nil, "%d 0 0 0 0 0 0", (limit.Cur-1<<30)/uint64(os.Getpagesize()))
	if got := room(fstest.MapFS{"proc/self/statm": {Data: statm}}, unix.RLIMIT_AS, 0); got>>20 != 1024-64 {
		t.Errorf("%d MiB are left of 1024", got>>20)
	}
}
