// Package benchtest holds what the benchmarks share: running peers and the
// project's own commands as measured processes.
package benchtest

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"testing"

	"example.com/exactpath/bench/internal/child"
	"example.com/exactpath/internal/sys/python"
)

// Python returns an interpreter that has the modules, or skips, saying so.
func Python(tb testing.TB, modules ...string) string {
	tb.Helper()
	interpreter, err := python.Find(tb.Context(), modules...)
	if err != nil {
		tb.Skip(err)
	}
	return interpreter
}

// Run runs a program to its end and fails if it does.
func Run(tb testing.TB, program string, args ...string) child.Result {
	tb.Helper()
	result, err := child.Run(exec.CommandContext(tb.Context(), program, args...))
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

// RunJSON is Run, and decodes the last line that the program prints into report.
// A peer should time its own call and print that, leaving out its start-up.
func RunJSON(tb testing.TB, report any, program string, args ...string) child.Result {
	tb.Helper()
	result := Run(tb, program, args...)
	if err := json.Unmarshal([]byte(child.LastLine(result.Stdout)), report); err != nil {
		tb.Fatalf("%s printed %q: %v", program, result.Stdout, err)
	}
	return result
}

// Build compiles cmd/name into a temporary folder and returns the program's path.
func Build(tb testing.TB, name string) string {
	tb.Helper()
	dir := tb.TempDir()
	Run(tb, "go", "build", "-o", dir, "example.com/exactpath/cmd/"+name)
	return filepath.Join(dir, name)
}
