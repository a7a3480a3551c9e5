package imgio

import (
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/internal/codec"
)

// oblique is a left-handed map, turned about Z, with steps of 0.5, 0.75 and 2 mm.
var oblique = codec.Affine{{0.3, -0.6, 0, 10}, {0.4, 0.45, 0, -20}, {0, 0, -2, 30}}

// specimen returns a picture that has all that a description can say.
func specimen(s Sample, leading ...codec.Axis) (p picture) {
	page := codec.Page{
		Rows: 18, Cols: 21, Channels: codec.GrayOnly, Sample: codec.Sample(s),
		Calibration: codec.Calibration{Linear: codec.Linear{Scale: 0.5, Offset: -10}, Unit: "HU"},
	}
	pages := slices.Repeat([]codec.Page{page}, (&codec.Shape{Axes: leading}).Count(codec.CountsPages))
	codec.Calibrate(pages, codec.Described, 0.5, 0.75, "mm", leading...)
	shape := pages[0].Shape
	if shape.Affine = new(oblique); shape.Find('C').Length > 0 {
		shape.Names = []string{"DAPI", "GFP"}
	}
	for i := range pages {
		p.pages, p.planes = append(p.pages, newPage(&pages[i], nil)), append(p.planes, newPlanes(1, page.Rows*page.Cols))
		for k := range p.planes[i][0] {
			p.planes[i][0][k] = float64(10*i+k%page.Cols/8) / p.pages[i].Scale()
		}
	}
	return p
}

// through writes p in a format, and reads it back. It fails if the format refuses.
func (p picture) through(t *testing.T, f Format) (_ picture, notes string, ok bool) {
	t.Helper()
	if _, err := Check(f, p.pages); err != nil {
		return p, "", false
	}
	if !f.IsStore() {
		data, w, err := p.encode(t, f, WriteOptions{Quality: 100, Threads: 1}, math.MaxInt32)
		return must(decode(t, must(data, err)(t)))(t), strings.Join(w.Notes(), "; "), true
	}
	path := filepath.Join(t.TempDir(), "a."+string(f))
	must(0, os.Mkdir(path, 0o700))(t)
	w := must(NewStoreWriter(path, p.pages, WriteOptions{}))(t)
	for _, planes := range p.planes {
		must(0, w.Write(t.Context(), planes))(t)
	}
	must(0, w.Close())(t)
	return must(load(t, path))(t), strings.Join(w.Notes(), "; "), true
}

// physical returns the values of each page, which are sorted since formats differ in their order.
func (p picture) physical() (pages [][]float64) {
	for i, page := range p.pages {
		var values []float64
		for _, v := range p.planes[i][0] {
			if v = page.Number(v); page.Calibrated() {
				v = page.source.Calibration.At(v)
			}
			values = append(values, v)
		}
		pages = append(pages, values)
	}
	slices.SortFunc(pages, slices.Compare)
	return pages
}

// facts returns what a picture says of itself, under the words by which a note names each.
func (p picture) facts() map[codec.Kind]string {
	page := &p.pages[0].source
	shape, facts := page.Shape, map[codec.Kind]string{codec.KindUnit: page.Calibration.Unit}
	size, unit := page.Voxel()
	for i := range size {
		size[i] = codec.Axis{Spacing: size[i], Unit: unit}.SpacingIn("mm")
	}
	if size[0] > 0 {
		facts[codec.KindResolution] = fmt.Sprintf("%.2g", size[:2]) // JPEG has whole dots in an inch
	}
	if size[2] > 0 && shape.Find('Z').Length > 1 {
		facts[codec.KindSpacing] = fmt.Sprintf("%.6g", size[2])
	}
	if interval := shape.Find('T').Seconds(); interval > 0 {
		facts[codec.KindInterval] = fmt.Sprintf("%.6g", interval)
	}
	if shape.Basis == codec.Described {
		var axes []string
		for _, a := range shape.Leading() {
			axes = append(axes, fmt.Sprintf("%c%d", a.Name, a.Length))
		}
		if slices.Sort(axes); len(axes) > 1 {
			facts[codec.KindAxes] = strings.Join(axes, " ")
		}
	}
	if shape.Affine != nil {
		facts[codec.KindAffine] = fmt.Sprintf("%.4f", *shape.Affine)
	}
	facts[codec.KindNames] = strings.Join(shape.Names, " ")
	return facts
}

