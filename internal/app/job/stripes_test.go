package job

import (
	"image"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/simulate"
	"example.com/exactpath/tvpath"
)

// stripedStack returns noisy pages like p, without and with some stripes.
func stripedStack(p imgio.Page, count int, kinds ...simulate.Stripes) (plain, striped apptest.Stack) {
	plain, striped = make(apptest.Stack, count), make(apptest.Stack, count)
	for i := range count {
		var m simulate.Image
		for c := range p.Channels {
			m = append(m, synth.Gaussian(synth.Scene(p.Rows, p.Cols, 1), 0.02, uint64(10*i+c)))
			plain[i] = append(plain[i], m[c].Pix)
		}
		for k, s := range kinds {
			m = s.Add(m, uint64(k), i)
		}
		for _, plane := range m {
			striped[i] = append(striped[i], plane.Pix)
		}
	}
	return plain, striped
}

func unstriping(t *testing.T, pages apptest.Stack, p imgio.Page, lines string) Job {
	job := jobFor(t, pages.Save(t, "striped.tif", p))
	job.Stripes, job.Rho = lines, []float64{0}
	return job
}

func rmsBetween(pages, other apptest.Stack) (sum float64) {
	a, b := slices.Concat(slices.Concat(pages...)...), slices.Concat(slices.Concat(other...)...)
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return math.Sqrt(sum / float64(len(a)))
}

func stripesAdvised(made *report.Report) string {
	for _, note := range made.Notes {
		if _, rest, found := strings.Cut(note, "smoothing leaves; -stripes "); found {
			return strings.Fields(rest)[0]
		}
	}
	return ""
}

func TestStripesAreSharedOrEachPagesOwn(t *testing.T) {
	p := imgio.Page{Rows: 100, Cols: 120, Channels: gray, Sample: imgio.Float32}
	plain, striped := stripedStack(p, 20, simulate.Stripes{Fixed: 0.02}, simulate.Stripes{Rows: true, Own: 0.02})
	job := unstriping(t, striped, p, option.Both)
	all, made := solveWhole(t, job)
	if before, after := rmsBetween(striped, plain), rmsBetween(all, plain); after > before/3 {
		t.Errorf("of %.4f, %.4f is left", before, after)
	}
	for _, lines := range []*report.Lines{made.ColumnStripes, made.RowStripes} {
		if math.Abs(float64(lines.RMS)-0.02) > 0.004 {
			t.Errorf("reported %+v for offsets of 0.02", lines)
		}
	}
	job.Page, job.Crop, job.Threads = new(7), image.Rect(31, 20, 51, 21), 1
	if part, _ := solveWhole(t, job); farthest(part[0][0], all[7][0][20*p.Cols+31:]) > 0 {
		t.Error("a crop of one page differs from the whole")
	}
}

func TestStripesInTilesAndShards(t *testing.T) {
	for name, change := range map[string]func(*Job){
		"colour": func(*Job) {},
		"volume": func(j *Job) { j.Volume, j.ZWeight = true, new(0.5) },
		"mosaic": func(j *Job) { j.Bayer, j.Crop = "RGGB", image.Rect(3, 1, 62, 64) },
		"refine": func(j *Job) { j.Refine, j.Page = true, new(1) },
		"rho 0":  func(j *Job) { j.Rho = []float64{0} },
	} {
		t.Run(name, func(t *testing.T) {
			p := imgio.Page{Rows: 66, Cols: 64, Channels: gray, Sample: imgio.Float32}
			if name == "colour" {
				p.Channels = rgb
			}
			_, striped := stripedStack(p, 2, simulate.Stripes{Fixed: 0.01, Dead: 3}, simulate.Stripes{Rows: true, Own: 0.03, Dead: 3})
			striped[1][0][700] = math.NaN()
			job := unstriping(t, striped, p, option.Both)
			job.Rho = []float64{0.01}
			change(&job)
			want, whole := solveWhole(t, job)
			shardAll(t, job, 3, 2, 0, 1)
			merged := must(mergeOf(job).Merge(t.Context()))
			if d := distance(load(t, job.Out), want); d > 1e-5 {
				t.Errorf("the merge is %g from the whole", d)
			}
			if *merged.ColumnStripes != *whole.ColumnStripes || *merged.RowStripes != *whole.RowStripes || whole.RowStripes.Filled == 0 {
				t.Errorf("the merge reports %+v, and the whole %+v", merged.RowStripes, whole.RowStripes)
			}
			tiles := must(job.cramped(t.Context(), 56))
			if d := distance(load(t, job.Out), want); d > 1e-5+min(float64(tiles.Bound), 0.002) {
				t.Errorf("the tiles are %g from the whole, and proved to %g", d, tiles.Bound)
			}
		})
	}
}

func TestStripesSpareClippedAreasAndCounts(t *testing.T) {
	p := imgio.Page{Rows: 128, Cols: 128, Channels: gray, Sample: imgio.Float32}
	_, striped := stripedStack(p, 1, simulate.Stripes{Fixed: 0.03})
	pix := striped[0][0]
	for i := range pix {
		if pix[i] = max(pix[i]-0.3, 1e-4*float64(1+i%7)); i < 30*p.Cols {
			pix[i] = 2
		}
	}
	job := unstriping(t, striped, p, option.Columns)
	job.Noise, job.Offset, job.Gain = tvpath.Poisson, new(0.0), 0.01
	got, made := solveWhole(t, job)
	if made.ColumnStripes.RMS == 0 || slices.Min(got[0][0]) != 0 || farthest(got[0][0][:30*p.Cols], pix) > 0 {
		t.Errorf("removed %+v; the least count is %g, and the saturated part moved by %g",
			made.ColumnStripes, slices.Min(got[0][0]), farthest(got[0][0][:30*p.Cols], pix))
	}
}

func TestNoteNamesTheStripes(t *testing.T) {
	p := imgio.Page{Rows: 128, Cols: 128, Channels: gray, Sample: imgio.Float32}
	columns, rows := simulate.Stripes{Fixed: 0.02}, simulate.Stripes{Rows: true, Own: 0.02}
	for _, c := range []struct {
		kinds       []simulate.Stripes
		given, want string
	}{
		{nil, "", ""},
		{[]simulate.Stripes{columns}, "", option.Columns},
		{[]simulate.Stripes{columns}, option.Columns, ""},
		{[]simulate.Stripes{{Rows: true, Dead: 1}}, "", option.Rows},
		{[]simulate.Stripes{columns, rows}, "", option.Both},
		{[]simulate.Stripes{columns, rows}, option.Rows, option.Both},
		{[]simulate.Stripes{{Bad: 2, BadOffset: 0.3}, {Rows: true, Bad: 2, BadOffset: 0.3}}, "", ""}, // a grid
	} {
		_, striped := stripedStack(p, 1, c.kinds...)
		if _, made := solveWhole(t, unstriping(t, striped, p, c.given)); stripesAdvised(made) != c.want {
			t.Errorf("%+v under %q: the notes are %q, want one for %q", c.kinds, c.given, made.Notes, c.want)
		}
	}
}
