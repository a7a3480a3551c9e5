package iterative

import (
	"context"
	"math"
	"slices"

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
	case !m.mayBeFlat(rho), m.inPieces() && m.Blur != nil:
		return fit, false, nil
	case m.inPieces():
		return m.solveFlatPieces(ctx, rho, u)
	default:
		for i := range u {
			u[i] = m.mean
		}
		fit.Objective = m.flatObjective()
	}
	return fit, true, nil
}

// parted reports whether no edge joins a volume's slices.
func (m *checkedProblem) parted() bool { return m.IsVolume() && m.ZWeight == 0 }

// inPieces reports whether the flat image may have several levels.
func (m *checkedProblem) inPieces() bool { return m.cutsEdges || m.parted() }

// mayBeFlat reports whether rho reaches wholeFlatRho, mostly without finding it.
func (m *checkedProblem) mayBeFlat(rho float64) bool {
	// The loss's steepest slope at the flat image has only one pixel's edges to drain through.
	steepest := max(m.high-m.mean, m.mean-m.low)
	if m.Poisson {
		steepest /= m.mean
	}
	return (m.Blur != nil || m.parted() || rho >= steepest/(4+2*m.ZWeight)) && rho >= m.wholeFlatRho()
}

// solveFlatPieces asks the exact engine whether every piece is flat at rho,
// since its flow then serves this penalty too.
func (m *checkedProblem) solveFlatPieces(ctx context.Context, rho float64, u []float64) (engine.Fit, bool, error) {
	solver, err := exact.New(engine.Problem{Plane: m.Plane, Poisson: m.Poisson, Stack: m.Stack}, m.threads)
	if err != nil {
		return engine.Fit{}, false, err
	}
	fit, err := solver.Solve(ctx, rho/m.flowSize(), u)
	if err != nil {
		return engine.Fit{}, false, err
	}
	jump := func(a, b int) bool { return engine.Finite(u[a]) && engine.Finite(u[b]) && u[a] != u[b] }
	for i := range u {
		row, j := i/m.Cols, i%m.Cols
		if j > 0 && jump(i, i-1) || jump(i, m.below(row)*m.Cols+j) || m.ZWeight > 0 && jump(i, m.behind(row)*m.Cols+j) {
			return fit, false, nil
		}
	}
	fit.Rho, fit.Gap = rho, 0
	return fit, true, nil
}

// flowSize is the penalty's measure of a pixel's flows when each is 1.
func (m *checkedProblem) flowSize() float64 {
	switch {
	case !m.Isotropic:
		return 1
	case m.ZWeight > 0:
		return math.Sqrt(3)
	}
	return math.Sqrt2
}

func (m *checkedProblem) findFlatRho() float64 {
	switch {
	case m.inPieces() && m.Blur != nil:
		return 2 * m.wholeFlatRho() // with room for the flow to go round the holes, and for the levels to shift
	case !m.cutsEdges || m.low == m.high:
		return m.wholeFlatRho()
	}
	solver, err := exact.New(engine.Problem{Plane: m.Plane, Poisson: m.Poisson, Stack: m.Stack}, 1)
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
	piece, rho := m.Problem, 0.0
	if m.parted() {
		piece.Rows, piece.Stack = m.Height(), engine.Stack{}
	}
	for piece.Pix = range slices.Chunk(m.flatSlopes(), piece.Rows*m.Cols) {
		rho = max(rho, m.flowSize()*exact.FlatRho(piece))
	}
	if m.Poisson {
		return rho / m.mean
	}
	return rho
}

// flatSlopes returns Kᵀ(w − mean), with the missing pixels as zeros, up to a
// constant. Between solves the iteration's memory is free to hold it.
func (m *checkedProblem) flatSlopes() []float64 {
	if m.Blur == nil && !m.inPieces() {
		return m.Pix
	}
	levels := m.flatLevels()
	memory := m.storage()
	slopes := memory.u
	m.eachRow(func(i int) {
		row := line(m, slopes, i)
		clear(row)
		level := levels[i/m.Height()]
		for j, w := range m.input(i) {
			if !engine.Finite(w) {
				continue
			}
			if row[j] = w - level; m.Poisson && level != m.mean && level > 0 {
				row[j] = row[j] / level * m.mean // a count's slope is relative to its own level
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
	return slopes[:len(m.Pix)]
}

// flatLevels returns the mean that each slice tends to.
func (m *checkedProblem) flatLevels() []float64 {
	if !m.parted() {
		return slices.Repeat([]float64{m.mean}, m.Slices)
	}
	var levels []float64
	for slice := range slices.Chunk(m.Pix, m.Height()*m.Cols) {
		level, valid := 0.0, 0.0
		for _, w := range slice {
			if engine.Finite(w) {
				valid++
				level += (w - level) / valid
			}
		}
		levels = append(levels, level)
	}
	return levels
}

func (m *checkedProblem) flatObjective() float64 {
	sum := 0.0
	for _, w := range m.Pix {
		if !engine.Finite(w) {
			continue
		}
		if m.Poisson {
			sum += m.mean - w*math.Log(m.mean)
		} else {
			sum += (w - m.mean) * (w - m.mean) / 2
		}
	}
	return sum
}
