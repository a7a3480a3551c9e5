package job

import (
	"io/fs"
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
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/internal/simulate"
)

func namesHotPixels(remarks []string) bool {
	return slices.ContainsFunc(remarks, func(remark string) bool { return strings.Contains(remark, "-hot-pixels") })
}

func TestHotPixelsAreAdvisedAndFilledAlikeInTilesAndShards(t *testing.T) {
	const rows, cols = 150, 141
	stars := func(kind int, page uint64) []float64 {
		p := synth.Gaussian(simulate.Sharp[kind].Shoot(3, rows, cols, nil).Clean[0], 0.02, page)
		p = simulate.CosmicRays(simulate.HotPixels(p, 40, 10, 1), 4*(1-kind), 10, page)
		return p.Pix
	}
	salted := func(seed uint64) []float64 {
		return simulate.SaltAndPepper(synth.Quantise(synth.Gaussian(synth.Camera(rows, cols), 0.01, seed), 8), 0.1, seed).Pix
	}
	for name, c := range map[string]struct {
		pages    apptest.Stack
		channels []imgio.Channel
		bayer    string
	}{
		"stack":  {apptest.Stack{{stars(0, 1)}, {stars(0, 2)}, {stars(0, 3)}}, gray, ""},
		"mosaic": {apptest.Stack{{stars(1, 1)}}, gray, "RGGB"},
		"colour": {apptest.Stack{{salted(1), salted(2), salted(3)}}, rgb, ""},
	} {
		t.Run(name, func(t *testing.T) {
			job := jobFor(t, c.pages.Save(t, "in.tif", imgio.Page{Rows: rows, Cols: cols, Channels: c.channels, Sample: imgio.Float32}))
			job.Rho, job.Bayer = []float64{0}, c.bayer
			if _, plain := solveWhole(t, job); !namesHotPixels(plain.Notes) {
				t.Errorf("the notes are %q", plain.Notes)
			}
			job.HotPixels = true
			want, whole := solveWhole(t, job)
			if *whole.HotPixels < 36*len(c.pages) || namesHotPixels(whole.Warnings) {
				t.Errorf("%d filled, with the warnings %q", *whole.HotPixels, whole.Warnings)
			}
			job.Threads = 1
			if tiled := must(job.cramped(t.Context(), 40)); *tiled.HotPixels != *whole.HotPixels || distance(load(t, job.Out), want) > 1e-6 {
				t.Errorf("in tiles, %d filled, not %d; off by %g", *tiled.HotPixels, *whole.HotPixels, distance(load(t, job.Out), want))
			}
			shardAll(t, job, 3, 0, 1, 2)
			if merged := must(mergeOf(job).Merge(t.Context())); *merged.HotPixels != *whole.HotPixels || distance(load(t, job.Out), want) > 1e-6 {
				t.Errorf("in shards, %d filled, not %d; off by %g", *merged.HotPixels, *whole.HotPixels, distance(load(t, job.Out), want))
			}
		})
	}
}

func TestSharpDetailIsKeptWithAWarning(t *testing.T) {
	text := simulate.Sharp[3].Shoot(2, 120, 120, nil).Noisy[0]
	job := jobFor(t, apptest.Stack{{text.Pix}}.Save(t, "in.png", imgio.Page{Rows: 120, Cols: 120, Channels: gray, Sample: imgio.Uint8}))
	job.Rho, job.HotPixels = []float64{0}, true
	if _, made := solveWhole(t, job); *made.HotPixels > 0 || !namesHotPixels(made.Warnings) {
		t.Errorf("%d filled, with the warnings %q", *made.HotPixels, made.Warnings)
	}
}

func TestHotPixelsSurviveOddPages(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {1, 300}, {300, 2}, {5, 5}, {20, 20}} {
		for _, value := range []float64{0, math.MaxFloat32, math.Inf(1)} {
			p := synth.Gaussian(engine.Plane{Rows: size[0], Cols: size[1], Pix: make([]float64, size[0]*size[1])}, 1, 1)
			for i := 1; i < len(p.Pix); i += 3 {
				p.Pix[i] = value
			}
			job := jobFor(t, apptest.Stack{{p.Pix}, {p.Pix}}.Save(t, "in.tif", imgio.Page{Rows: p.Rows, Cols: p.Cols, Channels: gray, Sample: imgio.Float32}))
			job.Rho, job.HotPixels = []float64{0}, true
			if _, err := job.Run(t.Context()); err != nil {
				t.Errorf("%v with %g: %v", size, value, err)
			}
		}
	}
}

func TestHotPixelsAreEvidentOnlyWhereTheCorpusHasThem(t *testing.T) {
	corpus := os.Getenv("EXACTPATH_CORPUS")
	if corpus == "" || testing.Short() {
		t.Skip("needs EXACTPATH_CORPUS, and is not short")
	}
	spoilt := []string{"faults/hot_black.tif", "faults/hot_quiet.tif", "faults/salt_pepper.png", "faults/salt_pepper2.png", "mended/hot.fits", "mended/three_dyes.tif"}
	for _, folder := range []string{"faults", "mended", "instruments", "volumes", "photos", "clean"} {
		_ = fs.WalkDir(os.DirFS(corpus), folder, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return nil
			}
			f, err := picture.Open(t.Context(), option.Command{In: filepath.Join(corpus, name)})
			if err != nil { // a table, or a note
				return nil
			}
			defer f.Close()
			evident := slices.ContainsFunc(f.Channels, func(c *picture.Channel) bool {
				found, err := c.Pages[0].SurveyHot(t.Context())
				return err == nil && found.Evident
			})
			if evident != slices.Contains(spoilt, name) {
				t.Errorf("%s: evident %v", name, evident)
			}
			return nil
		})
	}
}
