package core_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/core"
	"example.com/exactpath/core/lasso"
	"example.com/exactpath/core/nnls"
)

var seriesKinds = []string{"week", "saw", "pattern", "constant", "steps", "integers", "noise", "sine", "bends", "line", "rounded"}

// tiedSeries draws a series on whose path many events fall together, or pure noise.
func tiedSeries(random *rand.Rand, kind string, n int) []float64 {
	y, period := make([]float64, n), 2+random.IntN(11)
	digits := math.Pow10(2 + period) // as a file keeps them
	for i := range y {
		switch bends := math.Abs(float64(i%(2*n/3) - n/4)); kind {
		case "week":
			y[i] = 8 * float64(1-(i+period)%7/5)
		case "saw":
			y[i] = float64(i % period)
		case "pattern":
			if y[i] = float64(random.IntN(4)); i >= period {
				y[i] = y[i-period]
			}
		case "constant":
			y[i] = 0.1 * float64(period)
		case "steps":
			y[i] = float64(i / period)
		case "integers":
			y[i] = float64(random.IntN(3))
		case "noise":
			y[i] = random.NormFloat64()
		case "bends":
			y[i] = 0.3 * bends
		case "line":
			y[i] = math.Round(digits*float64(i)/7) / digits
		case "rounded":
			y[i] = math.Round(digits*bends/7) / digits
		case "sine":
			y[i] = math.Sin(2 * math.Pi * float64(i) / float64(period))
		}
	}
	return y
}

var spacings = []string{"even", "gaps", "random", "seconds", "tenths", "bursts"}

// spaced draws rising positions, and for some spacings the counts of tied values as weights.
func spaced(random *rand.Rand, spacing string, n int) (positions, weights []float64) {
	at := 0.0
	for i := range n {
		switch spacing {
		case "even":
			at++
		case "gaps":
			at += float64(1 + 2*(i%5/4))
			weights = append(weights, float64(1+i%2))
		case "random":
			at += random.ExpFloat64()
			weights = append(weights, float64(1+random.IntN(20)))
		case "seconds":
			at = 1.7e9 + 3600*float64(i)
		case "tenths": // even but for rounding
			at = 2e4 + 1e-4*float64(i)
		case "bursts":
			at += math.Pow(30, float64(i%10/9)) * (0.1 + random.Float64())
		}
		positions = append(positions, at)
	}
	return positions, weights
}

// checkEnds asks for an optimum at the path's end, and at and between some of its kinks.
func checkEnds(t *testing.T, name string, p core.Problem, down bool) {
	t.Helper()
	whole := solve(t, p, &core.Settings{Downward: down, EndOnly: true})
	results := []*core.Result{whole}
	if count := len(whole.Events); count > 0 {
		for _, rho := range []float64{whole.Events[0].Rho, 0.9 * whole.Events[count/30].Rho, whole.Events[count/5].Rho} {
			settings := &core.Settings{EndOnly: true, MaxRho: &rho}
			if down {
				settings = &core.Settings{EndOnly: true, Downward: true, MinRho: rho}
			}
			results = append(results, solve(t, p, settings))
		}
	}
	for _, r := range results {
		if r.Status != core.Optimal {
			t.Errorf("%s: %s at ρ = %g after %d steps, with an error of %g", name, r.Status, r.Rho, r.Steps, r.Residual)
		}
	}
}

var longest = flag.Int("longest", 80, "the most points of a tied series")

