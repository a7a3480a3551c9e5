//go:build linux || darwin

package atomicfile

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestPermissionsSurvive(t *testing.T) {
	name := filepath.Join(t.TempDir(), "private")
	must(t, os.WriteFile(name, nil, 0o600))
	must(t, WriteBytes(name, []byte("new")))
	info, err := os.Stat(name)
	must(t, err)
	if info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v, want 0600", info.Mode())
	}
}

func TestLinksAreFollowed(t *testing.T) {
	folder := t.TempDir()
	must(t, os.MkdirAll(filepath.Join(folder, "real", "deep"), 0o777))
	must(t, os.Symlink("real/deep", filepath.Join(folder, "short")))
	must(t, os.Symlink("../target", filepath.Join(folder, "short", "link")))
	for _, contents := range []string{"while dangling", "over a file"} {
		must(t, WriteBytes(filepath.Join(folder, "short", "link"), []byte(contents)))
		wantContents(t, filepath.Join(folder, "real", "target"), contents)
	}
	wantEntries(t, folder, "real", "short")

	loop := filepath.Join(folder, "loop")
	must(t, os.Symlink("loop", loop))
	if Check(loop) == nil {
		t.Error("a link to itself passed as writable")
	}
}

func TestPipeIsWrittenNotReplaced(t *testing.T) {
	name := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(name, 0o600))
	must(t, Check(name))
	written := make(chan error)
	go func() { written <- WriteBytes(name, []byte("through")) }()
	wantContents(t, name, "through")
	must(t, <-written)
	info, err := os.Stat(name)
	must(t, err)
	if info.Mode().Type() != os.ModeNamedPipe {
		t.Errorf("the pipe became %v", info.Mode())
	}
}
