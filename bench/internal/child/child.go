// Package child runs a process and measures its time and memory.
package child

import (
	"bytes"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// Result is what a finished process printed and used.
type Result struct {
	Stdout []byte
	// Elapsed is the wall-clock time of the whole process.
	Elapsed time.Duration
	// PeakBytes is its largest resident size, or 0 where the system does not tell.
	PeakBytes int64
}

// Run starts cmd, whose Stdout and Stderr it sets, and waits for it. If the
// process fails, the error ends with the last line of its standard error.
func Run(cmd *exec.Cmd) (Result, error) {
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return Result{}, err
	}
	peak := watchMemory(cmd.Process.Pid)
	err := cmd.Wait()
	result := Result{Stdout: stdout.Bytes(), Elapsed: time.Since(start)}
	result.PeakBytes = peak(cmd.ProcessState)
	if err == nil || errors.Is(err, exec.ErrWaitDelay) { // it succeeded, and left a helper running
		return result, nil
	}
	if said := LastLine(stderr.Bytes()); said != "" {
		err = fmt.Errorf("%w: %s", err, said)
	}
	return result, fmt.Errorf("%s: %w", filepath.Base(cmd.Path), err)
}

// LastLine returns the last line of output that is not blank.
func LastLine(output []byte) string {
	text := strings.TrimSpace(string(output))
	return strings.TrimSpace(text[strings.LastIndexByte(text, '\n')+1:])
}
