package iterative

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/exact"
)

// twin is a problem written out from its definition, sharing no code with Solver.
type twin struct {
	engine.Problem
	rho   float64
	terms []term   // of K
	edges [][3]int // for each pixel, its three neighbours, or itself where there is no edge
}

type term struct {
	to, from int
	weight   float64
}

func newTwin(p engine.Problem, rho float64) *twin {
	m, kernel := &twin{Problem: p, rho: rho}, cmp.Or(p.Blur, &engine.Kernel{Rows: 1, Cols: 1, Pix: []float64{1}})
	depth, height, pages := max(p.Slices, 1), p.Height(), max(kernel.Slices, 1)
	taps := kernel.Rows / pages
	reflect := func(i, n int) int { return min(max(i, -1-i), 2*n-1-i) }
	index := func(z, y, x int) int {
		return (reflect(z, depth)*height+reflect(y, height))*p.Cols + reflect(x, p.Cols)
	}
	for at, w := range p.Pix {
		z, y, x, ends := at/p.Cols/height, at/p.Cols%height, at%p.Cols, [3]int{at, at, at}
		for side, other := range [3]int{index(z, y, x+1), index(z, y+1, x), index(z+1, y, x)} {
			if engine.Finite(w) && engine.Finite(p.Pix[other]) {
				ends[side] = other
			}
		}
		m.edges = append(m.edges, ends)
		for k, weight := range kernel.Pix {
			from := index(z+pages/2-k/kernel.Cols/taps, y+taps/2-k/kernel.Cols%taps, x+kernel.Cols/2-k%kernel.Cols)
			m.terms = append(m.terms, term{at, from, weight / floats.Sum(kernel.Pix)})
		}
	}
	return m
}

func (m *twin) blurInto(dst, u []float64) []float64 {
	clear(dst)
	for _, k := range m.terms {
		dst[k.to] += k.weight * u[k.from]
	}
	return dst
}

func (m *twin) objective(u []float64) (sum float64) {
	for i, x := range m.blurInto(make([]float64, len(u)), u) {
		w, dx, dy, dz := m.Pix[i], u[i]-u[m.edges[i][0]], u[i]-u[m.edges[i][1]], m.ZWeight*(u[i]-u[m.edges[i][2]])
		switch {
		case !engine.Finite(w):
			continue
		case !m.Poisson:
			sum += (x - w) * (x - w) / 2
		case w > 0:
			sum += x - w*math.Log(x)
		default:
			sum += x
		}
		if m.Isotropic {
			sum += m.rho * math.Sqrt(dx*dx+dy*dy+dz*dz)
		} else {
			sum += m.rho * (math.Abs(dx) + math.Abs(dy) + math.Abs(dz))
		}
	}
	return sum
}

// minimise runs the plain iteration of Chambolle and Pock, with both terms dualised.
func (m *twin) minimise(iterations int) []float64 {
	n, tau := len(m.Pix), 0.2
	if m.Poisson {
		tau = 1
	}
	sigma, weights := 1/((12+4*m.ZWeight*m.ZWeight)*tau), [3]float64{1, 1, m.ZWeight}
	u, ahead, y, force, blurred := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	z := make([][3]float64, n)
	for range iterations {
		m.blurInto(blurred, ahead)
		clear(force)
		for i, w := range m.Pix {
			if a := y[i] + sigma*blurred[i]; engine.Finite(w) && m.Poisson {
				y[i] = (1 + a - math.Sqrt((a-1)*(a-1)+4*sigma*w)) / 2
			} else if engine.Finite(w) {
				y[i] = (a - sigma*w) / (1 + sigma)
			}
			for side, other := range m.edges[i] {
				z[i][side] += sigma * weights[side] * (ahead[i] - ahead[other])
			}
			length := math.Sqrt(z[i][0]*z[i][0] + z[i][1]*z[i][1] + z[i][2]*z[i][2])
			for side, other := range m.edges[i] {
				if !m.Isotropic {
					length = math.Abs(z[i][side])
				}
				z[i][side] /= max(1, length/m.rho)
				force[i] += weights[side] * z[i][side]
				force[other] -= weights[side] * z[i][side]
			}
		}
		for _, k := range m.terms {
			force[k.from] += k.weight * y[k.to]
		}
		for i, old := range u {
			if u[i] -= tau * force[i]; m.Poisson {
				u[i] = max(u[i], 0)
			}
			ahead[i] = 2*u[i] - old
		}
	}
	return u
}

