package simulate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/exactpath/internal/engine"
)

// level draws a σ.
func (s *studio) level() float64 { return max(s.logUniform(0.003, 0.25), 2.5*s.grain) }

// stored rounds and clips a shot as some file would. Sigma is about that of its noise.
func (s *studio) stored(shot Shot, sigma float64) Shot {
	switch pick, step := s.Float64(), sigma*s.logUniform(0.4, 3); {
	case pick < 0.5:
		shot.Noisy = shot.Noisy.mapped(eightBits)
		shot.Clean = shot.Clean.mapped(func(_ int, v float64) float64 { return clip(v) })
	case pick < 0.6:
		shot.Noisy = shot.Noisy.mapped(func(_ int, v float64) float64 { return step * math.Round(v/step) })
	}
	return shot
}

// added returns the scene with noise from a source of variance 1. Its level may rise or fall with brightness.
func (s *studio) added(scene Image, sigma float64, source func() engine.Plane) Shot {
	rise, dark := s.sometimes(0.35, s.uniform(-0.3, 1)), s.logUniform(0.02, 1)
	return Shot{Clean: scene, Noisy: scene.each(func(p engine.Plane) engine.Plane {
		noise := source()
		return apply(p, func(i int, v float64) float64 {
			if rise != 0 {
				noise.Pix[i] *= math.Exp(rise * math.Log((max(v, 0)+dark)/(0.4+dark)))
			}
			return v + sigma*noise.Pix[i]
		})
	})}
}

func (s *studio) whiteNoise() engine.Plane { return s.normal(s.noise) }

func (s *studio) white(scene Image) Shot {
	sigma := s.level()
	return s.stored(s.added(scene, sigma, s.whiteNoise), sigma)
}

// correlated noise is blurred both ways or along lines, or sharpened, and may have white noise beneath it.
func (s *studio) correlated(scene Image) Shot {
	sigma, down, share, sharpening := s.level(), s.logUniform(0.35, 1.6), min(s.uniform(0.1, 1.6), 1), s.sometimes(0.25, s.uniform(0.3, 1))
	across := down
	if s.chance(0.3) {
		down, across = s.uniform(0, 1)*s.Float64(), s.logUniform(0.35, 2)
		if s.chance(0.3) {
			down, across = across, down
		}
	}
	return s.stored(s.added(scene, sigma, func() engine.Plane {
		noise := convolved(s.whiteNoise(), bell(down), bell(across))
		floats.AddScaled(noise.Pix, -sharpening, blurred(noise, 1.5).Pix)
		return apply(standard(noise), func(_ int, v float64) float64 { return math.Sqrt(share)*v + math.Sqrt(1-share)*s.noise.NormFloat64() })
	}), sigma)
}

func (s *studio) anyNoise(scene Image) Shot {
	return []func(*studio, Image) Shot{(*studio).white, (*studio).white, (*studio).correlated, (*studio).photons}[s.IntN(4)](s, scene)
}

func (s *studio) compressed(scene Image) Shot {
	shot := s.added(scene, max(s.level(), s.logUniform(0.015, 0.08)), s.whiteNoise)
	return Shot{throughJPEG(shot.Noisy, 55+s.IntN(44)), scene}
}

// count draws a number of photons. Many are as good as normal.
func (s *studio) count(mean float64) float64 {
	if mean > 10 {
		z := s.noise.NormFloat64()
		return max(0, math.Round(mean+math.Sqrt(mean)*z+(z*z-1)/6))
	}
	return distuv.Poisson{Lambda: max(mean, 1e-12), Src: s.noise}.Rand()
}

// counted returns the scene as a detector sees it that has so many photons at 1. A photomultiplier
// spreads their pulses, and its amplifier carries a share of each pixel into the next along the line.
func (s *studio) counted(scene Image, peak, readNoise float64) Shot {
	spread, lag, lines := s.sometimes(0.5, s.uniform(0.1, 1)), s.sometimes(0.35, s.uniform(-0.1, 0.55)), s.sometimes(0.2, s.uniform(0, 0.35))
	amplified := func(p engine.Plane) engine.Plane {
		for i := 1; lag != 0 && i < len(p.Pix); i++ {
			if i%p.Cols > 0 {
				p.Pix[i] += lag * (p.Pix[i-1] - p.Pix[i])
			}
		}
		return p
	}
	byRow, halo := s.chance(0.5), s.sometimes(0.15, s.uniform(0.3, 0.8))
	detected := func(p engine.Plane) engine.Plane { return amplified(blurred(p, halo)) }
	return Shot{Clean: scene.each(detected), Noisy: scene.each(func(p engine.Plane) engine.Plane {
		offsets := s.whiteNoise().Pix
		return detected(apply(p, func(i int, v float64) float64 {
			n, line := s.count(peak*v), i%p.Cols
			if byRow {
				line = i / p.Cols
			}
			if n > 0 && spread > 0 {
				width := math.Sqrt(spread * spread / (n + spread*spread/2))
				n *= math.Exp(width * (s.noise.NormFloat64() - width/2))
			}
			return (n + readNoise*(s.noise.NormFloat64()+lines*offsets[line])) / peak
		}))
	})}
}

