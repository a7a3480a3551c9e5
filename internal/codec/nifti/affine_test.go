package nifti

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/exactpath/internal/codec"
)

func blankHeader() header {
	return header{codec.Fields{Data: make([]byte, version2.size)}, version2}
}

func TestTheQformMatchesTheSform(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 200 {
		source := blankHeader()
		q := [4]float64{random.NormFloat64() * float64(i%3), random.NormFloat64(), random.NormFloat64(), random.NormFloat64()} // with half turns
		norm := math.Hypot(math.Hypot(q[0], q[1]), math.Hypot(q[2], q[3]))
		source.Set(source.quaternion, q[1]/norm, q[2]/norm, q[3]/norm, 10, -20, 30)
		source.Set(source.pixdim, float64(i%2*2-1), 0.5, 0.75, 2)
		want, h := source.qform(), blankHeader()
		h.setAffine(want)
		for k := range 12 {
			if got := h.qform(); h.sform() != want || h.Int(h.qformCode) != scanner || math.Abs(got[k/4][k%4]-want[k/4][k%4]) > 1e-9 {
				t.Fatalf("the qform is %v, want %v", got, want)
			}
		}
	}
}

func TestShearedSlicesHaveNoQform(t *testing.T) {
	want, h := codec.Affine{{1, 0, 0, 0}, {0, 1, 0.5, 0}, {0, 0, 2, 0}}, blankHeader()
	if h.setAffine(want); *h.affine() != want || h.Int(h.qformCode) != 0 {
		t.Errorf("the map is %v, and the qform's code %d", h.affine(), h.Int(h.qformCode))
	}
}
