package child

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"
)

// TestMain lets the test binary stand in for a child that holds some mebibytes.
func TestMain(m *testing.M) {
	text, isChild := os.LookupEnv("CHILD_MEBIBYTES")
	if !isChild {
		os.Exit(m.Run())
	}
	size, err := strconv.Atoi(text)
	if err != nil {
		fmt.Fprint(os.Stderr, "first line\nno size\n\n")
		os.Exit(3)
	}
	held := bytes.Repeat([]byte{1}, size<<20)
	time.Sleep(200 * time.Millisecond)
	fmt.Print(len(held))
}

func hold(mebibytes string) (Result, error) {
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(os.Environ(), "CHILD_MEBIBYTES="+mebibytes, "GORACE=atexit_sleep_ms=0")
	return Run(cmd)
}

func TestPeakIsTheChildsOwn(t *testing.T) {
	if testing.Short() {
		t.Skip("measures other processes")
	}
	if runtime.GOOS != "linux" && runtime.GOOS != "darwin" {
		t.Skip("no peak memory on " + runtime.GOOS)
	}
	result, err := hold("64")
	if err != nil || string(result.Stdout) != "67108864" || result.PeakBytes < 64<<20 {
		t.Errorf("large child: %+v, %v", result, err)
	}
	parent := bytes.Repeat([]byte{1}, 128<<20)
	result, err = hold("1")
	if err != nil || result.PeakBytes < 1<<20 || result.PeakBytes > int64(len(parent))/2 {
		t.Errorf("small child of a large parent: %+v, %v", result, err)
	}
}

func TestFailureQuotesTheLastLine(t *testing.T) {
	if testing.Short() {
		t.Skip("measures other processes")
	}
	if _, err := hold("many"); err == nil || !strings.HasSuffix(err.Error(), "exit status 3: no size") {
		t.Errorf("got %v", err)
	}
}
