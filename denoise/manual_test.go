package denoise_test

import (
	"errors"
	"math"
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
	roughness := func(name string) (sum float64) {
		red := samples(t, name)
		for i, v := range red[1:] {
			sum += math.Abs(v - red[i])
		}
		return sum
	}
	if before, after := roughness("noisy.png"), roughness("clean.png"); !(after > 0 && after < before/2) {
		t.Errorf("the steps between neighbours went from %g to %g", before, after)
	}
}
