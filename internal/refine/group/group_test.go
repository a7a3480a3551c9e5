package group

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

const stride = 2*Reach + Side + 3

func noise(seed uint64) []float32 {
	rng, image := rand.New(rand.NewPCG(seed, 1)), make([]float32, stride*stride)
	for i := range image {
		image[i] = float32(rng.NormFloat64()) + float32(i%stride/9)
	}
	return image
}

func rowsOf(image []float32, members []int32) *mat.Dense {
	m := mat.NewDense(len(members), area, nil)
	m.Apply(func(k, i int, _ float64) float64 { return float64(image[int(members[k])+i/Side*stride+i%Side]) }, m)
	return m
}

func checkMatch(t *testing.T) {
	const at = (Reach+1)*stride + Reach + 2
	f, image := &Filter{Stride: stride}, noise(1)
	image[at-3*stride] = float32(math.NaN())
	distance := func(other int32) float64 {
		var d mat.Dense
		d.Sub(rowsOf(image, []int32{other}), rowsOf(image, []int32{at}))
		if norm := mat.Norm(&d, 2); !math.IsNaN(norm) {
			return norm
		}
		return math.Inf(1)
	}
	var want []int32
	for i := range candidates {
		want = append(want, int32(at+(i/window-Reach)*stride+i%window-Reach))
	}
	slices.SortFunc(want, func(a, b int32) int { return cmp.Compare(distance(a), distance(b)) })
	var g Group
	if !f.Match(&g, image, at) || !slices.Equal(g[:], slices.Sorted(slices.Values(want[:Size]))) {
		t.Errorf("got %v, want %v", g, want[:Size])
	}
	if clear(image); !f.Match(&g, image, at) || !slices.Contains(g[:], at) {
		t.Errorf("on a flat image, got %v", g)
	}
	for i := range image {
		if y, x := i/stride-at/stride, i%stride-at%stride; min(y, x) < 0 || max(y, x) > Side+3 {
			image[i] = float32(math.NaN())
		}
	}
	if f.Match(&g, image, at) || f.Match(&g, image, at-1) {
		t.Error("25 patches made a group")
	}
}

// checkApply states Θ without centring the patches.
func checkApply(t *testing.T) {
	const variance = 0.7
	f, pilot, data, g := &Filter{Stride: stride}, noise(2), noise(3), new(Group)
	f.Match(g, pilot, Reach*stride+Reach)
	x := rowsOf(pilot, g[:])
	var a, theta, filtered mat.Dense
	a.Mul(x, x.T())
	for i := range Size {
		a.Set(i, i, a.At(i, i)+area*variance)
	}
	if err := a.Inverse(&a); err != nil {
		t.Fatal(err)
	}
	theta.Apply(func(i, j int, v float64) float64 {
		return float64(identity[i][j]) - area*variance*(v-mat.Sum(a.RowView(i))*mat.Sum(a.RowView(j))/mat.Sum(&a))
	}, &a)
	filtered.Mul(&theta, rowsOf(data, g[:]))
	got, want := make([]float32, len(data)), make([]float64, len(data))
	f.Apply(got, pilot, data, g, variance)
	for k, at := range g {
		weight := 1 / mat.Norm(theta.RowView(k), 2)
		for i, v := range filtered.RawRowView(k) {
			want[int(at)+i/Side*stride+i%Side] += weight * v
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

func TestMatchFindsTheNearest(t *testing.T)  { checkMatch(t) }
func TestApplyIsTheDenseFilter(t *testing.T) { checkApply(t) }

func BenchmarkGroup(b *testing.B) {
	f, image, sum, g := &Filter{Stride: stride}, noise(1), noise(2), new(Group)
	b.Run("match", func(b *testing.B) {
		for b.Loop() {
			f.Match(g, image, Reach*stride+Reach)
		}
	})
	b.Run("apply", func(b *testing.B) {
		for b.Loop() {
			f.Apply(sum, image, image, g, 1)
		}
	})
}
