package atomicfile

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantContents(t *testing.T, name, want string) {
	t.Helper()
	if got, err := os.ReadFile(name); err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", name, got, err, want)
	}
}

func wantEntries(t *testing.T, folder string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(folder)
	must(t, err)
	var got []string
	for _, entry := range entries {
		got = append(got, entry.Name())
	}
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func TestNothingShowsBeforeCommit(t *testing.T) {
	folder := t.TempDir()
	name := filepath.Join(folder, "a")
	must(t, WriteBytes(name, []byte("old")))
	f, err := Create(name)
	must(t, err)
	_, err = f.WriteAt([]byte("new"), 0)
	must(t, err)
	wantContents(t, name, "old")
	must(t, f.Commit())
	must(t, f.Close())
	wantContents(t, name, "new")
	wantEntries(t, folder, "a")
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	folder := t.TempDir()
	name := filepath.Join(folder, "a")
	must(t, WriteBytes(name, []byte("old")))
	full := errors.New("disk full")
	err := Write(name, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<20))
		return errors.Join(err, full)
	})
	if !errors.Is(err, full) {
		t.Errorf("got %v, want the writer's error", err)
	}
	wantContents(t, name, "old")
	wantEntries(t, folder, "a")
}

func TestCheck(t *testing.T) {
	folder := t.TempDir()
	must(t, Check(filepath.Join(folder, strings.Repeat("n", 100))))
	wantEntries(t, folder)
	for name, cause := range map[string]string{
		folder:                               "it is a folder",
		filepath.Join(folder, "absent", "a"): "its folder does not exist",
	} {
		if err := Check(name); err == nil || err.Error() != "cannot write "+name+": "+cause {
			t.Errorf("Check(%s) = %v, want %q", name, err, cause)
		}
	}
}

func TestSweepRemovesOnlyAbandonedFiles(t *testing.T) {
	folder := t.TempDir()
	live, err := Create(filepath.Join(folder, "live"))
	must(t, err)
	defer live.Close()
	killed, foreign, oldForeign := hostPrefix()+"A"+suffix, prefix+"other-B"+suffix, prefix+"other-C"+suffix
	for _, name := range []string{killed, foreign, oldForeign, "user" + suffix} {
		must(t, os.WriteFile(filepath.Join(folder, name), nil, 0o666))
	}
	longAgo := time.Now().Add(-2 * foreignAge)
	must(t, os.Chtimes(filepath.Join(folder, oldForeign), longAgo, longAgo))

	Sweep(folder)
	must(t, live.Commit())
	wantEntries(t, folder, foreign, "live", "user"+suffix)
}

func TestWritersAndSweepersShareAFolder(t *testing.T) {
	folder := t.TempDir()
	name := filepath.Join(folder, "a")
	var writers sync.WaitGroup
	for letter := range byte(4) {
		writers.Go(func() {
			for range 10 {
				Sweep(folder)
				if err := WriteBytes(name, bytes.Repeat([]byte{'a' + letter}, 1000)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	got, err := os.ReadFile(name)
	must(t, err)
	wantContents(t, name, strings.Repeat(string(got[:1]), 1000))
	wantEntries(t, folder, "a")
}

func TestDiscardAll(t *testing.T) {
	folder := t.TempDir()
	must(t, WriteBytes(filepath.Join(folder, "whole"), nil))
	f, err := Create(filepath.Join(folder, "abandoned"))
	must(t, err)
	DiscardAll()
	if f.Commit() == nil {
		t.Error("a discarded file was committed")
	}
	wantEntries(t, folder, "whole")
}
