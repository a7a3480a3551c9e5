package group

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/internal/engine"
)

const stride, slice, depth = 43, 43 * 43, 12

var shapes = []Shape{
	{Patch: engine.Point{8, 8, 1}, Search: engine.Point{32, 32, 1}},
	{Patch: engine.Point{4, 4, 4}, Search: engine.Point{16, 8, 8}},
	{Patch: engine.Point{8, 4, 2}, Search: engine.Point{16, 16, 3}},
	{Patch: engine.Point{4, 8, 2}, Search: engine.Point{32, 16, 2}},
}

// The patch whose group is sought.
const at = 4*slice + 17*stride + 18

func eachShape(t *testing.T, check func(*testing.T, *Filter)) {
	for _, s := range shapes {
		t.Run(fmt.Sprint(s), func(t *testing.T) { check(t, &Filter{Layout: s.In(engine.Point{1, stride, slice})}) })
	}
}

// offsetIn returns that of sample i of a box.
func offsetIn(box engine.Point, i int) int {
	return i%box[0] + i/box[0]%box[1]*stride + i/box[0]/box[1]*slice
}

func noise(seed uint64) []float32 {
	rng, image := rand.New(rand.NewPCG(seed, 1)), make([]float32, depth*slice)
	for i := range image {
		image[i] = float32(rng.NormFloat64()) + float32(i%stride/9)
	}
	return image
}

func (f *Filter) rowsOf(image []float32, members []int32) *mat.Dense {
	m := mat.NewDense(len(members), Samples, nil)
	m.Apply(func(k, i int, _ float64) float64 { return float64(image[int(members[k])+offsetIn(f.Patch, i)]) }, m)
	return m
}

func checkMatch(t *testing.T, f *Filter) {
	image, before := noise(1), f.Search[engine.Z]/2
	image[at-3*stride] = float32(math.NaN())
	distance := func(other int32) float64 {
		var d mat.Dense
		d.Sub(f.rowsOf(image, []int32{other}), f.rowsOf(image, []int32{at}))
		if norm := mat.Norm(&d, 2); !math.IsNaN(norm) {
			return norm
		}
		return math.Inf(1)
	}
	var want []int32
	for i := range f.Search.Product() {
		want = append(want, int32(at+offsetIn(f.Search, i)-before*slice-f.Search[engine.Y]/2*stride-f.Search[engine.X]/2))
	}
	slices.SortFunc(want, func(a, b int32) int { return cmp.Compare(distance(a), distance(b)) })
	var g Group
	if !f.Match(&g, image, at, before) || !slices.Equal(g[:], slices.Sorted(slices.Values(want[:Size]))) {
		t.Errorf("got %v, want %v", g, want[:Size])
	}
	var apart []int32
	for _, other := range want {
		if !slices.ContainsFunc(apart, func(nearer int32) bool { return (nearer-other)%slice == 0 }) {
			apart = append(apart, other)
		}
	}
	if f.Apart = true; !f.Match(&g, image, at, before) || !slices.Equal(g[:], slices.Sorted(slices.Values(apart[:Size]))) {
		t.Errorf("apart: got %v, want %v", g, apart[:Size])
	}
	f.Apart = false
	if clear(image); !f.Match(&g, image, at, before) || !slices.Contains(g[:], at) {
		t.Errorf("on a flat image, got %v", g)
	}
	for i := range image {
		image[i] = float32(math.NaN())
	}
	room := engine.Point{f.Patch[engine.X] + 6, f.Patch[engine.Y] + 3, f.Patch[engine.Z]}
	for i := range room.Product() {
		image[at+offsetIn(room, i)] = 0
	}
	if f.Match(&g, image, at, before) || f.Match(&g, image, at-1, before) {
		t.Error("28 patches made a group")
	}
}

// checkApply states Θ without centring the patches.
func checkApply(t *testing.T, f *Filter) {
	const variance = 0.7
	pilot, data, g := noise(2), noise(3), new(Group)
	f.Match(g, pilot, at, f.Search[engine.Z]/2)
	x := f.rowsOf(pilot, g[:])
	var a, theta, filtered mat.Dense
	a.Mul(x, x.T())
	for i := range Size {
		a.Set(i, i, a.At(i, i)+Samples*variance)
	}
	if err := a.Inverse(&a); err != nil {
		t.Fatal(err)
	}
	theta.Apply(func(i, j int, v float64) float64 {
		return float64(identity[i][j]) - Samples*variance*(v-mat.Sum(a.RowView(i))*mat.Sum(a.RowView(j))/mat.Sum(&a))
	}, &a)
	filtered.Mul(&theta, f.rowsOf(data, g[:]))
	got, want := make([]float32, len(data)), make([]float64, len(data))
	f.Apply(got, pilot, data, g, variance)
	for k, at := range g {
		weight := 1 / mat.Norm(theta.RowView(k), 2)
		for i, v := range filtered.RawRowView(k) {
			want[int(at)+offsetIn(f.Patch, i)] += weight * v
		}
		if !(math.Abs(float64(f.Weights[k])/weight-1) < 1e-5) {
			t.Fatalf("patch %d has the weight %g, want %g", k, f.Weights[k], weight)
		}
	}
	for i := range want {
		if !(math.Abs(float64(got[i])-want[i]) < 1e-3) {
			t.Fatalf("sample %d is %g, want %g", i, got[i], want[i])
		}
	}
}

func TestMatchFindsTheNearest(t *testing.T)  { eachShape(t, checkMatch) }
func TestApplyIsTheDenseFilter(t *testing.T) { eachShape(t, checkApply) }

func BenchmarkGroup(b *testing.B) {
	for _, s := range shapes[:2] {
		f, image, sum, g := &Filter{Layout: s.In(engine.Point{1, stride, slice})}, noise(1), noise(2), new(Group)
		b.Run(fmt.Sprint("match", s.Patch), func(b *testing.B) {
			for b.Loop() {
				f.Match(g, image, at, s.Search[engine.Z]/2)
			}
		})
		b.Run(fmt.Sprint("apply", s.Patch), func(b *testing.B) {
			for b.Loop() {
				f.Apply(sum, image, image, g, 1)
			}
		})
	}
}
