package simulate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
)

// The kinds of this file have the signal for their truth, which is not the mean that a solve tends to.
// So they are not among [Kinds], from which the network learns.

// Rician returns the kind of magnitude scans, most of them with air, whose subject has that mean signal over a σ of 1.
// Neighbours share their noise if width, that of a blur in pixels, is not 0.
func Rician(ratio, width float64) Kind {
	return Kind{Name: "rician", scene: (*studio).anatomy, expose: func(s *studio, scene Image) Shot {
		signal := apply(scene[0], func(_ int, v float64) float64 { return max(v, 0) })
		floats.Scale(ratio*floats.Sum(signal.Pix)/floats.Dot(signal.Pix, signal.Pix), signal.Pix) // air has no weight in this mean
		return s.magnitudes(signal, width)
	}}
}

// Speckle returns the kind of intensities of so many looks, from a scene that spans up to 20 dB. Width is as in [Rician].
func Speckle(looks int, width float64) Kind {
	return Kind{Name: "speckle", scene: (*studio).anyScene, expose: func(s *studio, scene Image) Shot {
		span := s.uniform(2, math.Log(100))
		return s.intensities(apply(scene[0], func(_ int, v float64) float64 { return math.Exp(span * clip(v)) }), looks, width)
	}}
}

// Magnitudes returns those of a signal in complex noise whose σ is 1.
func Magnitudes(signal engine.Plane, width float64, seed uint64) Shot {
	return Kind{}.studio(seed, signal.Rows, signal.Cols, nil).magnitudes(signal, width)
}

// Intensities returns those of a reflectivity under speckle.
func Intensities(clean engine.Plane, looks int, width float64, seed uint64) Shot {
	return Kind{}.studio(seed, clean.Rows, clean.Cols, nil).intensities(clean, looks, width)
}

// field returns the two parts of complex noise, each of variance 1.
func (s *studio) field(width float64) (along, aside []float64) {
	if width == 0 {
		return s.whiteNoise().Pix, s.whiteNoise().Pix
	}
	return standard(blurred(s.whiteNoise(), width)).Pix, standard(blurred(s.whiteNoise(), width)).Pix
}

func (s *studio) magnitudes(signal engine.Plane, width float64) Shot {
	along, aside := s.field(width)
	return Shot{Image{apply(clone(signal), func(i int, v float64) float64 { return math.Hypot(v+along[i], aside[i]) })}, Image{signal}}
}

func (s *studio) intensities(clean engine.Plane, looks int, width float64) Shot {
	sum := s.flat(0)
	for range looks {
		along, aside := s.field(width)
		apply(sum, func(i int, v float64) float64 {
			return v + clean.Pix[i]*(along[i]*along[i]+aside[i]*aside[i])/float64(2*looks)
		})
	}
	return Shot{Image{sum}, Image{clean}}
}
