package output

import (
	"path/filepath"
	"testing"

	"example.com/exactpath/imgio"
)

func TestNameIn(t *testing.T) {
	for _, c := range []struct {
		in     string
		format imgio.Format
		want   string
	}{
		{"in/a.TIFF", "", "a.TIFF"},
		{"in/a.TIFF", imgio.TIFF, "a.TIFF"},
		{"in/a.b.jpeg", imgio.PNG, "a.b.png"},
		{"in/m31.fits.gz", "", "m31.fits.gz"},
		{"in/m31.fits.gz", imgio.NPY, "m31.npy"},
		{"in/t1.nii.gz", "", "t1.nii.gz"},
		{"in/t1.nii.gz", imgio.NIfTI, "t1.nii"},
		{"in/tilts.st", imgio.MRC, "tilts.st"},
		{"in/emd_1.map.gz", imgio.NIfTIGzip, "emd_1.nii.gz"},
		{"in/a.webp", "", "a.png"},
		{"in/scan.001", "", "scan.001.tif"},
	} {
		if got := NameIn("out", c.in, c.format); got != filepath.Join("out", c.want) {
			t.Errorf("%s as %q is %s, want %s", c.in, c.format, got, c.want)
		}
	}
}
