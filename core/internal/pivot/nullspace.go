package pivot

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/num/dense"
	"example.com/exactpath/qrupdate"
)

// nullSpace solves with [H Uᵀ; U 0] through the QR factorisation of Uᵀ and a
// basis Y of U's null space with YᵀHY = I. H need be definite on Y alone, and
// every update costs O(n²).
type nullSpace struct {
	md         *Prepared
	qr         *qrupdate.QR
	basis      [][]float64
	spare      [][]float64
	w, hx, rhs []float64
}

// newNullSpace factorises the wanted rows. It returns those that proved
// independent, followed by an anchor for each flat direction left among them.
func newNullSpace(ctx context.Context, md *Prepared, wanted []int) (ns *nullSpace, active []int) {
	n := md.n
	ns = &nullSpace{md: md, qr: qrupdate.New(n), w: make([]float64, n), hx: make([]float64, n), rhs: make([]float64, n)}
	ns.qr.Tolerance = dependence
	for _, i := range wanted {
		if ctx.Err() == nil && ns.append(md.rows[i]) {
			active = append(active, i)
		}
	}
	var flat [][]float64
	for j := len(active); j < n; j++ {
		flat = append(flat, slices.Clone(ns.qr.Q(j)))
	}
	flat = ns.conjugate(ctx, flat)
	ns.qr.Tolerance = forcedDependence
	for len(flat) > 0 && ctx.Err() == nil {
		z := flat[0]
		flat = flat[1:]
		anchor := md.m + indexOfLargest(z)
		eliminate(flat, z, md.rows[anchor])
		eliminate(ns.basis, z, md.rows[anchor])
		if ns.append(md.rows[anchor]) {
			active = append(active, anchor)
		}
	}
	ns.qr.Tolerance = dependence
	return ns, active
}

// conjugate moves the curved part of the span of rest to the basis, by
// Gram–Schmidt in H's inner product, the most curved first. It returns the flat part.
func (ns *nullSpace) conjugate(ctx context.Context, rest [][]float64) [][]float64 {
	curvature := make([]float64, len(rest))
	for k, z := range rest {
		if ctx.Err() == nil {
			curvature[k] = ns.curvature(z)
		}
	}
	var flat [][]float64
	for len(rest) > 0 && ctx.Err() == nil {
		p := floats.MaxIdx(curvature)
		z := rest[p]
		rest, curvature = slices.Delete(rest, p, p+1), slices.Delete(curvature, p, p+1)
		if !ns.admit(z) {
			flat = append(flat, z)
			continue
		}
		for k, other := range rest {
			if shared := dense.Dot(ns.hx, other); shared != 0 {
				dense.Axpy(-shared, z, other)
				curvature[k] -= shared * shared
			}
		}
	}
	return flat
}

// curvature returns zᵀHz, and leaves Hz in hx.
func (ns *nullSpace) curvature(z []float64) float64 {
	multiply(ns.hx, ns.md.h, z)
	return dense.Dot(z, ns.hx)
}

// admit scales z and takes it into the basis, unless its curvature is within
// the rounding of H or of z. It leaves Hz in hx.
func (ns *nullSpace) admit(z []float64) bool {
	var noise float64
	for j, d := range ns.md.diagonal {
		noise += (Rounding*d + flatCurvature*ns.md.hSize) * z[j] * z[j]
	}
	curvature := ns.curvature(z)
	if curvature <= noise {
		return false
	}
	floats.Scale(1/math.Sqrt(curvature), z)
	floats.Scale(1/math.Sqrt(curvature), ns.hx)
	ns.basis = append(ns.basis, z)
	return true
}

func (ns *nullSpace) append(a Row) bool {
	clear(ns.rhs)
	a.AddTo(ns.rhs, 1)
	return ns.qr.Append(ns.rhs) == nil
}

// descend adds to dx the step within the null space that solves H dx = rx there.
// It leaves out any part of rx below the noise, or a path at rest would creep on.
func (ns *nullSpace) descend(dx, rx []float64, noise float64) (moved bool) {
	for _, y := range ns.basis {
		if w := dense.Dot(y, rx); w*w > noise*noise*dense.Dot(y, y) {
			dense.Axpy(w, y, dx)
			moved = true
		}
	}
	return moved
}

