package iterative

import (
	"unsafe"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/engine/exact"
	"example.com/exactpath/internal/engine/iterative/rowstep"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/internal/sys/parallel"
)

type float interface{ float32 | float64 }

// Bytes bounds a Solver's memory, without its input and output, from the problem's shape and model.
func Bytes(p engine.Problem) int64 {
	if !p.IsVolume() {
		const bytesPerPixel = 104 // of the largest model
		return bytesPerPixel * int64(p.Rows) * int64(p.Cols)
	}
	const both = 4 + 8 // bytes of a value that each precision keeps for itself
	stride := int64(rowstep.Stride(p.Cols))
	plane, depth := int64(p.Rows)*stride, int64(passDepth(p))
	carried := int64(p.Slices)*depth + int64(parallel.Threads(0))*(depth*stripRows+scratchRows)
	bytes := (5*8+4*4)*plane + both*carried*stride // u, w and the flows; the metric and the edges' weights
	if p.Blur == nil {
		return bytes + exact.Bytes(p) // which solves the flat end of a volume in pieces
	}
	if size := p.Box().Size(); blur.Check(p.Blur, size) == nil {
		bytes += 2 * blur.Bytes(p.Blur, size) // for each precision, and for the kernel's norm
	}
	return bytes + (3*8+4)*plane // the slope, its gradient and the work; the slope's weight
}

// storage is the memory of both precisions. A float32 plane is the first half of
// the float64 one, so a change of precision allocates nothing and leaves no
// garbage, and until then the other half is never touched.
type storage struct {
	u, right, down, w     []float64
	deep                  []float64 // only in a volume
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
	if m.IsVolume() {
		s.deep = plane()
	}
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
	for _, plane := range [][]float64{s.u, s.right, s.down, s.deep, s.slope} {
		narrow := view[float32](plane)
		for i := len(plane) - 1; i >= 0; i-- {
			plane[i] = float64(narrow[i])
		}
	}
	clear(s.w)
	clear(s.gradient)
	clear(s.work)
}
