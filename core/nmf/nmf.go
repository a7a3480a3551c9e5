// Package nmf factorises a matrix into non-negative parts, by alternating
// non-negative least squares along exact penalty paths.
package nmf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/internal/gram"
	"example.com/exactpath/core/nnls"
	"example.com/exactpath/internal/num/dense"
	"example.com/exactpath/internal/sys/parallel"
	"example.com/exactpath/qrupdate"
)

// Settings tune a factorisation. The zero value, like nil, gives the defaults.
type Settings struct {
	// Tolerance ends the work when a sweep lowers the residual by less than this
	// share of ‖X‖. The default is 1e-6.
	Tolerance float64
	// MaxSweeps limits the sweeps. The default is 500.
	MaxSweeps int
	// Seed chooses the random start.
	Seed uint64
	// Threads limits the goroutines. The default is one for each core. The
	// result does not depend on it.
	Threads int
	// Progress, if set, is called after each sweep.
	Progress func(sweeps int, residual float64)
}

// Result is a factorisation X ≈ VW.
type Result struct {
	V, W *mat.Dense
	// Residual is ‖X − VW‖ in the Frobenius norm.
	Residual float64
	Sweeps   int
	// Converged reports whether Tolerance was met before MaxSweeps ran out.
	Converged bool
}

// Factorize seeks non-negative V and W that minimise ‖X − VW‖, where V has rank
// columns. The problem is not convex, so the minimum is only local.
//
// Each sweep solves exactly for W and then for V. Each half of a sweep inverts one
// rank×rank matrix, which all of that half's paths share.
func Factorize(ctx context.Context, x mat.Matrix, rank int, settings *Settings) (*Result, error) {
	s := *cmp.Or(settings, &Settings{})
	if err := validate(x, rank, s); err != nil {
		return nil, err
	}
	rows, columns := mat.DenseCopyOf(x), mat.DenseCopyOf(x.T())
	m, n := rows.Dims()
	vT, w := mat.NewDense(rank, m, nil), mat.NewDense(rank, n, nil)
	random := rand.New(rand.NewPCG(s.Seed, 0))

	res := &Result{W: w, Residual: math.Inf(1)}
	enough := cmp.Or(s.Tolerance, 1e-6) * mat.Norm(rows, 2)
	for !res.Converged && res.Sweeps < cmp.Or(s.MaxSweeps, 500) {
		revive(vT, random)
		if err := fit(ctx, w, vT, columns, s.Threads); err != nil {
			return nil, err
		}
		revive(w, random)
		if err := fit(ctx, vT, w, rows, s.Threads); err != nil {
			return nil, err
		}
		before := res.Residual
		res.Residual = residual(rows, vT, w)
		res.Converged = before-res.Residual <= enough
		if res.Sweeps++; s.Progress != nil {
			s.Progress(res.Sweeps, res.Residual)
		}
	}
	res.V = mat.DenseCopyOf(vT.T())
	return res, nil
}

func validate(x mat.Matrix, rank int, s Settings) error {
	if x == nil {
		return errors.New("nmf: there is no X")
	}
	if m, n := x.Dims(); rank < 1 || rank > min(m, n) {
		return fmt.Errorf("nmf: a matrix of %d×%d has no factors of rank %d", m, n, rank)
	}
	if sum := mat.Sum(x); math.IsNaN(sum - sum) {
		return errors.New("nmf: X holds a NaN or an infinity")
	}
	if !(s.Tolerance >= 0) || s.MaxSweeps < 0 {
		return errors.New("nmf: Tolerance and MaxSweeps must not be negative")
	}
	return nil
}

// revive draws each row of zeros afresh. Left alone, such a part would never be
// used again, and the next fit is free to ignore it.
func revive(basis *mat.Dense, random *rand.Rand) {
	rank, _ := basis.Dims()
	for k := range rank {
		if row := basis.RawRowView(k); slices.Max(row) == 0 {
			for j := range row {
				row[j] = random.ExpFloat64()
			}
		}
	}
}

// fit sets column j of weights to the non-negative combination of the rows of
// basis that is nearest to row j of targets.
func fit(ctx context.Context, weights, basis, targets *mat.Dense, threads int) error {
	_, count := weights.Dims()
	solve, err := newSolver(ctx, basis)
	if err != nil {
		return err
	}
	failures := make([]error, parallel.Threads(threads))
	parallel.For(threads, count, func(worker, j int) {
		if failures[worker] != nil {
			return
		}
		path, err := solve(targets.RawRowView(j))
		if err == nil && path.Status != core.Optimal {
			err = fmt.Errorf("nmf: a least-squares path ended as %s; try a lower rank", path.Status)
		}
		if failures[worker] = cmp.Or(err, ctx.Err()); err == nil {
			for k, v := range path.X {
				weights.Set(k, j, max(v, 0))
			}
		}
	})
	return cmp.Or(failures...)
}

// wellApart is the least sine between a part and the others' span at which their
// products keep ten digits.
const wellApart = 1e-3

// newSolver returns what fits a target to the rows of basis. The fits share one
// inversion if the rows are well apart, and otherwise each works from the rows.
func newSolver(ctx context.Context, basis *mat.Dense) (func(target []float64) (*core.Result, error), error) {
	rank, _ := basis.Dims()
	products, settings := gram.OfRows(basis), &core.Settings{EndOnly: true}
	factor := qrupdate.R{Tolerance: wellApart}
	for k := range rank {
		if row := mat.Row(nil, k, products); factor.Append(row[:k], row[k]) != nil {
			return func(target []float64) (*core.Result, error) {
				p, err := nnls.New(basis.T(), target)
				if err != nil {
					return nil, err
				}
				return core.Solve(ctx, p, settings)
			}, nil
		}
	}
	plan, err := core.Prepare(ctx, core.Problem{
		Quadratic: products, Inequalities: core.Affine{A: gram.Diagonal(rank, -1)},
	})
	return func(target []float64) (*core.Result, error) {
		linear := make([]float64, rank)
		for k := range linear {
			linear[k] = -dense.Dot(basis.RawRowView(k), target)
		}
		return plan.Solve(ctx, linear, settings)
	}, err
}

func residual(x, vT, w *mat.Dense) float64 {
	m, n := x.Dims()
	rank, _ := w.Dims()
	var sum float64
	row := make([]float64, n)
	for i := range m {
		copy(row, x.RawRowView(i))
		for k := range rank {
			dense.Axpy(-vT.At(k, i), w.RawRowView(k), row)
		}
		sum += dense.Dot(row, row)
	}
	return math.Sqrt(sum)
}
