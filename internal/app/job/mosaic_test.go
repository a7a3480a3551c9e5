package job

import (
	"image"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/tvpath"
)

func TestMosaicInTilesIsTheWhole(t *testing.T) {
	p := imgio.Page{Rows: 181, Cols: 163, Channels: gray, Sample: imgio.Uint8}
	job := jobFor(t, apptest.Noisy(p, 1, 1).Save(t, "raw.tif", p))
	job.Bayer, job.Rho, job.Crop, job.NoData = "BGGR", []float64{0.01}, image.Rect(1, 3, 162, 180), "128"
	want, _ := solveWhole(t, job)
	made := must(job.cramped(t.Context(), 70))
	if off := distance(load(t, job.Out), want); made.Status != tvpath.Optimal || made.Tiles < 3 || off > 1.001/255 {
		t.Errorf("%s in %d tiles: off by %g", made.Status, made.Tiles, off)
	}
}

func TestMosaicIsItsFourPlanesSolvedApart(t *testing.T) {
	for _, size := range []image.Point{{12, 10}, {11, 9}, {2, 3}} {
		for pattern, rhos := range map[string][4]float64{"RGGB": {0.01, 0.05, 0.05, 0.2}, "GBRG": {0.05, 0.2, 0.01, 0.05}} {
			p := imgio.Page{Rows: size.Y, Cols: size.X, Channels: gray, Sample: imgio.Float64}
			input := apptest.Noisy(p, 1, 1)
			job := jobFor(t, input.Save(t, "raw.npy", p))
			job.Bayer, job.Rho = pattern, []float64{0.01, 0.05, 0.2}
			got, _ := solveWhole(t, job)
			for site, rho := range rhos {
				take := func(mosaic []float64) (plane []float64) {
					for i, v := range mosaic {
						if i/size.X%2 == site/2 && i%size.X%2 == site%2 {
							plane = append(plane, v)
						}
					}
					return plane
				}
				plane := tvpath.Image{Rows: (size.Y + 1 - site/2) / 2, Cols: (size.X + 1 - site%2) / 2, Planes: [][]float64{take(input[0][0])}}
				want := must(tvpath.Solve(t.Context(), plane, rho, tvpath.Settings{}))
				if off := farthest(take(got[0][0]), want.Image.Planes[0]); off > 1e-12 {
					t.Errorf("%s of %v, site %d: off by %g", pattern, size, site, off)
				}
			}
		}
	}
}
