package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"example.com/exactpath/internal/sys/python"
)

// TestOtherProgramsConfirmTheMeaning runs the scripts of testdata/meaning, in which GDAL,
// astropy, tifffile, Pillow and ImageJ read what the command wrote.
func TestOtherProgramsConfirmTheMeaning(t *testing.T) {
	if testing.Short() {
		t.Skip("starts the command hundreds of times")
	}
	interpreter, err := python.Find(t.Context(), "osgeo", "astropy", "tifffile", "PIL", "nibabel", "mrcfile")
	if err != nil {
		t.Skip(err)
	}
	for _, tool := range []string{"javac", "jpegtran"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(err)
		}
	}
	if _, err := os.Stat("/usr/share/java/ij.jar"); err != nil {
		t.Skip("needs Debian's ImageJ: ", err)
	}
	for _, name := range []string{"missing", "astronomy", "conversions", "microscopy", "ome", "photographs", "volumes"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			script, err := filepath.Abs(filepath.Join("testdata", "meaning", name+".py"))
			if err != nil {
				t.Fatal(err)
			}
			cmd := exec.CommandContext(t.Context(), interpreter, "-B", script)
			cmd.Dir = t.TempDir()
			if out, err := cmd.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
}
