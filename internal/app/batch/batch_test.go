package batch

import (
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
)

// The command's scripts test whole batches.

func TestOutputName(t *testing.T) {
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
		if got := OutputName("out", c.in, c.format); got != filepath.Join("out", c.want) {
			t.Errorf("%s as %q is %s, want %s", c.in, c.format, got, c.want)
		}
	}
}

func TestShardsTakeEachFileOnce(t *testing.T) {
	var all []item
	for i := range 7 {
		all = append(all, item{in: strconv.Itoa(i)})
	}
	for count := 1; count < 10; count++ {
		var taken []string
		for index := range count {
			mine := share(all, option.Shard{Index: index, Count: count})
			if len(mine) > (len(all)+count-1)/count {
				t.Errorf("shard %d/%d takes %d files", index, count, len(mine))
			}
			for _, it := range mine {
				taken = append(taken, it.in)
			}
		}
		if slices.Sort(taken); !slices.Equal(taken, []string{"0", "1", "2", "3", "4", "5", "6"}) {
			t.Errorf("%d shards take %q", count, taken)
		}
	}
}
