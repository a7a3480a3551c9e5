//go:build unix

package main

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"example.com/exactpath/internal/app/option"
)

// startView returns the command, once it has printed its address.
func startView(t *testing.T, env []string, args ...string) (cmd *exec.Cmd, address string) {
	t.Helper()
	cmd = exec.CommandContext(t.Context(), "denoise", append([]string{"view"}, args...)...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), new(bytes.Buffer)
	lines, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it
	address, err = bufio.NewReader(lines).ReadString('\n')
	must(t, err)
	if !regexp.MustCompile(`^http://127\.0\.0\.1:\d+/\w{26}/\n$`).MatchString(address) {
		t.Fatalf("the first line is %q", address)
	}
	return cmd, strings.TrimSpace(address)
}

func TestViewHandsItsAddressToTheBrowser(t *testing.T) {
	folder := t.TempDir()
	in := filepath.Join(folder, "in.png")
	browser, pipe := filepath.Join(folder, "browser"), filepath.Join(folder, "pipe")
	writeNoisy(t, in, 32)
	must(t, syscall.Mkfifo(pipe, 0o666))
	must(t, os.WriteFile(browser, []byte("#!/bin/sh\nprintf %s \"$1\" > \"$PIPE\"\n"), 0o777))
	for _, setting := range []string{browser, "no-such-browser:" + browser, "sh '" + browser + "' %s --other"} {
		_, address := startView(t, []string{"BROWSER=" + setting, "PIPE=" + pipe}, "-in", in)
		if opened, err := os.ReadFile(pipe); err != nil || string(opened) != address {
			t.Errorf("under %q, the browser got %q, %v", setting, opened, err)
		}
	}
}

func TestInterruptEndsViewAndItsSave(t *testing.T) {
	folder := t.TempDir()
	in, out := filepath.Join(folder, "in.png"), filepath.Join(folder, "out.png")
	writeNoisy(t, in, 96)
	must(t, os.WriteFile(out, []byte("old"), 0o666))
	cmd, address := startView(t, nil, append([]string{"-no-browser", "-in", in}, endless...)...)
	var response *http.Response
	for range 2 { // the first is asked whether to replace
		body := strings.NewReader(`{"rhos": [0.5], "name": "out.png", "replace": true}`)
		request, err := http.NewRequest(http.MethodPost, address+"save", body)
		must(t, err)
		request.Header.Set("Origin", "http://"+request.URL.Host)
		response, err = new(http.Transport).RoundTrip(request)
		must(t, err)
		defer response.Body.Close()
	}
	waitForPartial(t, folder)
	must(t, cmd.Process.Signal(syscall.SIGINT))
	_, cut := io.ReadAll(response.Body)
	_ = cmd.Wait() // the code is checked below

	if code := cmd.ProcessState.ExitCode(); code != exitInterrupted || cut == nil {
		t.Errorf("exit code %d with %q, and the answer ended with %v", code, cmd.Stderr, cut)
	}
	if data, _ := os.ReadFile(out); string(data) != "old" || len(partials(folder)) > 0 {
		t.Errorf("the output holds %d bytes, beside %q", len(data), partials(folder))
	}
}

func viewManual(t *testing.T) string {
	manual, err := os.ReadFile("../../docs/view.md")
	must(t, err)
	return string(manual)
}

func TestViewManualHasItsOwnFlags(t *testing.T) {
	manual := viewManual(t)
	for _, row := range new(option.Command).Table() {
		if row.Help == "" && !strings.Contains(manual, "| `-"+row.Name) {
			t.Errorf("no table has a row for -%s", row.Name)
		}
	}
}