// unbalanced sets rhs to rx − H dx.
func (ns *nullSpace) unbalanced(dx, rx []float64) []float64 {
	multiply(ns.rhs, ns.md.h, dx)
	return floats.SubTo(ns.rhs, rx, ns.rhs)
}

func (ns *nullSpace) solve(dx, dy, rx, rb []float64) {
	clear(dx)
	rest := rx
	if rb != nil {
		ns.qr.LeastNorm(dx, rb)
		rest = ns.unbalanced(dx, rx)
	}
	// A second pass makes up for any conjugacy that the basis has lost.
	noise := solveNoise * floats.Norm(rest, 2)
	for pass := 0; pass < 2 && ns.descend(dx, rest, noise); pass++ {
		rest, noise = ns.unbalanced(dx, rx), 10*max(noise, solveNoise*ns.md.curvatureBound(dx))
	}
	ns.qr.LeastSquares(dy, rest)
}

// add reflects the basis so that one column alone moves a, and drops that column.
func (ns *nullSpace) add(a Row) bool {
	if len(ns.basis) == 0 || !ns.append(a) {
		return false
	}
	w := ns.w[:len(ns.basis)]
	for k, y := range ns.basis {
		w[k] = a.Dot(y)
	}
	p, length := indexOfLargest(w), floats.Norm(w, 2)
	w[p] += math.Copysign(length, w[p])
	mirror := ns.rhs
	clear(mirror)
	for k, y := range ns.basis {
		if w[k] != 0 {
			dense.Axpy(w[k], y, mirror)
		}
	}
	for k, y := range ns.basis {
		if w[k] != 0 && k != p {
			dense.Axpy(-w[k]/(length*math.Abs(w[p])), mirror, y)
		}
	}
	ns.spare = append(ns.spare, ns.basis[p])
	ns.basis = slices.Delete(ns.basis, p, p+1)
	return true
}

func (ns *nullSpace) release(place int, ray []float64) bool {
	_, k := ns.qr.Dims()
	unit := ns.w[:k]
	clear(unit)
	unit[place] = 1
	ns.qr.LeastNorm(ray, unit)

	// The basis drifts out of the null space. Projecting with Q, which does not,
	// keeps that drift out of the ray, from which it would return magnified.
	along := ns.rhs
	clear(along)
	ns.flatten(along, ray)
	for j := k; j < len(ray); j++ {
		dense.Axpy(dense.Dot(ns.qr.Q(j), along), ns.qr.Q(j), ray)
	}
	ns.flatten(ray, ray)
	if len(ns.spare) == 0 {
		ns.spare = append(ns.spare, make([]float64, len(ray)))
	}
	z := ns.spare[len(ns.spare)-1]
	if copy(z, ray); !ns.admit(z) {
		return false
	}
	ns.spare = ns.spare[:len(ns.spare)-1]
	ns.qr.Delete(place)
	return true
}

// flatten adds to dz the step within the null space that leaves z least curved.
func (ns *nullSpace) flatten(dz, z []float64) {
	multiply(ns.hx, ns.md.h, z)
	for _, y := range ns.basis {
		dense.Axpy(-dense.Dot(y, ns.hx), y, dz)
	}
}

// exchange drops the active row at place and appends a. A flat ray is the one
// that the dropped row held; with none, a lies in the active rows' span. On
// failure the factorisation is spoilt.
func (ns *nullSpace) exchange(place int, a Row, ray []float64) bool {
	if ray != nil {
		eliminate(ns.basis, ray, a)
	}
	ns.qr.Delete(place)
	ns.qr.Tolerance = forcedDependence
	defer func() { ns.qr.Tolerance = dependence }()
	return ns.append(a)
}

// eliminate adds to each vector the multiple of z that makes it orthogonal to a.
func eliminate(vectors [][]float64, z []float64, a Row) {
	pivot := a.Dot(z)
	for _, y := range vectors {
		if w := a.Dot(y); w != 0 {
			dense.Axpy(-w/pivot, z, y)
		}
	}
}

func indexOfLargest(v []float64) int {
	best := 0
	for j, a := range v {
		if math.Abs(a) > math.Abs(v[best]) {
			best = j
		}
	}
	return best
}
