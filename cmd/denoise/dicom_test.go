package main

import (
	"os/exec"
	"path/filepath"
	"testing"

	"example.com/exactpath/internal/sys/python"
)

// TestDICOM has pydicom and dcmtk write the inputs, and dcm2niix confirm the geometry.
func TestDICOM(t *testing.T) {
	if testing.Short() {
		t.Skip("starts the command dozens of times")
	}
	t.Parallel()
	interpreter, err := python.Find(t.Context(), "pydicom", "nibabel", "scipy")
	if err != nil {
		t.Skip(err)
	}
	for _, tool := range []string{"dcm2niix", "dcmcjpeg"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(err)
		}
	}
	script, err := filepath.Abs(filepath.Join("testdata", "meaning", "dicom.py"))
	must(t, err)
	cmd := exec.CommandContext(t.Context(), interpreter, "-B", script)
	cmd.Dir = t.TempDir()
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
