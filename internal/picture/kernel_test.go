package picture

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
)

// saveKernel writes a kernel of 5×7×3 samples, whose three slices could pass for colours.
func saveKernel(t *testing.T, name string) (path string, pix []float64) {
	t.Helper()
	var pages apptest.Stack
	for i := range 105 {
		pix = append(pix, float64(1+i%11))
	}
	for slice := range slices.Chunk(pix, 35) {
		pages = append(pages, [][]float64{slice})
	}
	return pages.Save(t, name, imgio.Page{Rows: 7, Cols: 5, Channels: []imgio.Channel{imgio.Gray}, Sample: imgio.Float32}), pix
}

func TestKernelOfSeveralPages(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"k.tif", "k.nii", "k.mrc", "k.npy", "k.fits"} {
		var c option.Command
		path, pix := saveKernel(t, name)
		c.Blur, c.Volume = path, true
		if err := LoadKernel(t.Context(), &c); err != nil {
			t.Fatal(err)
		}
		if size := blur.Size(c.Kernel); size != (engine.Point{5, 7, 3}) || !slices.Equal(c.Kernel.Pix, pix) {
			t.Errorf("%s: the kernel is %v: %v", name, size, c.Kernel.Pix)
		}
		c.Volume = false
		if err := LoadKernel(t.Context(), &c); name == "k.tif" && (err == nil || !strings.Contains(err.Error(), "3 slices needs -volume")) {
			t.Errorf("%s without -volume: %v", name, err)
		}
	}
}

func TestKernelOfAnotherVoxelSize(t *testing.T) {
	t.Parallel()
	withStep := func(step float32) string { // a NIfTI header has pixdim at byte 76, and its unit at 123
		const micron = 3
		path, _ := saveKernel(t, "k.nii")
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		binary.LittleEndian.PutUint32(data[76+3*4:], math.Float32bits(step))
		data[123], path = micron, filepath.Join(t.TempDir(), "k.nii")
		if err := os.WriteFile(path, data, 0o666); err != nil {
			t.Fatal(err)
		}
		return path
	}
	for step, warnings := range map[float32]int{2: 0, 2.02: 0, 0.5: 1} {
		c := option.Command{In: withStep(2)}
		c.Blur, c.Volume, c.Border = withStep(step), true, option.Mirror
		if err := LoadKernel(t.Context(), &c); err != nil {
			t.Fatal(err)
		}
		f, err := Open(t.Context(), c)
		if err != nil {
			t.Fatal(err)
		}
		if f.Close(); len(f.Warnings) != warnings || warnings > 0 && !strings.Contains(f.Warnings[0], "apart along Z") {
			t.Errorf("a step of %g for 2 gives the warnings %q", step, f.Warnings)
		}
	}
}
