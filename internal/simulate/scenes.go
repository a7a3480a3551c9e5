package simulate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/engine"
)

// Photo is a picture, and copies of it that are blurred so that they can be shrunk 2 and 3 times.
type Photo [3]Image

// NewPhoto prepares a picture of three channels.
func NewPhoto(m Image) Photo {
	soft := func(width float64) Image {
		return m.each(func(p engine.Plane) engine.Plane { return blurred(p, width) })
	}
	return Photo{m, soft(0.65), soft(1.1)}
}

func (s *studio) anyScene() Image {
	scenes := []func(*studio) Image{(*studio).everyday, (*studio).everyday, (*studio).everyday, (*studio).underMicroscope, (*studio).anatomy}
	return scenes[s.IntN(len(scenes))](s)
}

// everyday is what a camera is pointed at.
func (s *studio) everyday() Image {
	switch pick := s.Float64(); {
	case pick < 0.16 && s.grainy && len(s.photos) > 0: // as sharp as photographs come
		photo := s.photos[s.IntN(len(s.photos))][0]
		s.grain = 2.0 / 255
		return s.resampled(photo[:s.channels], float64(s.IntN(512)), float64(s.IntN(512)), 1, 0)
	case pick < 0.55 && len(s.photos) > 0:
		return s.throughLens(s.photograph())
	case pick < 0.62:
		return s.throughLens(s.drawing())
	case pick < 0.68:
		return s.throughLens(s.page())
	case pick < 0.75:
		return s.textured()
	}
	return s.throughLens(s.leaves())
}

func (s *studio) underMicroscope() Image {
	if s.chance(0.25) {
		return s.everyday()
	}
	return s.specimen()
}

// fluorescent is often bright, grainy cells on black, whose noise lies almost wholly within their detail.
func (s *studio) fluorescent() Image {
	if s.chance(0.6) {
		return s.underMicroscope()
	}
	size, level, least, softness := s.logUniform(8, 70), s.logUniform(0.03, 1), s.uniform(-1, 0.8), s.logUniform(1, 5)
	light, grains, height := s.flat(0), standard(blurred(s.normal(s.Rand), s.uniform(0.8, 3))), s.logUniform(0.5, 5)
	for range 1 + int(s.logUniform(0.05, 0.8)*float64(len(light.Pix))/(3*size*size)) {
		glow := s.uniform(0.3, 1)
		s.shape(size*s.uniform(0.7, 1.3), size*s.uniform(0.6, 1), s.uniform(0, 7), softness, func(i int, cover, _ float64) {
			light.Pix[i] = max(light.Pix[i], cover*glow*(level+max(0, min(grains.Pix[i]-least, height))))
		})
	}
	if s.chance(0.4) {
		s.filaments(light, clone(light))
	}
	return s.dyed(blurred(light, s.logUniform(0.6, 1.8)), s.logUniform(0.001, 0.08))
}

// throughLens softens a scene, and changes its contrast and its exposure. No real surface is quite smooth, or of one colour.
func (s *studio) throughLens(m Image) Image {
	width, bend := s.sometimes(0.55, s.logUniform(0.35, 2.2)), s.uniform(-0.7, 0.9)
	contrast, exposure := 1-s.sometimes(0.3, s.uniform(0, 0.95)), min(s.uniform(0.15, 1.5), 1.05)
	surface, rough := s.flat(0), s.logUniform(0.002, 0.04)
	if s.chance(0.6) {
		surface = s.clouds(s.uniform(0.9, 1.5))
	}
	stains, depth := surface, 0.0
	if len(m) > 1 && s.chance(0.8) {
		stains, depth = s.clouds(s.uniform(1.2, 2)), s.logUniform(0.006, 0.06)
	}
	return m.each(func(p engine.Plane) engine.Plane {
		middle, tint := mean(p), depth*s.NormFloat64()
		apply(p, func(i int, v float64) float64 {
			return (middle + contrast*(v-middle)) * (1 + rough*surface.Pix[i] + tint*stains.Pix[i])
		})
		return apply(blurred(p, width), func(_ int, v float64) float64 {
			v = clip(v)
			return clip(exposure * (v - bend*v*(1-v)))
		})
	})
}