func TestTiedSeriesEndOptimal(t *testing.T) {
	for seed := range *seeds / 4 {
		for k, kind := range seriesKinds {
			random, spacing := rand.New(rand.NewPCG(uint64(seed), uint64(k))), spacings[seed%len(spacings)]
			t.Run(fmt.Sprint(kind, seed), func(t *testing.T) {
				y := tiedSeries(random, kind, 5+random.IntN(*longest-4))
				if seed%2 == 0 {
					floats.AddConst(-floats.Sum(y)/float64(len(y)), y)
				}
				positions, weights := spaced(random, spacing, len(y))
				name := fmt.Sprintf("seed %d, %d points of %s, %s", seed, len(y), kind, spacing)
				checkEnds(t, name+", isotonic", must(nnls.WeightedIsotonic(y, weights)), false)
				for order := range lasso.MaxOrder + 1 {
					checkEnds(t, fmt.Sprint(name, ", order ", order), must(lasso.WeightedTrend(y, weights, positions, order)), true)
				}
			})
		}
	}
}

// The week ties some forty rows at one ρ, and the saw's ties are exact only to rounding.
func TestLargeTiesTakeFewPivots(t *testing.T) {
	week, saw := make([]float64, 120), make([]float64, 300)
	for i := range week {
		week[i] = 8 * float64(1-i%7/5)
	}
	for i := range saw {
		saw[i] = float64(i % 7)
	}
	for k, y := range [][]float64{week, saw} {
		floats.AddConst(-floats.Sum(y)/float64(len(y)), y)
		r := solve(t, must(lasso.Trend(y, nil, k+1)), downward)
		if r.Status != core.Optimal || r.Steps > 2*len(r.Events) {
			t.Errorf("order %d: %s after %d pivots for %d events", k+1, r.Status, r.Steps, len(r.Events))
		}
	}
}

func TestWeightedPaths(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(seed), 9))
			y := tiedSeries(random, seriesKinds[seed%len(seriesKinds)], 5+random.IntN(20))
			positions, weights := spaced(random, "gaps", len(y))
			checkAgainstTwin(t, must(lasso.WeightedTrend(y, weights, positions, random.IntN(4))), downward)
			checkAgainstTwin(t, must(nnls.WeightedIsotonic(y, weights)), nil)
		})
	}
	for _, weights := range [][]float64{{1}, {1, 0}, {1, math.NaN()}, {1, math.Inf(1)}} {
		if _, err := core.WeightedSquares([]float64{1, 2}, weights); err == nil {
			t.Errorf("the weights %g are accepted", weights)
		}
	}
}

// tiedDesign draws full sets of indicator columns, balanced or not, and repeats some columns.
func tiedDesign(random *rand.Rand, m int, centred bool) mat.Matrix {
	var data []float64
	for stride, sets := 1, 1+random.IntN(4); sets > 0; sets-- {
		levels, balanced := 2+random.IntN(6), random.IntN(2) == 0
		set := make([]float64, levels*m)
		for i := range m {
			level := i / stride % levels
			if !balanced {
				level = random.IntN(levels)
			}
			set[level*m+i] = 1
		}
		data, stride = append(data, set...), stride*levels
	}
	data = append(data, tiedSeries(random, "noise", m*random.IntN(4))...)
	for range random.IntN(3) {
		data = append(data, data[m*random.IntN(len(data)/m):][:m]...)
	}
	for column := range slices.Chunk(data, m) {
		if centred {
			floats.AddConst(-floats.Sum(column)/float64(m), column)
		}
	}
	return mat.NewDense(len(data)/m, m, data).T()
}

func TestTiedRegressionsEndOptimal(t *testing.T) {
	for seed := range 8 * *seeds {
		random := rand.New(rand.NewPCG(uint64(seed), 10))
		m, centred := 6*(1+random.IntN(20)), seed%3 > 0
		x, y := tiedDesign(random, m, centred), tiedSeries(random, seriesKinds[seed%len(seriesKinds)], m)
		if seed%5 == 0 {
			x, _ = design(random, m, 1+random.IntN(60), seed%2 == 0)
		}
		if centred {
			floats.AddConst(-floats.Sum(y)/float64(m), y)
		}
		checkEnds(t, fmt.Sprint("lasso ", seed), must(lasso.New(x, y)), true)
		checkEnds(t, fmt.Sprint("nnls ", seed), must(nnls.New(x, y)), false)
	}
}