// assertKeptOrNamed converts p, and returns the copy if the format holds it.
func assertKeptOrNamed(t *testing.T, what string, p picture, depth Sample, f Format) (_ picture, ok bool) {
	t.Helper()
	asked := p
	if depth != 0 {
		asked = p.cropped(p.pages[0].Bounds(), depth)
		for i := range asked.pages {
			if p.pages[i].Sample.IsFloat() {
				asked.pages[i] = asked.pages[i].WithRange(slices.Min(p.planes[0][0])-1, slices.Max(p.planes[0][0])+240)
			}
		}
	}
	got, notes, ok := asked.through(t, f)
	if !ok {
		return got, false
	}
	has := got.facts()
	for kind, fact := range p.facts() {
		if fact != "" && has[kind] != fact && !strings.Contains(notes, string(kind)) {
			t.Errorf("%s: %s was %q and is %q; notes: %s", what, kind, fact, has[kind], notes)
		}
	}
	if !p.pages[0].Calibrated() {
		return got, true
	}
	values := got.physical()
	if _, formula, named := strings.Cut(notes, "a sample n stands for "); named {
		var l codec.Linear
		_, _ = fmt.Sscanf(formula, "%g·n%g", &l.Scale, &l.Offset) // there may be no offset
		for _, page := range values {
			for i, n := range page {
				page[i] = l.At(n)
			}
		}
	}
	tolerance := 0x1p-22 * max(100, slices.Max(values[0])) // of float32, and of a note's digits
	switch level := asked.pages[0].Step() * p.pages[0].Scale() * math.Abs(p.pages[0].source.Calibration.Scale); {
	case f == JPEG:
		tolerance += 2 * level
	case depth != 0:
		tolerance += level / 2
	}
	if off := distance(values, p.physical()); off > tolerance {
		t.Errorf("%s: the physical values are off by %g, not %g at most; notes: %s", what, off, tolerance, notes)
	}
	return got, true
}

func TestEveryPairOfFormatsKeepsTheMeaningOrNamesTheLoss(t *testing.T) {
	z := codec.Axis{Name: 'Z', Length: 3, Spacing: 2, Unit: "mm"}
	times, dyes := codec.Axis{Name: 'T', Length: 2, Spacing: 1500, Unit: "ms"}, codec.Axis{Name: 'C', Length: 2}
	specimens := map[string]picture{
		"a slice": specimen(Uint8), "a float slice": specimen(Float32), "ZYX": specimen(Int16, z),
		"TZYX": specimen(Float32, times, z), "TZCYX": specimen(Uint16, times, z, dyes),
	}
	negative := specimen(Uint16)
	negative.pages[0].source.Inverted, specimens["white as zero"] = true, negative
	var all []Format
	for _, e := range formats {
		if e.codec.Create != nil && !e.codec.Gzipped && !e.codec.Bilevel {
			all = append(all, e.format)
		}
	}
	for _, from := range all {
		t.Run(string(from), func(t *testing.T) {
			t.Parallel()
			pairs := map[Format]bool{}
			for name, p := range specimens {
				p, ok := assertKeptOrNamed(t, name, p, 0, from)
				for _, to := range all {
					for _, depth := range []Sample{0, Uint8, Uint16, Float32} {
						if ok && (depth != Uint8 || len(p.pages) == 1) {
							_, held := assertKeptOrNamed(t, fmt.Sprintf("%s to %s as %v", name, to, depth), p, depth, to)
							pairs[to] = pairs[to] || held
						}
					}
				}
			}
			for _, to := range all {
				if !pairs[to] {
					t.Errorf("nothing was converted to %s", to)
				}
			}
		})
	}
}

func TestNIfTIFollowsTheAffineThroughACropAndAPage(t *testing.T) {
	p := specimen(Int16, codec.Axis{Name: 'T', Length: 2}, codec.Axis{Name: 'Z', Length: 3, Spacing: 2, Unit: "mm"})
	p = p.cropped(image.Rect(3, 2, 15, 9), Int16)
	for _, c := range []struct{ first, end, slice int }{{0, 6, 0}, {5, 6, 2}, {1, 3, 1}} {
		got, _, _ := picture{p.pages[c.first:c.end], p.planes[c.first:c.end]}.through(t, NIfTI)
		if want := fmt.Sprintf("%.4f", oblique.From([3]float64{3, 2, float64(c.slice)})); got.facts()[codec.KindAffine] != want {
			t.Errorf("pages %v: the affine is %s, want %s", c, got.facts()[codec.KindAffine], want)
		}
	}
	got, notes, _ := picture{p.pages[2:4], p.planes[2:4]}.through(t, NIfTI)
	if got.facts()[codec.KindAffine] != "" || !strings.Contains(notes, string(codec.KindAffine)) {
		t.Errorf("pages of two volumes have the affine %q; notes: %s", got.facts()[codec.KindAffine], notes)
	}
}

func TestTheAffineFollowsRenamedAxes(t *testing.T) {
	path := writeFile(t, filepath.Join(t.TempDir(), "a.nii"), specimen(Int16, codec.Axis{Name: 'Z', Length: 3}).bytes(t, NIfTI))
	read := func(axes string) picture {
		return must(readAll(t, must(Open(t.Context(), path, ReadOptions{Axes: axes}))(t)))(t)
	}
	for axes, steps := range map[string][3]float64{"ZYX": {0.5, 0.75, 2}, "YZX": {0.5, 2, 0.75}, "XYZ": {2, 0.75, 0.5}} {
		a := read(axes).pages[0].source.Shape.Affine
		if a == nil || !near(a.Step(0), steps[0]) || !near(a.Step(1), steps[1]) || !near(a.Step(2), steps[2]) {
			t.Errorf("%s: the affine is %v, want steps of %v", axes, a, steps)
		}
	}
	if _, notes, _ := read("TYX").through(t, TIFF); !strings.Contains(notes, string(codec.KindAffine)) {
		t.Errorf("slices that are read as times: notes %q", notes)
	}
}