// photograph shrinks one, which takes its own grain away. A magnified one is smooth, as from many pixels.
func (s *studio) photograph() Image {
	photo, step := s.photos[s.IntN(len(s.photos))], s.logUniform(0.5, 3.5)
	source := photo[1]
	if step < 1.5 || step > 2.6 {
		source = photo[2]
	}
	if first := s.IntN(3); s.channels == 1 {
		source = source[first:][:1]
	} else if s.chance(0.4) {
		source = Image{source[first], source[(first+1)%3], source[(first+2)%3]}
	}
	m := s.resampled(source, s.uniform(0, 2048), s.uniform(0, 2048), step, s.sometimes(0.6, s.uniform(0, 7)))
	if s.channels == 3 && s.chance(0.5) { // tints, since some photographs are grey
		for _, p := range m {
			tint, swell, depth := s.uniform(0.5, 1), s.swell(), s.uniform(0, 0.2)
			apply(p, func(i int, v float64) float64 { return v * (tint + depth*swell.Pix[i]) })
		}
	}
	return m
}

// tone returns a level for each channel.
func (s *studio) tone(saturation float64) (levels [3]float64) {
	grey := s.Float64()
	for c := range levels {
		levels[c] = grey + saturation*(s.Float64()-grey)
	}
	return levels
}

func (s *studio) canvas(levels [3]float64) (m Image) {
	for c := range s.channels {
		m = append(m, s.flat(levels[c]))
	}
	return m
}

// near calls f on the pixels within some reach of a point, with their offsets from it.
func (s *studio) near(y, x, reach float64, f func(i int, dy, dx float64)) {
	for row := max(0, int(y-reach)); row < min(s.rows, int(y+reach)+2); row++ {
		for col := max(0, int(x-reach)); col < min(s.cols, int(x+reach)+2); col++ {
			f(row*s.cols+col, float64(row)-y, float64(col)-x)
		}
	}
}

// shape calls paint on the pixels of an oval or a box somewhere, with how far it covers each and how far along it they lie.
func (s *studio) shape(long, short, angle, softness float64, paint func(i int, cover, along float64)) {
	sin, cos := math.Sincos(angle)
	round := s.chance(0.5)
	s.near(s.uniform(0, float64(s.rows)), s.uniform(0, float64(s.cols)), math.Hypot(long, short)+softness, func(i int, dy, dx float64) {
		along, across := cos*dx+sin*dy, cos*dy-sin*dx
		inside := min(long-math.Abs(along), short-math.Abs(across))
		if round && inside > -softness {
			inside = short * (1 - math.Sqrt(along*along/(long*long)+across*across/(short*short)))
		}
		if cover := 0.5 + inside/softness; cover > 0 {
			paint(i, min(cover, 1), along/long)
		}
	})
}

// leaves piles up shapes of all sizes, each with its own shading and texture.
func (s *studio) leaves() Image {
	saturation, least, rough := s.Float64()*s.Float64(), s.logUniform(1.5, 60), s.logUniform(0.003, 0.25)
	m, textures := s.canvas(s.tone(saturation)), [2]engine.Plane{s.clouds(s.uniform(0.8, 1.6)), s.clouds(s.uniform(1.4, 2.5))}
	for range int(min(s.logUniform(0.1, 2)*float64(s.rows*s.cols)/(12*least*least), 1500)) + 2 {
		size, levels, shading := min(least/math.Sqrt(s.Float64()+1e-3), 150), s.tone(saturation), s.sometimes(0.7, s.uniform(0, 0.4))
		texture, depth, opacity := textures[s.IntN(2)], s.sometimes(0.7, rough*s.Float64()), min(s.uniform(0.1, 2), 1)
		s.shape(size, size/s.logUniform(1, 8), s.uniform(0, 7), 1+s.sometimes(0.3, s.logUniform(0.5, 12)), func(i int, cover, along float64) {
			for c, p := range m {
				p.Pix[i] += opacity * cover * (levels[c]*(1+shading*along+depth*texture.Pix[i]) - p.Pix[i])
			}
		})
	}
	light := s.logUniform(0.003, 0.15)
	return m.mapped(func(i int, v float64) float64 { return v * (1 + light*textures[1].Pix[i]) })
}

