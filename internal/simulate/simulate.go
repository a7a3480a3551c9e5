// Package simulate makes seeded images together with their truth: scenes, and what cameras
// and instruments do to them. The network behind the suggested ρ learns from these alone,
// so where the suggestion fails on a kind of image, that kind belongs here.
//
// The numbers in this package are the ranges that settings are drawn from.
package simulate

import (
	"math"
	"math/rand/v2"

	"example.com/exactpath/internal/engine"
)

// Image is one plane, or red, green and blue.
type Image []engine.Plane

// Shot is a noisy image and its truth. Where they are equal, as in padding, there is no noise.
type Shot struct{ Noisy, Clean Image }

// Kind is a way in which images come about.
type Kind struct {
	Name   string
	weight float64 // how often it is drawn
	colour float64 // the share of its images that have colour
	scene  func(*studio) Image
	expose func(*studio, Image) Shot
}

// Kinds lists them all.
var Kinds = []Kind{
	{"white", 11, 0.25, (*studio).anyScene, (*studio).white},
	{"correlated", 8, 0.2, (*studio).anyScene, (*studio).correlated},
	{"compressed", 5, 0.4, (*studio).everyday, (*studio).compressed},
	{"camera", 20, 1, (*studio).everyday, (*studio).camera},
	{"microscope", 17, 0.08, (*studio).fluorescent, (*studio).photons},
	{"few photons", 6, 0, (*studio).anyScene, (*studio).fewPhotons},
	{"telescope", 3, 0.1, (*studio).stars, (*studio).telescope},
	{"mri", 5, 0, (*studio).anatomy, (*studio).magnitude},
	{"back-projection", 5, 0, (*studio).anatomy, (*studio).backProjected},
	{"registered", 4, 0.2, (*studio).anyScene, (*studio).registered},
	{"uneven", 4, 0.1, (*studio).anyScene, (*studio).uneven},
	{"padded", 5, 0.1, (*studio).anyScene, (*studio).padded},
	{"impulses", 3, 0.1, (*studio).anyScene, (*studio).impulses},
	{"fine texture", 4, 0.2, (*studio).textured, (*studio).anyNoise},
	{"clean photograph", 3, 0.4, (*studio).everyday, (*studio).cleanPhotograph},
	{"clean drawing", 3, 0.4, (*studio).drawing, (*studio).cleanDrawing},
}

// Pick draws a kind by its weight.
func Pick(rng *rand.Rand) Kind {
	var chosen Kind
	var sum float64
	for _, kind := range Kinds {
		if sum += kind.weight; rng.Float64()*sum < kind.weight {
			chosen = kind
		}
	}
	return chosen
}

// studio holds what one image is drawn from.
type studio struct {
	*rand.Rand            // of the scene and the settings
	noise      *rand.Rand // of the samples, so that two shots can share their settings
	rows, cols int
	channels   int
	photos     []Photo
	// grain is the scene's own, which noise must exceed for the truth to be one.
	grain  float64
	grainy bool // it may have some
}

func (k Kind) studio(seed uint64, rows, cols int, photos []Photo) *studio {
	s := &studio{Rand: rand.New(rand.NewPCG(seed, 1)), noise: rand.New(rand.NewPCG(seed, 2)), rows: rows, cols: cols, channels: 1, photos: photos, grainy: !k.AlwaysColour()}
	if s.chance(k.colour) {
		s.channels = 3
	}
	return s
}

// Shoot returns an image of the kind. Without photos, all scenes are generated.
func (k Kind) Shoot(seed uint64, rows, cols int, photos []Photo) Shot {
	s := k.studio(seed, rows, cols, photos)
	return k.expose(s, k.scene(s))
}

// ShootStack returns such an image, and the first channel of the next page of its stack.
// That page is anything from the same scene to another, and its noise has the correlation that is returned.
func (k Kind) ShootStack(seed uint64, rows, cols int, photos []Photo) (_ Shot, next engine.Plane, correlation float64) {
	s := k.studio(seed, rows, cols, photos)
	scene := k.scene(s)
	moved := s.moved(scene, s.logUniform(0.02, 4))
	if share := s.logUniform(0.01, 1.5); s.chance(0.4) {
		for c, other := range k.scene(s) {
			apply(moved[c], func(i int, v float64) float64 { return v + min(share, 1)*(other.Pix[i]-v) })
		}
	}
	if s.chance(0.35) {
		correlation = min(s.uniform(0.05, 1.05), 1)
	}
	if s.chance(0.2) { // fine tissue that stays in its place, which only the next page tells from noise
		tissue, depth := standard(blurred(s.normal(s.Rand), s.uniform(0.4, 1.2))), s.logUniform(0.03, 0.3)
		for _, p := range []engine.Plane{scene[0], moved[0]} {
			apply(p, func(i int, v float64) float64 { return v * max(0, 1+depth*tissue.Pix[i]) })
		}
	}
	expose := func(scene Image) Shot {
		s.Rand = rand.New(rand.NewPCG(seed, 3))
		return k.expose(s, scene)
	}
	first, second := expose(scene), expose(moved)
	next = apply(second.Noisy[0], func(i int, v float64) float64 {
		clean := second.Clean[0].Pix[i]
		if correlation == 0 {
			return v
		}
		return clean + correlation*(first.Noisy[0].Pix[i]-first.Clean[0].Pix[i]) + math.Sqrt(1-correlation*correlation)*(v-clean)
	})
	return first, next, correlation
}

func (s *studio) chance(p float64) bool             { return s.Float64() < p }
func (s *studio) uniform(low, high float64) float64 { return low + (high-low)*s.Float64() }
func (s *studio) logUniform(low, high float64) float64 {
	return low * math.Pow(high/low, s.Float64())
}

// sometimes returns v with that chance, and else 0.
func (s *studio) sometimes(p, v float64) float64 {
	if s.chance(p) {
		return v
	}
	return 0
}

// AlwaysColour reports whether every image of the kind has three channels.
func (k Kind) AlwaysColour() bool { return k.colour == 1 }
