package simulate

import (
	"image"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"

	"example.com/exactpath/internal/engine"
)

// drawing is a chart, a page or a screenshot: flat shapes, ramps, lines, patterns and print.
func (s *studio) drawing() Image {
	saturation := s.sometimes(0.7, s.Float64())
	m, softness := s.canvas(s.tone(saturation)), max(s.sometimes(0.6, s.uniform(1, 2)), 1e-3)
	if s.chance(0.5) {
		m = s.canvas([3]float64{1, 1, 1})
	}
	ink := func(levels [3]float64, i int, cover float64) {
		for c, p := range m {
			p.Pix[i] += cover * (levels[c] - p.Pix[i])
		}
	}
	upright, ramps, patterns := s.chance(0.5), s.sometimes(0.5, s.Float64()), s.sometimes(0.3, 0.3)
	for range int(s.logUniform(1, 60)) {
		size, levels, ramp, angle := s.logUniform(3, 120), s.tone(saturation), s.sometimes(ramps, s.uniform(0, 0.4)), s.uniform(0, 7)
		if upright {
			angle = float64(s.IntN(2)) * math.Pi / 2
		}
		period, slant := 1+int(s.sometimes(patterns, s.uniform(1, 6))), s.IntN(2)
		s.shape(size, max(0.5, size/s.logUniform(1, 100)), angle, softness, func(i int, cover, along float64) {
			if (i/s.cols+slant*(i%s.cols))%period == 0 {
				ink([3]float64{levels[0] + ramp*along, levels[1] + ramp*along, levels[2] + ramp*along}, i, cover)
			}
		})
	}
	for levels, strokes := s.tone(saturation), s.sometimes(0.25, s.logUniform(0.002, 0.05)*float64(s.rows*s.cols)); strokes > 0; strokes-- {
		start, step := s.IntN(s.rows*s.cols), []int{1, s.cols, 1, s.cols, s.cols + 1, s.cols - 1}[s.IntN(6)]
		for k := range 3 + s.IntN(6) {
			ink(levels, (start+k*step)%(s.rows*s.cols), 1)
		}
	}
	if s.chance(0.65) {
		levels := s.tone(saturation)
		for i, cover := range s.print(1 + s.sometimes(0.6, s.uniform(-0.7, 0.4))).Pix {
			ink(levels, i, cover)
		}
	}
	return m.mapped(eightBits)
}

// page is print on paper, seen from near or far.
func (s *studio) page() Image {
	letters, ink, tint := s.print(s.logUniform(0.25, 1)), s.uniform(0.05, 0.6), s.uniform(0, 0.3)
	return s.canvas([3]float64{1, 1, 1}).each(func(p engine.Plane) engine.Plane {
		paper := 1 - tint*s.Float64()
		return apply(p, func(i int, _ float64) float64 { return paper * (1 - (1-ink)*letters.Pix[i]) })
	})
}

// print returns lines of letters, with so many of the font's pixels to one. At 1 they are crisp.
func (s *studio) print(step float64) engine.Plane {
	page := image.NewGray(image.Rect(0, 0, s.cols, s.rows))
	pen, filled, spacing := font.Drawer{Dst: page, Src: image.White, Face: basicfont.Face7x13}, s.uniform(0.2, 1.3), 11+s.IntN(12)
	for y := 10; y < s.rows; y += spacing {
		line := make([]byte, int(s.sometimes(filled, s.uniform(0.3, 1.5))*float64(s.cols)/7))
		for k := range line {
			line[k] = "  etaoinshrdlucmfwypETAOIN0123456789.,"[s.IntN(38)]
		}
		pen.Dot = fixed.P(0, y)
		pen.DrawBytes(line)
	}
	return s.resampled(FromPicture(page)[:1], 0, 0, step, 0)[0]
}

func (s *studio) cleanDrawing(scene Image) Shot {
	if width := s.logUniform(0.3, 1.2); s.chance(0.2) { // as on a screen that scales it
		scene = scene.each(func(p engine.Plane) engine.Plane { return apply(blurred(p, width), eightBits) })
	}
	return Shot{scene.each(clone), scene}
}
