package suggest

import (
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/sys/hugepage"
)

// reblur holds the operator and the buffers that give Ku for one size of plane.
type reblur struct {
	k               *blur.Operator[float64]
	filled, blurred []float64
}

// reblurBytes returns what one holds for a problem with a blur.
func reblurBytes(p engine.Problem) int64 {
	return blur.Bytes(p.Blur, p.Box().Size()) + 8*int64(p.Box().Len())
}

// apply returns Ku. The last valid pixel before a missing one stands in for it.
func (r *reblur) apply(p engine.Problem, u []float64, threads int) (_ []float64, err error) {
	if p.Blur == nil {
		return u, nil
	}
	if r.k == nil {
		if r.k, err = blur.New[float64](p.Blur, p.Box().Size(), threads); err != nil {
			return nil, err
		}
		r.blurred = hugepage.Make[float64](len(u))
	}
	if slices.ContainsFunc(u, func(v float64) bool { return !engine.Finite(v) }) {
		last := u[max(slices.IndexFunc(u, engine.Finite), 0)]
		r.filled = append(r.filled[:0], u...)
		for i, v := range u {
			if engine.Finite(v) {
				last = v
			}
			r.filled[i] = last
		}
		u = r.filled
	}
	r.k.Apply(r.blurred, u)
	return r.blurred, nil
}
