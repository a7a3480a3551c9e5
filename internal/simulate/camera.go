package simulate

import (
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
)

// darkroom holds the settings by which a camera develops its mosaic.
type darkroom struct {
	balance         [3]float64
	saturation      float64
	toe, contrast   float64 // of the tone curve
	sharpGreen      float64 // how far green follows the other colours' detail; 0 is bilinear
	byDifferences   bool    // red and blue are interpolated less green
	chromaBlur      float64
	lumaBlur        float64
	coring          float64 // the variance of fine detail below which it is taken for noise
	grainKept       float64
	sharpening      float64
	sharpeningWidth float64
}

// filterAt returns the colour of a pixel of an RGGB mosaic.
func filterAt(p engine.Plane, i int) int { return i/p.Cols&1 + i%p.Cols&1 }

// camera has a mosaic, photon and read noise, demosaicing and a tone curve, and often filters of its own and JPEG.
func (s *studio) camera(scene Image) Shot {
	d := darkroom{
		balance: [3]float64{s.uniform(1.2, 2.5), 1, s.uniform(1.2, 2.7)}, saturation: s.uniform(1.05, 2),
		toe: s.logUniform(0.001, 0.02), contrast: s.sometimes(0.6, s.uniform(0, 0.7)),
		sharpGreen: s.sometimes(0.8, s.uniform(0.7, 1.3)), byDifferences: s.chance(0.85),
	}
	photon, filters := s.logUniform(2e-5, 2e-2), s.chance(0.55)
	if filters {
		d.chromaBlur, d.lumaBlur = s.logUniform(0.6, 4), s.uniform(0, 0.9)
		d.coring, d.grainKept = photon*s.logUniform(0.01, 1.5), s.uniform(0.1, 1)
		d.sharpening, d.sharpeningWidth = s.uniform(0, 1.3), s.uniform(0.7, 1.6)
	}
	mosaic := apply(s.flat(0), func(i int, _ float64) float64 {
		r, g, b, c := d.linear(scene[0].Pix[i]), d.linear(scene[1].Pix[i]), d.linear(scene[2].Pix[i]), filterAt(scene[0], i)
		grey := (r + g + b) / 3
		return (grey + ([3]float64{r, g, b}[c]-grey)/d.saturation) / d.balance[c]
	})
	readNoise, black, lines := photon*s.logUniform(0.5, 6), -s.sometimes(0.5, 1), s.sometimes(0.2, s.uniform(0, 0.25))
	offsets := s.whiteNoise().Pix
	raw := apply(clone(mosaic), func(i int, v float64) float64 {
		return max(v+math.Sqrt(photon*v+readNoise*readNoise)*s.noise.NormFloat64()+lines*readNoise*offsets[i/s.cols], black)
	})
	shot := Shot{d.develop(raw), d.develop(mosaic)}
	if filters && s.chance(0.7) {
		shot.Noisy = throughJPEG(shot.Noisy, 75+s.IntN(25))
	} else if s.chance(0.9) {
		shot.Noisy = shot.Noisy.mapped(eightBits)
	}
	if s.chance(0.1) {
		shot = s.resampledShot(shot)
	}
	return shot
}

// tone takes light to a stored level by a square root with a straight toe, and linear takes it back.
func (d darkroom) tone(light float64) float64 {
	return (math.Sqrt(clip(light)+d.toe) - math.Sqrt(d.toe)) / (math.Sqrt(1+d.toe) - math.Sqrt(d.toe))
}

func (d darkroom) linear(level float64) float64 {
	root := clip(level)*(math.Sqrt(1+d.toe)-math.Sqrt(d.toe)) + math.Sqrt(d.toe)
	return max(0, root*root-d.toe)
}

func (d darkroom) develop(raw engine.Plane) Image {
	rgb := d.demosaic(apply(clone(raw), func(i int, v float64) float64 { return v * d.balance[filterAt(raw, i)] }))
	for i := range raw.Pix {
		grey := (rgb[0].Pix[i] + rgb[1].Pix[i] + rgb[2].Pix[i]) / 3
		for _, p := range rgb {
			v := d.tone(grey + d.saturation*(p.Pix[i]-grey))
			p.Pix[i] = v + d.contrast*v*(1-v)*(2*v-0.7)
		}
	}
	if d.chromaBlur == 0 {
		return rgb
	}
	pix := [][]float64{rgb[0].Pix, rgb[1].Pix, rgb[2].Pix}
	planes.ToOpponent(pix)
	luma, soft := rgb[0], blurred(rgb[0], 1.3)
	energy := blurred(apply(clone(luma), func(i int, v float64) float64 { return (v - soft.Pix[i]) * (v - soft.Pix[i]) }), 1.5)
	luma = blurred(apply(luma, func(i int, v float64) float64 {
		return v - (v-soft.Pix[i])*(1-d.grainKept)*d.coring/(energy.Pix[i]+d.coring)
	}), d.lumaBlur)
	soft = blurred(luma, d.sharpeningWidth)
	apply(luma, func(i int, v float64) float64 { return v + d.sharpening*(v-soft.Pix[i]) })
	rgb = Image{luma, blurred(rgb[1], d.chromaBlur), blurred(rgb[2], d.chromaBlur)}
	planes.New("opponent", 3).Inverse([][]float64{rgb[0].Pix, rgb[1].Pix, rgb[2].Pix}, pix, false)
	return rgb.mapped(func(_ int, v float64) float64 { return clip(v) })
}

// demosaic interpolates green, along edges where it is sharp, and then red and blue.
func (d darkroom) demosaic(raw engine.Plane) Image {
	at := func(y, x int) float64 { // mirrored about the last pixel, which keeps the colours' places
		return raw.Pix[max(0, min(max(y, -y), 2*raw.Rows-2-y))*raw.Cols+max(0, min(max(x, -x), 2*raw.Cols-2-x))]
	}
	green := apply(clone(raw), func(i int, v float64) float64 {
		if filterAt(raw, i) == 1 {
			return v
		}
		y, x := i/raw.Cols, i%raw.Cols
		down, across := 2*v-at(y-2, x)-at(y+2, x), 2*v-at(y, x-2)-at(y, x+2)
		share := 0.5
		if d.sharpGreen > 1 {
			steepDown, steepAcross := math.Abs(down)+math.Abs(at(y-1, x)-at(y+1, x)), math.Abs(across)+math.Abs(at(y, x-1)-at(y, x+1))
			share = (steepAcross*steepAcross + 1e-12) / (steepDown*steepDown + steepAcross*steepAcross + 2e-12)
		}
		return share*((at(y-1, x)+at(y+1, x))/2+d.sharpGreen*down/4) + (1-share)*((at(y, x-1)+at(y, x+1))/2+d.sharpGreen*across/4)
	})
	base, tent := clone(green), []float64{0.5, 1, 0.5}
	if !d.byDifferences {
		clear(base.Pix)
	}
	colour := func(c int) engine.Plane {
		known, weight := clone(raw), clone(raw)
		for i, v := range raw.Pix {
			if known.Pix[i], weight.Pix[i] = 0, 0; filterAt(raw, i) == c {
				known.Pix[i], weight.Pix[i] = v-base.Pix[i], 1
			}
		}
		weight = convolved(weight, tent, tent)
		return apply(convolved(known, tent, tent), func(i int, v float64) float64 { return base.Pix[i] + v/weight.Pix[i] })
	}
	return Image{colour(0), green, colour(2)}
}
