package suggest

import (
	"math"
	"slices"

	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest/noise"
)

// The spread, which is the deviation over the mean, and the skewness of Rayleigh noise.
const rayleighSpread, rayleighSkew = 0.5227, 0.6311

// ground is the darkest level that several squares share.
type ground struct {
	squares      []noise.Moments
	mean, spread float64
	// chance is the share by which that alone moves the spread: 2.5 standard errors.
	chance float64
}

// groundOf climbs from the darkest of some sorted squares to the nearest peak of their number.
func groundOf(squares []noise.Moments, side int) (g ground) {
	const fewest, strays = 4, 100
	// This holds 97% of the squares of white Rayleigh noise. A wider reach would take in those on the subject's rim.
	reach := 2.2 * rayleighSpread / float64(side)
	if len(squares) < fewest {
		return g
	}
	g.mean = squares[max(fewest/2, len(squares)/strays)].Mean
	for range 20 {
		first, end := 0, len(squares)
		for squares[first].Mean < (1-reach)*g.mean {
			first++
		}
		for squares[end-1].Mean > (1+reach)*g.mean {
			end--
		}
		g.squares = squares[first:end]
		g.mean = average(g.squares, meanOf)
	}
	if len(g.squares) < fewest {
		return ground{}
	}
	g.spread = math.Sqrt(average(g.squares, func(m noise.Moments) float64 { // of which correlated noise has more between the squares
		return square(m.Deviation/g.mean)*(1-1/float64(side*side)) + square(m.Mean/g.mean-1)
	}))
	g.chance = 2.5 * 0.7 / float64(side) / math.Sqrt(float64(len(g.squares)))
	return g
}

// isRayleigh reports whether the ground's spread is that of noise alone. A signal of one σ lowers it by 4%,
// and uneven or correlated noise by up to half of that. Stray signal raises it.
func (g ground) isRayleigh() bool {
	const lower, higher = 0.02, 0.1
	off := g.spread/rayleighSpread - 1
	return -max(lower, g.chance) < off && off < higher+g.chance
}

// readRician returns the σ of a plane's complex noise: from its air, where the mean tells it well, and else
// from how much the magnitudes vary. Given one, it doubts only the floor.
func readRician(tiles []noise.Patch, r noise.Reading, given float64) (sigma float64, doubt string) {
	// Wide squares tell air from a faint signal, and narrow ones fit the corners of a coarse scan.
	const wide, narrow = 16, 8
	var g ground
	var squares []noise.Moments
	for _, side := range []int{wide, narrow} {
		squares = byBrightness(noise.Squares(tiles, side, mostPixels))
		if g = groundOf(squares, side); g.isRayleigh() && r.Sigma > 0 {
			return g.mean / planes.RayleighMean, ""
		}
	}
	if r.Sigma == 0 || len(squares) == 0 {
		return r.Sigma, ""
	}
	sigma, doubt = riceSigma(squares, r.Sigma), NoBackground
	// A ground that varies no more than its noise does is even, and so tells σ where that matters most.
	const textured = 1.1
	if deviation := g.spread * g.mean; g.squares != nil && deviation < textured*r.Sigma*math.Sqrt(r.Profile.At(g.mean)) {
		sigma = riceSigma([]noise.Moments{{Mean: g.mean}}, deviation)
	}
	// No part can lie below the floor. Where texture passes for noise, a σ that said so would erase the dark parts.
	dark := squares[len(squares)/100].Mean
	sigma = min(sigma, max(dark, g.mean)/planes.RayleighMean)
	// The sum of squares of 2 to 32 coils has a floor whose spread is from 0.36 to 0.09.
	const wideShare, mostSpread, leastSpread, contrast = 10, 0.45, 0.08, 4
	const harmless = 5 // σ, from which the bias is under 2%
	switch {
	case len(g.squares) > len(squares)/wideShare && leastSpread < g.spread && g.spread < mostSpread && quantile(squares, 0.9, meanOf) > contrast*g.mean:
		doubt = HighFloor
	case given > 0 || dark > harmless*sigma:
		doubt = ""
	}
	return sigma, doubt
}

// riceSigma returns the σ at which magnitudes as bright as the squares have that deviation.
func riceSigma(squares []noise.Moments, deviation float64) float64 {
	return deviation * solveRising(1, 1/math.Sqrt(planes.RayleighVariance), func(multiple float64) float64 {
		return multiple*riceDeviation(squares, multiple*deviation) - 1
	})
}

// riceDeviation returns that of magnitudes as bright as the squares, in units of their σ.
func riceDeviation(squares []noise.Moments, sigma float64) float64 {
	if len(squares) == 0 {
		return 1
	}
	return math.Sqrt(average(squares, func(m noise.Moments) float64 { return planes.RiceVariance(m.Mean / sigma) }))
}

// isRician reports whether some sorted squares clearly have a ground of Rayleigh noise, and a subject whose noise has
// stopped rising. Four photons have the same spread and nearly the same skew, but their noise goes on rising.
func isRician(squares []noise.Moments, side int) bool {
	const fewest, skewOff, mostTied = 16, 0.2, 0.12
	// From 3 times the floor on, the finest detail of magnitudes is 1.5 times the ground's, and that of counts 1.73 times or more.
	const brighter, leastRise, mostRise, shareOfCounts = 3, 1.2, 2.5, 0.92
	g := groundOf(squares, side)
	if len(g.squares) < fewest || !g.isRayleigh() || math.Abs(average(g.squares, skewOf)-rayleighSkew) > skewOff ||
		average(g.squares, func(m noise.Moments) float64 { return m.Tied }) > mostTied {
		return false
	}
	for len(squares) > 0 && squares[0].Mean < brighter*g.mean {
		squares = squares[1:]
	}
	if len(squares) < fewest {
		return false
	}
	finest := func(m noise.Moments) float64 { return m.Finest }
	asCounts := func(m noise.Moments) float64 { return m.Finest / math.Sqrt(m.Mean/g.mean) }
	const calm = 0.3 // the squares with the least texture
	dark := quantile(g.squares, calm, finest)
	rise := quantile(squares, calm, finest) / dark
	return leastRise < rise && rise < mostRise && quantile(squares, calm, asCounts) < shareOfCounts*dark
}

// faintShare returns how much of the sample is near the floor: air counts whole, and a signal of one σ half.
func (s *Sample) faintShare() float64 {
	const side = 8
	return average(byBrightness(noise.Squares(slices.Concat(s.planes...), side, mostPixels)), func(m noise.Moments) float64 {
		return square((1 - planes.RiceVariance(m.Mean/s.Law.Sigma)) / (1 - planes.RayleighVariance))
	})
}