// textured lays fur, gravel or weave over all of a scene, or over a part.
func (s *studio) textured() Image {
	texture, angle := s.flat(0), s.uniform(0, 7)
	if s.chance(0.7) {
		long, disorder := s.logUniform(1.5, 9), s.logUniform(0.1, 4)
		short := max(0.5, long/s.logUniform(1, 12))
		for range int(float64(s.rows*s.cols) / (long * short) * s.uniform(0.1, 0.5)) {
			level, shading := s.NormFloat64(), s.NormFloat64()/2
			s.shape(long*s.uniform(0.5, 1.5), short*s.uniform(0.7, 1.3), angle+disorder*s.NormFloat64(), 1, func(i int, cover, along float64) {
				texture.Pix[i] += cover * (level + shading*along - texture.Pix[i])
			})
		}
	} else {
		sin, cos := math.Sincos(angle)
		pitch, woven, warp, waviness := s.logUniform(0.5, 2.4), s.sometimes(0.5, 1), s.clouds(2.2), s.logUniform(0.3, 6)
		apply(texture, func(i int, _ float64) float64 {
			y, x := float64(i/s.cols), float64(i%s.cols)
			return math.Sin(pitch*(cos*x+sin*y)+waviness*warp.Pix[i]) + woven*math.Sin(pitch*(cos*y-sin*x))
		})
	}
	depth, part, edge := s.logUniform(0.03, 0.45), s.oval(), s.uniform(0.7, 3)
	return s.throughLens(s.leaves().mapped(func(i int, v float64) float64 {
		return v + clip(20*(edge-part.Pix[i]))*(v+0.1)*depth*texture.Pix[i]
	}))
}

// spots returns points of light, of which few are bright.
func (s *studio) spots(density, width float64, brightness func() float64) engine.Plane {
	p := s.flat(0)
	for range 1 + int(density*float64(len(p.Pix))) {
		p.Pix[s.IntN(len(p.Pix))] += brightness() * 2 * math.Pi * width * width
	}
	return blurred(p, width)
}

// specimen glows on a dark ground: patches, cells, filaments and spots.
func (s *studio) specimen() Image {
	light, haze := s.flat(0), s.clouds(s.uniform(1.4, 2.6))
	level, edge := s.Float64()*s.Float64(), s.uniform(-1.5, 1)
	body := apply(clone(haze), func(_ int, v float64) float64 { return max(v-edge, 0) / 3 })
	floats.AddScaled(light.Pix, level, body.Pix)
	if size := s.logUniform(3, 45); s.chance(0.55) {
		inner, depth, softness := s.clouds(s.uniform(0.7, 1.8)), s.uniform(0, 0.35), s.logUniform(1, 8)
		if least := s.uniform(-1, 0); s.chance(0.45) { // granules
			depth = s.logUniform(0.3, 3)
			inner = apply(standard(blurred(s.normal(s.Rand), s.uniform(0.7, 3))), func(_ int, v float64) float64 { return max(v, least) - least })
		}
		for range 1 + int(s.logUniform(0.03, 0.7)*float64(len(light.Pix))/(3*size*size)) {
			level := s.uniform(0.2, 1)
			s.shape(size*s.uniform(0.8, 1.4), size*s.uniform(0.6, 1), s.uniform(0, 7), softness, func(i int, cover, _ float64) {
				light.Pix[i] += cover * (level*max(0, 1+depth*inner.Pix[i]) - light.Pix[i]/2)
			})
		}
	}
	if s.chance(0.55) {
		s.filaments(light, body)
	}
	if s.chance(0.45) {
		floats.AddScaled(light.Pix, 2*s.Float64(), s.spots(s.logUniform(2e-4, 2e-2), s.uniform(0.7, 2.5), func() float64 { return math.Pow(s.Float64(), 3) }).Pix)
	}
	light = blurred(light, s.logUniform(0.5, 2.2))
	if s.chance(0.25) { // a few bright parts on black
		apply(light, func(_ int, v float64) float64 { return v * v })
	}
	if s.chance(0.45) { // light from other depths
		floats.AddScaled(light.Pix, s.logUniform(0.2, 4), blurred(light, s.uniform(3, 8)).Pix)
	}
	return s.dyed(light, s.logUniform(0.002, 0.4))
}

