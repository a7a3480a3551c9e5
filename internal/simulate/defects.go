package simulate

import (
	"math"
	"math/rand/v2"

	"example.com/exactpath/internal/engine"
)

// Sharp lists kinds that have no defect, but detail that may pass for one. The network does not learn from them.
var Sharp = []Kind{
	{Name: "narrow stars", scene: (*studio).narrowStars, expose: (*studio).nightSky},
	{Name: "mosaic", scene: (*studio).mosaicStars, expose: (*studio).nightSky},
	{Name: "coarse mri", scene: (*studio).coarseAnatomy, expose: (*studio).quietMagnitude},
	{Name: "text", scene: (*studio).text, expose: (*studio).scanned},
}

// starsThrough returns a sky of 1 with stars from 1.5 pixels wide at half height. Each
// star has a colour, which gain turns into the share of its light that a pixel takes.
func (s *studio) starsThrough(gain func(i int, red, blue float64) float64) Image {
	width, tail := max(1.5, s.logUniform(1.2, 4)), s.uniform(0.7, 1.6)
	sky := apply(s.flat(0), func(i int, _ float64) float64 { return gain(i, 1, 1) })
	for range 1 + int(s.logUniform(1e-4, 1e-2)*float64(s.rows*s.cols)) {
		peak, warmth := 0.1*math.Pow(s.Float64()+2e-3, -tail), s.logUniform(0.6, 1.6)
		s.near(s.uniform(0, float64(s.rows)), s.uniform(0, float64(s.cols)), 3*width, func(i int, dy, dx float64) {
			sky.Pix[i] += peak * gain(i, warmth, 1/warmth) * math.Exp2(-4*(dy*dy+dx*dx)/width/width)
		})
	}
	return Image{sky}
}

func (s *studio) narrowStars() Image {
	return s.starsThrough(func(int, float64, float64) float64 { return 1 })
}

// mosaicStars is seen through the filters RGGB.
func (s *studio) mosaicStars() Image {
	reds, blues := s.uniform(0.5, 1), s.uniform(0.5, 1)
	return s.starsThrough(func(i int, red, blue float64) float64 {
		return [...]float64{reds * red, 1, blues * blue}[i/s.cols%2+i%s.cols%2]
	})
}

func (s *studio) nightSky(scene Image) Shot {
	photons := s.logUniform(20, 1e4)
	return Shot{scene.mapped(func(_ int, v float64) float64 { return (s.count(photons*v) + 3*s.noise.NormFloat64()) / photons }), scene}
}

// coarseAnatomy has bright folds of fluid that are no wider than a voxel.
func (s *studio) coarseAnatomy() Image {
	head, folds, width, fluid := s.anatomy()[0], standard(blurred(s.clouds(s.uniform(1, 2)), 1.5)), s.logUniform(0.05, 0.3), s.uniform(1, 3)
	return Image{apply(head, func(i int, v float64) float64 {
		return v * (1 + fluid*clip(1-math.Abs(folds.Pix[i]-1)/width))
	})}
}

func (s *studio) quietMagnitude(scene Image) Shot {
	sigma := s.logUniform(0.005, 0.05)
	return Shot{scene.mapped(func(_ int, v float64) float64 {
		return math.Hypot(v+sigma*s.noise.NormFloat64(), sigma*s.noise.NormFloat64())
	}), scene}
}

// text is small print, crisp or not.
func (s *studio) text() Image {
	return Image{apply(s.print(1+s.sometimes(0.5, s.uniform(-0.4, 0))), func(_ int, v float64) float64 { return 0.9 - 0.8*v })}
}

func (s *studio) scanned(scene Image) Shot {
	sigma := s.sometimes(0.7, s.logUniform(0.003, 0.05))
	return Shot{scene.mapped(func(i int, v float64) float64 { return eightBits(i, v+sigma*s.noise.NormFloat64()) }), scene}
}

// SaltAndPepper returns a plane in which that share of the samples is 0 or 1.
func SaltAndPepper(p engine.Plane, share float64, seed uint64) engine.Plane {
	rng := rand.New(rand.NewPCG(seed, 4))
	return apply(clone(p), func(_ int, v float64) float64 {
		if rng.Float64() < share {
			return float64(rng.IntN(2))
		}
		return v
	})
}

// HotPixels returns a plane in which so many samples are raised by one to three times height.
// A seed stands for a sensor: every page of a stack takes the same.
func HotPixels(p engine.Plane, count int, height float64, seed uint64) engine.Plane {
	rng, p := rand.New(rand.NewPCG(seed, 5)), clone(p)
	for range count {
		p.Pix[rng.IntN(len(p.Pix))] += height * (1 + 2*rng.Float64())
	}
	return p
}

// CosmicRays returns a plane with so many straight tracks of up to eight pixels, each raised by one to three times height.
func CosmicRays(p engine.Plane, count int, height float64, seed uint64) engine.Plane {
	rng, p := rand.New(rand.NewPCG(seed, 6)), clone(p)
	for range count {
		y, x := rng.Float64()*float64(p.Rows), rng.Float64()*float64(p.Cols)
		dy, dx := math.Sincos(2 * math.Pi * rng.Float64())
		pace := max(math.Abs(dy), math.Abs(dx))
		for left := rng.IntN(8); left >= 0 && min(y, x) >= 0 && int(y) < p.Rows && int(x) < p.Cols; left-- {
			p.Pix[int(y)*p.Cols+int(x)] += height * (1 + 2*rng.Float64())
			y, x = y+dy/pace, x+dx/pace
		}
	}
	return p
}
