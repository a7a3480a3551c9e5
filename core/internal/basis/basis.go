// Package basis changes variables so that independent affine functions become
// coordinates: θᵢ = aᵢᵀx − bᵢ for each of m rows, and n − m free θ for the rest
// of the space. A penalty on the functions is then one on θ.
package basis

import (
	"example.com/exactpath/core/internal/pivot"
	"example.com/exactpath/internal/num/dense"
	"example.com/exactpath/qrupdate"
)

// independence is the least sine of a row's angle to the others' span. The change
// of variables loses as many digits.
const independence = 1e-6

// Basis is a change of variables. It is not safe for concurrent use.
type Basis struct {
	// Origin is the x at which θ is zero.
	Origin []float64
	// If each row has a variable of its own, θₖ is that of Variable[k], over Unit[k].
	Variable []int
	Unit     []float64

	qr *qrupdate.QR // of the rows otherwise
}

// New returns the basis for these rows in n variables, or nil if they are
// dependent. It costs O(n) if each has a variable of its own, and else O(mn²).
func New(rows []pivot.Row, b []float64, n int) *Basis {
	if len(rows) > n {
		return nil
	}
	s := &Basis{Origin: make([]float64, n)}
	if !s.permute(rows) {
		s.Variable, s.Unit, s.qr = nil, nil, qrupdate.New(n)
		s.qr.Tolerance = independence
		for _, r := range rows {
			full := make([]float64, n)
			if r.AddTo(full, 1); s.qr.Append(full) != nil {
				return nil
			}
		}
	}
	theta := make([]float64, n)
	copy(theta, b)
	s.Add(s.Origin, theta)
	return s
}

func (s *Basis) permute(rows []pivot.Row) bool {
	n := len(s.Origin)
	s.Variable, s.Unit = make([]int, 0, n), make([]float64, 0, n)
	taken := make([]bool, n)
	for _, r := range rows {
		if len(r.Index) != 1 || r.Value[0] == 0 || taken[r.Index[0]] {
			return false
		}
		taken[r.Index[0]] = true
		s.Variable, s.Unit = append(s.Variable, r.Index[0]), append(s.Unit, 1/r.Value[0])
	}
	for j := range taken {
		if !taken[j] {
			s.Variable, s.Unit = append(s.Variable, j), append(s.Unit, 1)
		}
	}
	return true
}

// Point returns the x with these coordinates.
func (s *Basis) Point(theta []float64) []float64 {
	x := append([]float64{}, s.Origin...)
	s.Add(x, theta)
	return x
}

// Add adds to x the step that changes its coordinates by theta.
func (s *Basis) Add(x, theta []float64) {
	if s.qr == nil {
		for k, j := range s.Variable {
			x[j] += s.Unit[k] * theta[k]
		}
		return
	}
	n, m := s.qr.Dims()
	step := make([]float64, n)
	s.qr.LeastNorm(step, theta[:m])
	for k := m; k < n; k++ {
		dense.Axpy(theta[k], s.qr.Q(k), step)
	}
	dense.Axpy(1, step, x)
}

// Gradient returns the gradient in θ, given that in x.
func (s *Basis) Gradient(g []float64) []float64 {
	out := make([]float64, len(g))
	if s.qr == nil {
		for k, j := range s.Variable {
			out[k] = s.Unit[k] * g[j]
		}
		return out
	}
	n, m := s.qr.Dims()
	s.qr.LeastSquares(out[:m], g)
	for k := m; k < n; k++ {
		out[k] = dense.Dot(s.qr.Q(k), g)
	}
	return out
}
