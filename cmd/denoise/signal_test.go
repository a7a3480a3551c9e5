//go:build unix

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// waitForPartial returns once an output is under construction in folder. The
// probe for writability has such a name too, but it is gone at the second look.
func waitForPartial(t *testing.T, folder string) {
	t.Helper()
	var last string
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		found := strings.Join(partials(folder), "")
		if found != "" && found == last {
			return
		}
		last = found
	}
	t.Fatal("no output was begun")
}

func partials(folder string) []string {
	names, _ := filepath.Glob(filepath.Join(folder, ".*.partial"))
	return names
}

// endless are flags under which a 256² image outlasts any test.
var endless = []string{"-rho", "0.5", "-blur", "gaussian:3", "-tol", "1e-300", "-threads", "1"}

func writeNoisy(t *testing.T, name string, side int) {
	t.Helper()
	m := defaultImage()
	m.rows, m.cols = side, side
	must(t, m.write(name))
}

func TestSignalLeavesTheOldOutput(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		folder := t.TempDir()
		in, out := filepath.Join(folder, "in.png"), filepath.Join(folder, "out.png")
		writeNoisy(t, in, 256)
		must(t, os.WriteFile(out, []byte("old"), 0o666))
		var stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), "denoise", append([]string{"-in", in, "-out", out}, endless...)...)
		cmd.Stderr = &stderr
		must(t, cmd.Start())
		waitForPartial(t, folder)
		must(t, cmd.Process.Signal(signal))
		_ = cmd.Wait() // the code is checked below

		if code := cmd.ProcessState.ExitCode(); code != exitInterrupted || stderr.String() != "denoise: interrupted\n" {
			t.Errorf("%v: exit code %d with %q", signal, code, &stderr)
		}
		if data, _ := os.ReadFile(out); string(data) != "old" || len(partials(folder)) > 0 {
			t.Errorf("%v: the output holds %d bytes, beside %q", signal, len(data), partials(folder))
		}
	}
}

func TestHangupIsIgnoredUnderNohup(t *testing.T) {
	folder := t.TempDir()
	in, out := filepath.Join(folder, "pipe"), filepath.Join(folder, "out.png")
	must(t, exec.Command("mkfifo", in).Run())
	cmd := exec.CommandContext(t.Context(), "sh", "-c", `trap '' HUP; exec denoise -rho 0 -in "$0" -out "$1"`, in, out)
	must(t, cmd.Start())
	pipe, err := os.OpenFile(in, os.O_WRONLY, 0) // returns once the command has opened it
	must(t, err)
	must(t, cmd.Process.Signal(syscall.SIGHUP))
	photograph, err := os.ReadFile("../../testdata/noisy.png")
	must(t, err)
	_, err = pipe.Write(photograph)
	must(t, err)
	must(t, pipe.Close())
	must(t, cmd.Wait())
}

func TestInterruptEndsAWaitForASilentPipe(t *testing.T) {
	folder := t.TempDir()
	in := filepath.Join(folder, "pipe")
	must(t, exec.Command("mkfifo", in).Run())
	cmd := exec.CommandContext(t.Context(), "denoise", "-in", in, "-out", filepath.Join(folder, "out.png"))
	must(t, cmd.Start())
	pipe, err := os.OpenFile(in, os.O_WRONLY, 0) // returns once the command has opened it
	must(t, err)
	defer pipe.Close()
	must(t, cmd.Process.Signal(syscall.SIGINT))
	_ = cmd.Wait() // the code is checked below
	if code := cmd.ProcessState.ExitCode(); code != exitInterrupted {
		t.Errorf("exit code %d", code)
	}
}

func TestResumeAfterAKill(t *testing.T) {
	in, out := t.TempDir(), t.TempDir()
	writeNoisy(t, filepath.Join(in, "a.png"), 32)
	writeNoisy(t, filepath.Join(in, "b.png"), 1024)
	args := []string{"-in", in, "-out", out, "-rho", "0.3", "-threads", "1", "-resume"}
	cmd := exec.CommandContext(t.Context(), "denoise", args...)
	lines, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	_, err = bufio.NewReader(lines).ReadString('\n')
	must(t, err)
	waitForPartial(t, out)
	must(t, cmd.Process.Kill())
	_ = cmd.Wait() // it was killed
	if _, err := os.Stat(filepath.Join(out, "b.png")); err == nil {
		t.Error("an unfinished file has its final name")
	}

	writeNoisy(t, filepath.Join(in, "b.png"), 32)
	checkResumed(t, args, out)
}

// A limit on the size of files fails writes as a full disk does.
func TestResumeAfterAFullDisk(t *testing.T) {
	in, out := t.TempDir(), t.TempDir()
	writeNoisy(t, filepath.Join(in, "a.png"), 16)
	writeNoisy(t, filepath.Join(in, "b.png"), 128)
	args := []string{"-in", in, "-out", out, "-rho", "0", "-resume"}
	cmd := exec.Command("sh", append([]string{"-c", `ulimit -f 4; exec denoise "$@"`, "sh"}, args...)...)
	said, _ := cmd.CombinedOutput()
	failed := filepath.Join(out, "b.png")
	if cmd.ProcessState.ExitCode() != exitFailure || !bytes.Contains(said, fmt.Appendf(nil, "cannot write %s: ", failed)) {
		t.Errorf("%v with %q", cmd.ProcessState, said)
	}
	if _, err := os.Stat(failed); err == nil || len(partials(out)) > 0 {
		t.Error("an unfinished file was left")
	}
	checkResumed(t, args, out)
}

func checkResumed(t *testing.T, args []string, out string) {
	t.Helper()
	said, err := exec.Command("denoise", args...).CombinedOutput()
	if err != nil || !bytes.Contains(said, []byte("1 denoised, 1 skipped")) {
		t.Errorf("the second run said %q: %v", said, err)
	}
	if _, err := load(filepath.Join(out, "b.png")); err != nil || len(partials(out)) > 0 {
		t.Errorf("the second run left %q: %v", partials(out), err)
	}
}