func (s *studio) filaments(light, body engine.Plane) {
	length, curl, level := s.logUniform(8, 200), s.logUniform(0.01, 0.25), s.logUniform(0.2, 2)
	angle, disorder, everywhere := s.uniform(0, 7), s.logUniform(0.15, 5), s.sometimes(0.4, 1)
	for range 1 + int(s.logUniform(0.005, 0.5)*float64(len(light.Pix))/length) {
		y, x, heading := s.uniform(0, float64(s.rows)), s.uniform(0, float64(s.cols)), angle+disorder*s.NormFloat64()
		glow := level * s.Float64() * s.Float64()
		for range int(length * s.uniform(0.5, 1.5)) {
			heading += curl * s.NormFloat64()
			sin, cos := math.Sincos(heading)
			y, x = y+sin, x+cos
			s.near(y, x, 0, func(i int, dy, dx float64) {
				light.Pix[i] += glow * min(everywhere+3*body.Pix[i], 1) * max(0, 1-math.Abs(dy)) * max(0, 1-math.Abs(dx))
			})
		}
	}
}

// dyed scales light to about 1, above a ground.
func (s *studio) dyed(light engine.Plane, ground float64) (m Image) {
	brightest := floats.Max(light.Pix) + 1e-9
	for c := range s.channels {
		dye := s.uniform(0.3, 1)
		if c > 0 && s.chance(0.5) {
			light = s.moved(Image{light}, 30)[0]
		}
		m = append(m, apply(clone(light), func(_ int, v float64) float64 { return dye * (v/brightest + ground) / (1 + ground) }))
	}
	return m
}

// stars lie on an even sky, with or without a nebula.
func (s *studio) stars() Image {
	tail := s.uniform(0.7, 1.6)
	light := s.spots(s.logUniform(1e-5, 2e-2), s.logUniform(0.6, 3), func() float64 { return math.Pow(s.Float64()+2e-3, -tail) })
	nebula, depth := s.clouds(s.uniform(1.4, 3)), s.logUniform(0.01, 3)
	apply(light, func(i int, v float64) float64 { return v + depth*max(nebula.Pix[i]+1, 0) })
	return s.dyed(light, s.logUniform(0.001, 0.3))
}

// anatomy is a section through tissues of a few levels, within a rim, in air.
func (s *studio) anatomy() Image {
	folds, inner, outline := s.clouds(s.uniform(1.5, 2.8)), s.clouds(s.uniform(1, 2)), s.oval()
	base, contrast, depth := s.uniform(0.2, 0.6), s.logUniform(0.02, 0.8), s.logUniform(0.002, 0.1)
	var tissues [6]float64
	for k := range tissues {
		tissues[k] = max(0, base+contrast*s.uniform(-0.5, 0.5))
	}
	rim, bone, size, sharpness := s.uniform(0.03, 0.15), s.Float64(), 1+s.sometimes(0.35, 3), s.logUniform(1.5, 20)
	light := apply(folds, func(i int, v float64) float64 {
		switch out := outline.Pix[i] / size; {
		case out > 1:
			return 0
		case out > 1-rim:
			return bone
		}
		k, part := math.Modf(max(0, min(1.2*v+2.5, 4.99)))
		return (tissues[int(k)] + clip(0.5+sharpness*(part-0.5))*(tissues[int(k)+1]-tissues[int(k)])) * max(0, 1+depth*inner.Pix[i])
	})
	return s.dyed(blurred(light, s.logUniform(0.3, 1.5)), 0.001)
}