func (s *studio) photons(scene Image) Shot {
	peak := min(s.logUniform(3, 4000), 0.05/(s.grain*s.grain+1e-12))
	shot := s.counted(scene, peak, s.sometimes(0.8, s.logUniform(0.03, 1.5)*math.Sqrt(0.1*peak)))
	black, exposure := s.sometimes(0.7, s.uniform(-0.02, 0.1)), s.logUniform(0.25, 1.5)
	shown := func(_ int, v float64) float64 { return black + exposure*v }
	return s.stored(Shot{shot.Noisy.mapped(shown), shot.Clean.mapped(shown)}, exposure*math.Sqrt(0.2/peak))
}

func (s *studio) fewPhotons(scene Image) Shot {
	peak, levels := s.logUniform(0.03, 5), math.Round(s.logUniform(4, 100)) // to a photon: a digitiser ends the tail of its pulse
	shot := s.counted(scene, peak, s.sometimes(0.3, s.logUniform(0.02, 0.5)))
	shot.Noisy = shot.Noisy.mapped(func(_ int, v float64) float64 { return math.Round(v*peak*levels) / levels / peak })
	return shot
}

// telescope sets the noise by the sky, which the stars may outshine by far.
func (s *studio) telescope(scene Image) Shot {
	sky := floats.Min(scene[0].Pix) + 1e-4
	photons := s.logUniform(2, 3e4)
	shot := s.counted(scene, photons/sky, s.logUniform(0.05, 2)*math.Sqrt(photons))
	if s.chance(0.3) {
		shot = s.resampledShot(shot)
	}
	return shot
}

// magnitude is MRI: the size of a complex image, whose spectrum may be filled up with zeros.
func (s *studio) magnitude(scene Image) Shot {
	sigma, coils, swell, depth := s.level()/2, 1+s.sometimes(0.3, s.uniform(0, 7)), s.swell(), s.sometimes(0.5, s.uniform(0, 0.5))
	down, across, taper := min(s.uniform(0.15, 0.7), 0.5), min(s.uniform(0.15, 0.7), 0.5), s.sometimes(0.4, s.uniform(0, 0.9))
	if s.chance(0.6) {
		across = down
	}
	acquired := func(p engine.Plane) engine.Plane {
		return filtered(p, func(y, x float64) float64 {
			if y > down || x > across {
				return 0
			}
			return (1 - taper*y*y/down/down) * (1 - taper*x*x/across/across)
		})
	}
	signal, along, aside := acquired(clone(scene[0])), standard(acquired(s.whiteNoise())), standard(acquired(s.whiteNoise()))
	shot := Shot{Image{clone(signal)}, Image{signal}}
	for i, v := range signal.Pix {
		local := sigma * (1 + depth*swell.Pix[i])
		floor := 2 * (coils - 1) * local * local // of the other coils
		x, y := v+local*along.Pix[i], local*aside.Pix[i]
		shot.Noisy[0].Pix[i] = math.Sqrt(x*x + y*y + floor)
		signal.Pix[i] = math.Sqrt(v*v + floor + local*local*(1+0.57/(1+(v*v+floor)/local/local))) // about its mean
	}
	// The air may be masked out, or be a ratio of noise to noise, which fills the whole range.
	if air, masked := s.chance(0.35), s.chance(0.65); air {
		for i, v := range scene[0].Pix {
			if v < 0.01 && masked {
				shot.Noisy[0].Pix[i], signal.Pix[i] = 0, 0
			} else if v < 0.01 {
				shot.Noisy[0].Pix[i], signal.Pix[i] = s.noise.Float64(), 0.5
			}
		}
	}
	return shot
}

// backProjected is CT: noise that rises with frequency up to the kernel's limit, with streaks, in a round field.
func (s *studio) backProjected(scene Image) Shot {
	sigma, limit, rise, fall, streaks := s.level()/3, s.uniform(0.12, 0.55), s.uniform(0.15, 0.7), s.uniform(2, 8), s.sometimes(0.5, s.uniform(-0.9, 0.9))
	var gains [512]float64
	for i := range gains {
		f := float64(i) / float64(len(gains))
		gains[i] = math.Pow(f, rise) * math.Exp(-math.Pow(f/limit, fall))
	}
	swell, depth := s.swell(), s.uniform(0, 0.4)
	shot := s.added(scene, sigma, func() engine.Plane {
		noise := standard(filtered(s.whiteNoise(), func(y, x float64) float64 {
			return gains[int(float64(len(gains))*math.Sqrt(y*y+x*x))] * (1 + streaks*(y*y-x*x)/(y*y+x*x+1e-12))
		}))
		return apply(noise, func(i int, v float64) float64 { return v * (1 + depth*swell.Pix[i]) })
	})
	step, least := sigma*s.logUniform(0.02, 0.4), -s.logUniform(0.3, 30)*sigma
	shot.Noisy = shot.Noisy.mapped(func(_ int, v float64) float64 { return step * math.Round(max(v, least)/step) })
	if s.chance(0.5) {
		return s.pad(shot, -s.sometimes(0.7, s.uniform(0, 2)))
	}
	return shot
}
