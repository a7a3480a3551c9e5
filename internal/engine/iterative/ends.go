package iterative

import (
	"context"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact"
)

// solveEnds answers at the two ends of the path, the input and the flat image,
// and reports whether rho is at one.
func (m *checkedProblem) solveEnds(ctx context.Context, rho float64, u []float64) (engine.Fit, bool, error) {
	fit := engine.Fit{Rho: rho, DF: 1, Status: engine.Optimal}
	switch {
	case m.low == m.high:
		copy(u, m.Pix)
		fit.Objective = m.objective(0)
	case rho == 0 && m.Blur == nil:
		copy(u, m.Pix)
		fit.Objective, fit.DF = m.objective(0), float64(m.valid)
	case !m.mayBeFlat(rho), m.hasMissing() && m.Blur != nil:
		return fit, false, nil
	case m.hasMissing():
		return m.solveFlatPieces(ctx, rho, u)
	default:
		for i := range u {
			u[i] = m.mean
		}
		fit.Objective = m.flatObjective()
	}
	return fit, true, nil
}

// mayBeFlat reports whether rho reaches wholeFlatRho, mostly without finding it.
func (m *checkedProblem) mayBeFlat(rho float64) bool {
	// The loss's steepest slope at the flat image has only four edges to drain through.
	steepest := max(m.high-m.mean, m.mean-m.low)
	if m.Poisson {
		steepest /= m.mean
	}
	return (m.Blur != nil || rho >= steepest/4) && rho >= m.wholeFlatRho()
}

// solveFlatPieces asks the exact engine whether every piece that the missing
// pixels leave is flat at rho, since its flow then serves this penalty too.
func (m *checkedProblem) solveFlatPieces(ctx context.Context, rho float64, u []float64) (engine.Fit, bool, error) {
	solver, err := exact.New(engine.Problem{Plane: m.Plane, Poisson: m.Poisson}, m.threads)
	if err != nil {
		return engine.Fit{}, false, err
	}
	fit, err := solver.Solve(ctx, rho/m.flowSize(), u)
	if err != nil {
		return engine.Fit{}, false, err
	}
	jump := func(a, b int) bool { return engine.Finite(u[a]) && engine.Finite(u[b]) && u[a] != u[b] }
	for i := range u {
		if i%m.Cols > 0 && jump(i, i-1) || i >= m.Cols && jump(i, i-m.Cols) {
			return fit, false, nil
		}
	}
	fit.Rho, fit.Gap = rho, 0
	return fit, true, nil
}

// flowSize is the penalty's measure of a pixel's two flows when both are 1.
func (m *checkedProblem) flowSize() float64 {
	if m.Isotropic {
		return math.Sqrt2
	}
	return 1
}

func (m *checkedProblem) findFlatRho() float64 {
	switch {
	case !m.hasMissing() || m.low == m.high:
		return m.wholeFlatRho()
	case m.Blur != nil:
		return 2 * m.wholeFlatRho() // with room for the flow to go round the holes
	}
	solver, err := exact.New(engine.Problem{Plane: m.Plane, Poisson: m.Poisson}, 1)
	if err != nil {
		panic(err) // newModel has made the same checks
	}
	return m.flowSize() * solver.FlatRho()
}

// findWholeFlatRho returns a ρ at which a flow can balance the loss's gradient at
// the flat image, if it may use the missing pixels' edges too.
func (m *checkedProblem) findWholeFlatRho() float64 {
	if m.low == m.high {
		return 0
	}
	rho := m.flowSize() * exact.FlatRho(m.flatSlopes())
	if m.Poisson {
		return rho / m.mean
	}
	return rho
}

// flatSlopes returns Kᵀ(w − mean), with the missing pixels as zeros, up to a
// constant. Between solves the iteration's memory is free to hold it.
func (m *checkedProblem) flatSlopes() engine.Plane {
	if m.Blur == nil && !m.hasMissing() {
		return m.Plane
	}
	memory := m.storage()
	slopes := memory.u
	m.eachRow(func(i int) {
		row := line(m, slopes, i)
		clear(row)
		for j, w := range m.input(i) {
			if engine.Finite(w) {
				row[j] = w - m.mean
			}
		}
	})
	if m.Blur != nil {
		m.double().k.Adjoint(memory.work, slopes)
		slopes = memory.work
	}
	for i := range m.Rows {
		copy(slopes[i*m.Cols:], line(m, slopes, i))
	}
	return engine.Plane{Rows: m.Rows, Cols: m.Cols, Pix: slopes[:len(m.Pix)]}
}

func (m *checkedProblem) flatObjective() float64 {
	sum := 0.0
	for _, w := range m.Pix {
		if m.Poisson {
			sum += m.mean - w*math.Log(m.mean)
		} else {
			sum += (w - m.mean) * (w - m.mean) / 2
		}
	}
	return sum
}