func TestEveryModelReachesTheTwinsOptimum(t *testing.T) {
	checkEachModel(t, finishes, func(t *rapid.T, c parts, rng *rand.Rand) {
		p, rho := c.problem(rng, 1+rng.IntN(6), 1+rng.IntN(6))
		u, fit := solve(t, p, rho, Options{})
		m := newTwin(p, rho)
		best := m.objective(m.minimise(8000))
		if c.blur && c.missing && fit.Objective < best-1e-6 { // the twin is slow to fill a hole that the blur barely sees
			best = m.objective(m.minimise(200000))
		}
		if fit.Status != engine.Optimal || !(math.Abs(fit.Objective-best) <= 1e-5*(0.1+math.Abs(best))) {
			t.Fatalf("got %+v, want the objective %v", fit, best)
		}
		for i, w := range p.Pix {
			if !engine.Finite(w) {
				requireClose(t, u[i:], []float64{w}, 0)
				u[i] = 0
			}
		}
		if c.blur && c.missing {
			return // the objective needs the missing pixels' values, which Solve does not give
		}
		if reached := m.objective(u); !(reached <= best+1e-5*(0.1+math.Abs(best))) {
			t.Fatalf("the image has the objective %v, want %v", reached, best)
		}
	})
}

// A kernel of one sample runs the deblurring iteration on a problem that the exact
// engine can solve.
func TestAnisotropicModelsAgreeWithTheExactEngine(t *testing.T) {
	checkEachModel(t, func(c parts) bool { return !c.isotropic && finishes(c) }, func(t *rapid.T, c parts, rng *rand.Rand) {
		p, rho := c.problem(rng, 1+rng.IntN(12), 1+rng.IntN(80))
		p.Blur = nil
		exact, err := exact.New(p, 1)
		if err != nil {
			t.Fatal(err)
		}
		want := make([]float64, len(p.Pix))
		if _, err := exact.Solve(t.Context(), rho, want); err != nil {
			t.Fatal(err)
		}
		if c.blur {
			p.Blur = &engine.Kernel{Rows: 1, Cols: 1, Pix: []float64{-3}}
		}
		u, _ := solve(t, p, rho, Options{Tol: 1e-11})
		requireClose(t, u, want, 1e-4)
	})
}

func TestTheGapBoundsTheExcessOfALooseSolve(t *testing.T) {
	checkEachModel(t, func(c parts) bool { return !c.missing }, func(t *rapid.T, c parts, rng *rand.Rand) {
		p, rho := c.problem(rng, 12, 17)
		for i := 0; c.volume && c.poisson && i < len(p.Pix); i++ {
			p.Pix[i]++ // with zero counts the gap is an estimate, which a loose solve of a volume can exceed
		}
		_, loose := solve(t, p, rho, Options{Tol: 0.01})
		_, tight := solve(t, p, rho, Options{})
		_, least := solve(t, engine.Problem{Plane: p.Plane, Poisson: p.Poisson, Stack: p.Stack}, 0, Options{})
		bound := (loose.RelativeGap + 1e-6) * (loose.Objective - least.Objective)
		if excess := loose.Objective - tight.Objective; loose.RelativeGap > 0.01 || excess > bound {
			t.Fatalf("the objective is %g too high, but the gap of %g allows %g", excess, loose.RelativeGap, bound)
		}
	})
}

// The heaviest edges tie the slices together, so each is the solution for their mean.
func TestTheLargestZWeightMakesOneImage(t *testing.T) {
	forEachModel(t, func(c parts) bool { return !c.volume && !c.missing && (c.isotropic || c.blur) }, func(t *testing.T, c parts) {
		mean, rho := c.problem(seeded(), 5, 7)
		floats.AddConst(1, mean.Pix)
		p := mean
		p.Rows, p.Stack, p.Pix = 2*p.Rows, engine.Stack{Slices: 2, ZWeight: engine.MostZWeight}, slices.Repeat(p.Pix, 2)
		for i := range mean.Pix {
			p.Pix[i] += float64(i%3) / 10
			p.Pix[i+len(mean.Pix)] -= float64(i%3) / 10
		}
		want, _ := solve(t, mean, rho, Options{})
		u, fit := solve(t, p, rho, Options{})
		if fit.Status != engine.Optimal {
			t.Errorf("got %+v", fit)
		}
		requireClose(t, u, slices.Repeat(want, 2), 2e-3)
	})
}
