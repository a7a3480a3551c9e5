package pivot

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Both systems must solve [H Uᵀ; U 0] after any run of updates. The sweep has no
// other witness, since a tracker quietly replaces one that drifts.
func TestSystemsSolveAfterUpdates(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	vector := func(n int) []float64 {
		v := make([]float64, n)
		for j := range v {
			v[j] = random.NormFloat64()
		}
		return v
	}
	for n := 2; n < 15; n++ {
		var p Program
		v := vector(n)
		for j := range n { // H = I + vvᵀ
			row := floats.ScaleTo(make([]float64, n), v[j], v)
			row[j]++
			p.H, p.A = append(p.H, Pack(row)), append(p.A, Pack(vector(n)))
		}
		p.A[0], p.B = Row{Index: []int{1}, Value: []float64{-3}}, make([]float64, n)
		md, err := Prepare(t.Context(), p)
		if err != nil || !md.Definite() {
			t.Fatal(n, err)
		}
		null, _ := newNullSpace(t.Context(), md, nil)
		for _, s := range []system{md.inverse.clone(), null} {
			var active []int
			for step := range 40 {
				i, ok := random.IntN(n-1), false
				if place := slices.Index(active, i); place >= 0 {
					ok, active = s.release(place, make([]float64, n)), slices.Delete(active, place, place+1)
				} else {
					ok, active = s.add(md.rows[i]), append(active, i)
				}
				rx, rb := vector(n), vector(len(active))
				given := rb
				if step%2 == 0 {
					given, rb = nil, make([]float64, len(active))
				}
				dx, dy, got := make([]float64, n), make([]float64, len(active)), make([]float64, n)
				s.solve(dx, dy, rx, given)
				multiply(got, md.h, dx)
				for place, i := range active {
					md.rows[i].AddTo(got[:n], dy[place])
					got = append(got, md.rows[i].Dot(dx))
				}
				if want := append(rx, rb...); !ok || !floats.EqualApprox(got, want, 1e-9) {
					t.Fatalf("%T, n = %d, step %d: %t, %g, want %g", s, n, step, ok, got, want)
				}
			}
		}
	}
}
