package refine

import (
	"math"
	"slices"
	"testing"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/suggest/noise"
)

const sigma = 0.1

// imageFor returns a noisy picture or phantom, whose guide has a fifth of the noise.
func imageFor(size engine.Point, zWeight float64) Image {
	clean := engine.Problem{Plane: synth.Camera(size[engine.Y], size[engine.X])}
	if size[engine.Z] > 1 {
		clean = synth.Phantom(size[engine.Z], size[engine.Y], size[engine.X], 1, 1)
	}
	noisy, guide, bounds := synth.Gaussian(clean.Plane, sigma, 1), synth.Gaussian(clean.Plane, sigma/5, 2), clean.Box()
	m := Image{Bounds: bounds, ZWeight: zWeight, Threads: 1, Planes: []Plane{{Model: noise.Model{Sigma: sigma}, Strength: 1}}}
	m.Read = func(box engine.Box, w, u [][]float64) error {
		for at := range box.Rows() {
			copy(w[0][box.Index(at):][:box[engine.X].Len()], noisy.Pix[bounds.Index(at):])
			copy(u[0][box.Index(at):][:box[engine.X].Len()], guide.Pix[bounds.Index(at):])
		}
		return nil
	}
	return m
}

// refined runs over so many shares of the rows, and checks that each keeps within its reach.
func refined(t *testing.T, m Image, shares int) []float64 {
	got, read, emitted := make([]float64, m.Bounds.Len()), m.Read, 0
	for i := range shares {
		rows := m.Bounds[engine.Y].Share(i, shares)
		m.Read = func(box engine.Box, w, u [][]float64) error {
			if !box.In(m.Bounds.With(engine.Y, m.Reach(rows))) {
				t.Errorf("%v lies beyond the reach of %v", box, rows)
			}
			return read(box, w, u)
		}
		err := m.Run(t.Context(), rows, func(box engine.Box, planes [][]float64) error {
			for at := range box.Rows() {
				emitted += copy(got[m.Bounds.Index(at):][:box[engine.X].Len()], planes[0][box.Index(at):])
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if emitted != len(got) {
		t.Errorf("%d of %d samples were emitted", emitted, len(got))
	}
	return got
}

// The slow twin of the tiles is one window over the whole image.
func TestTilesLeaveNoSeam(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	t.Parallel()
	for _, size := range []engine.Point{{70, 572, 1}, {572, 70, 1}, {40, 1027, 1}, {125, 20, 12}, {20, 70, 12}, {24, 24, 33}} {
		m := imageFor(size, 1)
		whole := newWindow(m)
		if err := whole.refine(t.Context(), m.Bounds); err != nil {
			t.Fatal(err)
		}
		got := refined(t, m, 1)
		if m.Threads = 3; !slices.Equal(got, refined(t, m, 2)) {
			t.Errorf("%v: the threads or the shares change the result", size)
		}
		// A seam would be a cut that is off by a good part of the error that is left, a quarter of σ. A volume's margins are narrower.
		most := 0.04
		if size[engine.Z] > 1 {
			most = 0.08
		}
		for axis, length := range size {
			cuts := make([]float64, length)
			for i, want := range whole.layers[0].guide {
				at := engine.Point{i % size[engine.X], i / size[engine.X] % size[engine.Y], i / size[engine.X] / size[engine.Y]}
				off := (got[i] - want) / sigma
				cuts[at[axis]] += off * off * float64(length) / float64(len(got))
			}
			if worst := math.Sqrt(slices.Max(cuts)); !(worst < most) {
				t.Errorf("%v: a cut across axis %d is off by %.3f σ", size, axis, worst)
			}
		}
	}
}

func TestEveryDepthIsSearchedWithinItsBounds(t *testing.T) {
	t.Parallel()
	for depth := 2; depth <= 12; depth++ {
		for _, zWeight := range []float64{0, 0.1, 16} {
			m := imageFor(engine.Point{17, 14, depth}, zWeight)
			m.Planes[0].ZCorrelation = float64(depth%3) / 3
			noisy, guide := make([]float64, m.Bounds.Len()), make([]float64, m.Bounds.Len())
			if err := m.Read(m.Bounds, [][]float64{noisy}, [][]float64{guide}); err != nil {
				t.Fatal(err)
			}
			for i, v := range refined(t, m, 1) {
				if v == guide[i] || !(math.Abs(v-guide[i]) < 4*sigma) {
					t.Fatalf("%d slices at weight %g: sample %d is %g, and its guide %g", depth, zWeight, i, v, guide[i])
				}
			}
		}
	}
}

func TestPatchSumsAreThePlainOnes(t *testing.T) {
	t.Parallel()
	for _, patch := range []engine.Point{square, slab, cube} {
		w := newWindow(imageFor(engine.Point{9, 10, 7}, 1))
		w.size, w.patch = w.Bounds.Size(), patch
		w.stride = w.strides(w.size)
		image := make([]float32, w.size[engine.Z]*w.stride[engine.Z])
		w.eachSample(func(i, at int) { image[at] = float32(i * i % 101) })
		for _, way := range []int{1, -1} {
			got := slices.Clone(image)
			w.sumPatches(got, way)
			w.eachSample(func(i, at int) {
				var want float32
				for row := range (engine.Box{{}, {To: w.patch[engine.Y]}, {To: w.patch[engine.Z]}}).Rows() {
					for x := range w.patch[engine.X] {
						if j := at + way*(row[engine.Z]*w.stride[engine.Z]+row[engine.Y]*w.stride[engine.Y]+x); j >= 0 && j < len(image) {
							want += image[j]
						}
					}
				}
				if got[at] != want {
					t.Errorf("%v, way %d: sum %d is %g, want %g", w.patch, way, i, got[at], want)
				}
			})
		}
	}
}
