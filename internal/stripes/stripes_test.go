package stripes

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/simulate"
)

const side, sigma = 192, 0.02

func stepsOf(p engine.Plane, d Direction) *Steps {
	all, _ := Measure(Source{Bounds: image.Rect(0, 0, p.Cols, p.Rows), Planes: 1, Read: func(r image.Rectangle) ([][]float64, error) {
		var part []float64
		for y := r.Min.Y; y < r.Max.Y; y++ {
			part = append(part, p.Pix[y*p.Cols:][r.Min.X:r.Max.X]...)
		}
		return [][]float64{part}, nil
	}}, d, math.MaxInt)
	return all[0]
}

// painted returns a noisy scene with something added.
func painted(seed uint64, add func(x, y float64) float64) engine.Plane {
	p := synth.Scene(side, side, seed)
	for i := range p.Pix {
		p.Pix[i] += add(float64(i%side), float64(i/side))
	}
	return synth.Gaussian(p, sigma, seed)
}

func nothing(_, _ float64) float64 { return 0 }

// left returns how far each line is from the unstriped one, after its removal.
func left(plain engine.Plane, s simulate.Stripes, seed uint64) (errors []float64, p Pattern) {
	d, r := Columns, image.Rect(0, 0, side, side)
	if s.Rows {
		d = Rows
	}
	striped := s.Add(simulate.Image{plain}, seed, 0)[0]
	p, errors = stepsOf(striped, d).Fit(), make([]float64, side)
	var offsets [2][]float32
	offsets[d] = p.Offsets
	Subtract(striped.Pix, r, offsets, math.Inf(-1), nil)
	p.Fill(d, striped.Pix, r)
	for i, v := range striped.Pix {
		errors[d.Orient(image.Pt(i%side, i/side)).X] += (v - plain.Pix[i]) / side
	}
	return errors, p
}

func rms(values []float64) (root float64) {
	for _, v := range values {
		root += v * v
	}
	return math.Sqrt(root / float64(len(values)))
}

func TestChainMatchesDenseAlgebra(t *testing.T) {
	const n = 30
	rng, steps := rand.New(rand.NewPCG(1, 1)), make([]step, n+1)
	for j := range steps {
		steps[j] = step{rng.NormFloat64(), rng.Float64()}
	}
	steps[7] = unknown
	c, _ := newChain(steps)
	c.logs = [2]float64{-1, -2}
	bend, change, details := mat.NewDense(n, n+2, nil), mat.NewDense(n, n+1, nil), mat.NewDiagDense(n+1, nil)
	for i := range n {
		copy(bend.RawRowView(i)[i:], []float64{1, -2, 1})
		copy(change.RawRowView(i)[i:], []float64{-1, 1})
	}
	for j := range steps {
		details.SetDiag(j, c.variance(j, math.Exp(-1)))
	}
	var covariance, part, inverse, precision mat.Dense
	covariance.Mul(bend, bend.T())
	part.Product(change, details, change.T())
	covariance.Add(&covariance, &part)
	covariance.Add(&covariance, mat.NewDiagDense(n, slices.Repeat([]float64{math.Exp(-2)}, n)))
	if err := inverse.Inverse(&covariance); err != nil {
		t.Fatal(err)
	}
	var weights, scores mat.VecDense
	weights.MulVec(&inverse, mat.NewVecDense(n, c.bends))
	scores.MulVec(change.T(), &weights)
	precision.Product(change.T(), &inverse, change)
	logDet, _ := mat.LogDet(&covariance)
	want := (n-1)*math.Log(mat.Dot(&weights, mat.NewVecDense(n, c.bends))) + logDet
	if got := c.factor(c.logs); math.Abs(got-want) > 1e-5 {
		t.Errorf("the cost is %g, want %g", got, want)
	}
	if !mat.EqualApprox(mat.NewVecDense(n, c.solve()), &weights, 1e-6) {
		t.Error("the weights differ")
	}
	for j, got := range c.surprises(c.solve()) {
		if want := math.Abs(scores.AtVec(j)) / math.Sqrt(precision.At(j, j)); j != 7 && !(math.Abs(got-want) < 1e-5) {
			t.Errorf("step %d surprises by %g, want %g", j, got, want)
		}
	}
}

func TestOffsetsAreRemoved(t *testing.T) {
	for seed, size := range []float64{0.5, 1, 3, 30} {
		for _, rows := range []bool{false, true} {
			errors, _ := left(painted(uint64(seed), nothing), simulate.Stripes{Rows: rows, Fixed: size * sigma}, uint64(seed))
			if got := rms(errors) / sigma; got > 0.15+0.2*size {
				t.Errorf("offsets of %g σ, rows %v: %.2f σ are left", size, rows, got)
			}
		}
	}
}

func TestBadLinesAreMended(t *testing.T) {
	for seed, dense := range []float64{0, 0.3 * sigma} {
		errors, p := left(painted(uint64(seed), nothing), simulate.Stripes{Fixed: dense, Bad: 3, BadOffset: 6 * sigma, Dead: 2}, 1)
		if worst := max(slices.Max(errors), -slices.Min(errors)); len(p.Lone) != 5 || len(p.Erratic) < 2 || worst > sigma {
			t.Errorf("lone %v, erratic %v, and a line is off by %.2f σ", p.Lone, p.Erratic, worst/sigma)
		}
	}
}

