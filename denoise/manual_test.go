package denoise_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
)

func TestTheManualsProgramRunsOutsideTheModule(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program")
	}
	read := func(name string) []byte {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	root, err := filepath.Abs("..")
	program := regexp.MustCompile("(?s)```go\n(.*?)```").FindSubmatch(read("../docs/library.md"))[1]
	noisy, sums := read("../testdata/format1/colour.png"), read("../go.sum")
	t.Chdir(t.TempDir())
	if err := errors.Join(err, os.WriteFile("main.go", program, 0o666), os.WriteFile("noisy.png", noisy, 0o666), os.WriteFile("go.sum", sums, 0o666)); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{
		{"mod", "init", "example.com/mine"},
		{"mod", "edit", "-replace", "example.com/exactpath=" + root, "-require", "example.com/exactpath@v0.0.0"},
		{"run", "-mod=mod", "."}, // go mod tidy would fetch what the libraries' own tests need
	} {
		if said, err := exec.CommandContext(t.Context(), "go", args...).CombinedOutput(); err != nil {
			t.Fatalf("go %v: %v\n%s", args, err, said)
		}
	}
	if clean := read("clean.png"); len(clean) == 0 || len(clean) >= len(noisy) {
		t.Errorf("%d bytes from %d", len(clean), len(noisy))
	}
}
