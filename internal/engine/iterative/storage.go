package iterative

import (
	"unsafe"

	"example.com/exactpath/internal/sys/hugepage"
)

type float interface{ float32 | float64 }

// storage is the memory of both precisions. A float32 plane is the first half of
// the float64 one, so a change of precision allocates nothing and leaves no
// garbage, and until then the other half is never touched.
type storage struct {
	u, right, down, w     []float64
	slope, gradient, work []float64 // only with a blur
	weights
}

func newStorage(m *checkedProblem) *storage {
	size, shift := m.Rows*m.stride, 0
	plane := func() []float64 {
		// Planes at the same place in their pages would evict each other from the cache.
		shift += 72
		return hugepage.Make[float64](size + shift)[shift:]
	}
	s := &storage{u: plane(), right: plane(), down: plane(), w: plane(), weights: newWeights(m)}
	if m.Blur != nil {
		s.slope, s.gradient, s.work = plane(), plane(), plane()
	}
	return s
}

// view returns a plane as the same number of values of type T.
func view[T float](plane []float64) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(plane))), len(plane))
}

// widen converts the planes that carry the iteration from float32 to float64.
func (s *storage) widen() {
	for _, plane := range [][]float64{s.u, s.right, s.down, s.slope} {
		narrow := view[float32](plane)
		for i := len(plane) - 1; i >= 0; i-- {
			plane[i] = float64(narrow[i])
		}
	}
	clear(s.w)
	clear(s.gradient)
	clear(s.work)
}