func TestWhatSpansTheFrameStays(t *testing.T) {
	const height = 10 * sigma
	fibre := func(width float64) func(x, _ float64) float64 {
		return func(x, _ float64) float64 { return height * math.Exp(-(x-90)*(x-90)/(2*width*width)) }
	}
	for name, add := range map[string]func(x, y float64) float64{
		"edge":       func(x, _ float64) float64 { return height * max(0, min(x-90, 1)) },
		"bar":        func(x, _ float64) float64 { return height * max(0, min(x-89, 92-x, 1)) },
		"thin fibre": fibre(0.7), "fibre": fibre(1.5), "wide fibre": fibre(4),
		"half a line": func(x, y float64) float64 { return fibre(0.1)(x, y) * math.Floor(2*y/side) },
	} {
		for size, allowed := range map[float64]float64{0: 0.01, 0.5 * sigma: 0.2} {
			errors, _ := left(painted(3, add), simulate.Stripes{Fixed: size}, 2)
			if worst := max(slices.Max(errors), -slices.Min(errors)); worst > allowed*height {
				t.Errorf("%s among offsets of %g: changed by %.2f of its height", name, size, worst/height)
			}
		}
	}
}

func TestOtherImagesShowNone(t *testing.T) {
	for _, kind := range simulate.Kinds {
		for seed := range uint64(3) {
			for _, d := range []Direction{Columns, Rows} {
				s := stepsOf(kind.Shoot(100+seed, 96, 96, nil).Noisy[0], d)
				p := s.Fit()
				large := slices.ContainsFunc(p.Offsets, func(v float32) bool { return math.Abs(float64(v)) > 1e-9+s.noise()/4 })
				if e := s.Evidence(); e != (Evidence{}) || p.Lone != nil || large {
					t.Errorf("%s, seed %d: %+v, %v", kind.Name, seed, e, p)
				}
			}
		}
	}
}

// The tops and feet of letters stand out all along a row, as a bad line does.
func TestNoisyPrintStays(t *testing.T) {
	drawing := simulate.Kinds[slices.IndexFunc(simulate.Kinds, func(k simulate.Kind) bool { return k.Name == "clean drawing" })]
	for _, seed := range []uint64{2, 11, 20, 59, 85, 86, 124} { // pages of text
		p := synth.Gaussian(drawing.Shoot(seed, 128+int(seed%3)*64, side, nil).Noisy[0], 0.03, 1)
		for _, d := range []Direction{Columns, Rows} {
			s := stepsOf(p, d)
			fit := s.Fit()
			large := slices.ContainsFunc(fit.Offsets, func(v float32) bool { return math.Abs(float64(v)) > 0.01 })
			if fit.Lone != nil || large || s.Evidence() != (Evidence{}) {
				t.Errorf("seed %d, direction %d: %+v, %v", seed, d, s.Evidence(), fit)
			}
		}
	}
}

func TestEvidence(t *testing.T) {
	striped := func(s simulate.Stripes) engine.Plane { return s.Add(simulate.Image{painted(1, nothing)}, 1, 0)[0] }
	bars := rand.New(rand.NewPCG(1, 1)).Perm(side)
	ruled := engine.Plane{Rows: side, Cols: side, Pix: slices.Repeat([]float64{0.8}, side*side)}
	for y := range side {
		ruled.Pix[y*side+50] = 0.1
	}
	for name, c := range map[string]struct {
		plane engine.Plane
		want  Evidence
	}{
		"offsets":       {striped(simulate.Stripes{Fixed: sigma / 2}), Evidence{Dense: true}},
		"faint offsets": {striped(simulate.Stripes{Fixed: sigma / 8}), Evidence{}},
		"rows":          {striped(simulate.Stripes{Fixed: sigma, Rows: true}), Evidence{}},
		"a dead line":   {striped(simulate.Stripes{Dead: 1}), Evidence{Lone: 1}},
		"a drawn line":  {ruled, Evidence{}},
		"a mosaic":      {painted(1, func(x, y float64) float64 { return 0.1 * (math.Mod(x, 2) + math.Mod(y, 2)) }), Evidence{}},
		"a fence":       {painted(1, func(x, _ float64) float64 { return 0.1 * math.Sin(2*x) }), Evidence{}},
		"a bar code":    {painted(1, func(x, _ float64) float64 { return 0.3 * float64(bars[int(x)/2]%2) }), Evidence{}},
	} {
		if got := stepsOf(c.plane, Columns).Evidence(); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestOddPlanesGiveFiniteOffsets(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		p := engine.Plane{Rows: 1 + rng.IntN(60), Cols: 1 + rng.IntN(60)}
		scale, share := math.Pow(10, float64(100*rng.IntN(7)-300)), rng.Float64()*rng.Float64()
		odd, offsets := []float64{math.NaN(), math.Inf(1), 0, -math.MaxFloat64}[rng.IntN(4)], rng.Perm(p.Cols)
		for i := range p.Rows * p.Cols {
			if p.Pix = append(p.Pix, scale*(float64(offsets[i%p.Cols])+rng.NormFloat64())); rng.Float64() < share {
				p.Pix[i] = odd
			}
		}
		s := stepsOf(p, Columns)
		if s.Evidence(); slices.ContainsFunc(s.Fit().Offsets, func(v float32) bool { return !engine.Finite(float64(v)) }) {
			t.Fatalf("%d×%d at the scale %g with %g: %v", p.Cols, p.Rows, scale, odd, s.Fit())
		}
	}
}
