package simulate

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// These kinds are what becomes of a noisy image afterwards, or beside its noise.

func (s *studio) registered(scene Image) Shot { return s.resampledShot(s.anyNoise(scene)) }

// resampledShot shifts, turns or magnifies one, so that neighbours share their noise, and more in some places than in others.
func (s *studio) resampledShot(shot Shot) Shot {
	top, left, step, angle := s.Float64(), s.Float64(), 1-s.sometimes(0.4, s.uniform(-0.3, 0.6)), s.sometimes(0.6, s.logUniform(0.003, 0.8))
	sharpening := s.sometimes(0.5, s.uniform(0.3, 1.5)) // as of a cubic kernel
	move := func(m Image) Image {
		return s.resampled(m, top, left, step, angle).each(func(p engine.Plane) engine.Plane {
			soft := blurred(p, 0.7/step)
			return apply(p, func(i int, v float64) float64 { return v + sharpening*(v-soft.Pix[i]) })
		})
	}
	return Shot{move(shot.Noisy), move(shot.Clean)}
}

// uneven makes the surroundings quieter or noisier than the middle, at once or by degrees.
func (s *studio) uneven(scene Image) Shot {
	shot, oval, steepness := s.anyNoise(scene), s.oval(), s.logUniform(0.7, 50)
	quiet, outside := s.logUniform(0.04, 0.7), s.chance(0.5)
	for c, p := range shot.Noisy {
		apply(p, func(i int, v float64) float64 {
			calm := clip(0.5 + steepness*(1-oval.Pix[i]))
			if outside {
				calm = 1 - calm
			}
			return v + calm*(1-quiet)*(shot.Clean[c].Pix[i]-v)
		})
	}
	return shot
}

func (s *studio) padded(scene Image) Shot {
	return s.pad(s.anyNoise(scene), []float64{0, 0, 1, s.Float64(), -s.logUniform(1, 1e4), math.NaN(), math.NaN()}[s.IntN(7)])
}

// pad fills a border, or all around an oval. Missing samples may also be scattered.
func (s *studio) pad(shot Shot, fill float64) Shot {
	oval, round, top, left := s.oval(), s.chance(0.6), s.IntN(s.rows/2+1), s.IntN(s.cols/2+1)
	scattered := s.sometimes(0.5, s.uniform(0, 0.45))
	for i, distance := range oval.Pix {
		outside := round && distance > 1 || !round && (i/s.cols < top || i%s.cols < left)
		if math.IsNaN(fill) && scattered > 0 {
			outside = s.chance(scattered)
		}
		for c := 0; outside && c < len(shot.Noisy); c++ {
			shot.Noisy[c].Pix[i], shot.Clean[c].Pix[i] = fill, fill
		}
	}
	return shot
}

// impulses count as picture: no ρ would remove them, so they must not raise it.
func (s *studio) impulses(scene Image) Shot {
	shot, share, size, dead := s.anyNoise(scene), s.logUniform(2e-4, 0.1), 1+s.sometimes(0.5, s.logUniform(1, 1e5)), s.sometimes(0.5, 0.5)
	if size > 1 {
		share = min(share, s.logUniform(5e-4, 0.01))
	}
	for c, p := range shot.Noisy {
		for range 1 + int(share*float64(len(p.Pix))) {
			i, level := s.IntN(len(p.Pix)), s.sometimes(1-dead, size)
			p.Pix[i], shot.Clean[c].Pix[i] = level, level
		}
	}
	return shot
}

// cleanPhotograph has only the noise of rounding. What a JPEG has done to it counts as picture.
func (s *studio) cleanPhotograph(scene Image) Shot {
	if s.grain > 0 {
		return s.white(scene)
	}
	if s.chance(0.5) {
		noisy := throughJPEG(scene, 50+s.IntN(48))
		return Shot{noisy, noisy.mapped(func(_ int, v float64) float64 { return v + (s.noise.Float64()-0.5)/255 })}
	}
	return Shot{scene.mapped(eightBits), scene}
}
