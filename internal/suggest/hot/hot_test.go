package hot

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/simulate"
)

func even(side int, level float64) engine.Plane {
	return engine.Plane{Rows: side, Cols: side, Pix: slices.Repeat([]float64{level}, side*side)}
}

func sky(side int, seed uint64) engine.Plane { return synth.Gaussian(even(side, 1000), 10, seed) }

func addStar(p engine.Plane, y, x, width, peak float64) {
	for i := range p.Pix {
		if r := math.Hypot(float64(i/p.Cols)-y, float64(i%p.Cols)-x) / width; r < 4 {
			p.Pix[i] += peak * math.Exp2(-4*r*r)
		}
	}
}

func frameOf(p engine.Plane) Frame {
	return Frame{Image: planes.Image{Rows: p.Rows, Cols: p.Cols, Planes: [][]float64{p.Pix}}}
}

func mosaicOf(p engine.Plane) Frame {
	f := Frame{Image: planes.Image{Rows: p.Rows / 2, Cols: p.Cols / 2, Planes: make([][]float64, 4)}, Sites: []image.Point{{0, 0}, {1, 0}, {0, 1}, {1, 1}}}
	for i, v := range p.Pix {
		c := 2*(i/p.Cols%2) + i%2
		f.Planes[c] = append(f.Planes[c], v)
	}
	return f
}

func crop(img planes.Image, r image.Rectangle) planes.Image {
	part := planes.Image{Rows: r.Dy(), Cols: r.Dx(), Planes: make([][]float64, len(img.Planes))}
	for c, plane := range img.Planes {
		for y := r.Min.Y; y < r.Max.Y; y++ {
			part.Planes[c] = append(part.Planes[c], plane[y*img.Cols:][r.Min.X:r.Max.X]...)
		}
	}
	return part
}

func among(p engine.Plane, others ...engine.Plane) Frame {
	f := frameOf(p)
	f.Others = func(r image.Rectangle) (parts []planes.Image, _ error) {
		for _, other := range others {
			parts = append(parts, crop(frameOf(other).Image, r))
		}
		return parts, nil
	}
	return f
}

func find(t *testing.T, f Frame, step float64) (*Detector, []Defect) {
	t.Helper()
	d, err := Survey([]Frame{f}, step, 0)
	if err != nil {
		t.Fatal(err)
	}
	var defects []Defect
	if err := d.Find(f, f.bounds(), 0, func(d Defect) { defects = append(defects, d) }); err != nil {
		t.Fatal(err)
	}
	slices.SortFunc(defects, func(a, b Defect) int { return a.Index - b.Index })
	return d, defects
}

// tally returns the share of the spoilt samples that are found, and the number of sound ones.
func tally(sound, spoilt Frame, defects []Defect) (found float64, wrong int) {
	var all float64
	for c, plane := range sound.Planes {
		for i, v := range plane {
			if spoilt.Planes[c][i] != v {
				all++
			}
		}
	}
	for _, d := range defects {
		if sound.Planes[d.Plane][d.Index] == spoilt.Planes[d.Plane][d.Index] {
			wrong++
		}
	}
	return float64(len(defects)-wrong) / all, wrong
}

func TestDefectsAreFoundAndFilled(t *testing.T) {
	const side = 40
	const at = 20*side + 20
	for name, c := range map[string]struct {
		pixels []int
		value  float64
	}{
		"hot":            {[]int{at}, 1200},
		"dead":           {[]int{at}, 0},
		"in the corners": {[]int{0, side - 1, side*side - 1}, 60000},
		"a pair":         {[]int{at, at + 1}, 5000},
		"a clump":        {[]int{at, at + 1, at + side, at + side + 1}, 5000},
		"a track":        {[]int{at, at + 1, at + 2, at + 3, at + 4, at + 5}, 3000},
		"a slant":        {[]int{at, at + side + 1, at + 2*side + 2, at + 3*side + 3}, 3000},
	} {
		p := sky(side, 1)
		p.Pix[at-1] = math.NaN()
		for _, i := range c.pixels {
			p.Pix[i] = c.value
		}
		var found []int
		_, defects := find(t, frameOf(p), 1)
		for _, d := range defects {
			if found = append(found, d.Index); math.Abs(d.Fill-1000) > 20 {
				t.Errorf("%s: filled with %g", name, d.Fill)
			}
		}
		if !slices.Equal(found, c.pixels) {
			t.Errorf("%s: found %v, want %v", name, found, c.pixels)
		}
	}
}

func TestStarsAreLeftAlone(t *testing.T) {
	const side = 40
	seed := uint64(0)
	for _, width := range []float64{1.5, 2, 3, 6} { // at half height
		for _, peak := range []float64{150, 1e3, 1e5, 1e7} {
			for _, off := range [][2]float64{{0, 0}, {0.5, 0}, {0.5, 0.5}, {0.2, 0.35}} {
				seed++
				p := sky(side, seed)
				addStar(p, 20+off[0], 20+off[1], width, peak)
				masked := engine.Plane{Rows: side, Cols: side, Pix: slices.Clone(p.Pix)}
				for y := range side {
					masked.Pix[y*side+19+int(seed%3)] = math.NaN()
				}
				for name, f := range map[string]Frame{"plain": frameOf(p), "mosaic": mosaicOf(p), "masked": frameOf(masked)} {
					if _, found := find(t, f, 0); len(found) > 0 {
						t.Errorf("%s, width %g, peak %g, off by %v: %+v", name, width, peak, off, found)
					}
				}
			}
		}
	}
}

func TestSoundPicturesAreLeftAloneOrDoubted(t *testing.T) {
	for _, kind := range simulate.Sharp {
		for seed := range uint64(10) {
			p := kind.Shoot(seed, 160, 160, nil).Noisy[0]
			f := frameOf(p)
			if kind.Name == "mosaic" {
				f = mosaicOf(p)
			}
			if d, found := find(t, f, 0); d.Evident || len(found) > 0 && d.Doubt == Sure {
				t.Errorf("%s %d: %d filled; evident %v, doubt %d", kind.Name, seed, len(found), d.Evident, d.Doubt)
			}
		}
	}
}

func TestNaturalImpulsesAreNotEvident(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, looks := range []float64{1, 4, 10} {
		p := synth.Camera(160, 160)
		for i := range p.Pix {
			p.Pix[i] *= distuv.Gamma{Alpha: looks, Beta: looks, Src: rng}.Rand()
		}
		if _, found := find(t, frameOf(p), 0); len(found) > 0 {
			t.Errorf("%g looks: %d filled", looks, len(found))
		}
		if d, _ := find(t, frameOf(simulate.HotPixels(p, 20, 100, 1)), 0); d.Evident || d.Doubt != Dots {
			t.Errorf("%g looks with point targets: evident %v, doubt %d", looks, d.Evident, d.Doubt)
		}
	}
	for _, photons := range []float64{0.3, 1, 2} { // whose size is not known
		if d, found := find(t, frameOf(synth.Poisson(even(160, 1), photons, 1)), 0); d.Evident || len(found) > 0 {
			t.Errorf("%g photons: %d filled; evident %v", photons, len(found), d.Evident)
		}
	}
	for _, rate := range []float64{0.001, 0.02, 0.3} {
		p := even(160, 0)
		for i := range p.Pix {
			if rng.Float64() < rate {
				p.Pix[i] = math.Round(30 * rng.ExpFloat64()) // the pulse of a photomultiplier
			}
		}
		if d, found := find(t, frameOf(p), 1); d.Evident || len(found) > 0 && d.Doubt == Sure {
			t.Errorf("%g photons: %d filled; evident %v, doubt %d", rate, len(found), d.Evident, d.Doubt)
		}
	}
}

func TestHotPixelsAndRaysAmongStars(t *testing.T) {
	for seed := range uint64(6) {
		kind, as := simulate.Sharp[0], frameOf
		if seed%2 == 1 {
			kind, as = simulate.Sharp[1], mosaicOf
		}
		p := kind.Shoot(seed, 200, 200, nil).Noisy[0]
		for i := range p.Pix {
			p.Pix[i] += 5 // the camera's offset
		}
		spoilt := simulate.HotPixels(p, 60, 20, seed)
		if kind.Name != "mosaic" {
			spoilt = simulate.CosmicRays(spoilt, 8, 20, seed)
		}
		d, defects := find(t, as(spoilt), 0)
		if found, wrong := tally(as(p), as(spoilt), defects); found < 0.9 || wrong > 0 || !d.Evident {
			t.Errorf("%s %d: found %.2f, and %d that are sound; evident %v, doubt %d", kind.Name, seed, found, wrong, d.Evident, d.Doubt)
		}
	}
}

func TestGroundWithoutNoise(t *testing.T) {
	for _, sigma := range []float64{0, 0.2, 0.4} {
		p := synth.Gaussian(even(200, 16), sigma, 1)
		for i, v := range p.Pix {
			p.Pix[i] = math.Round(v)
		}
		spoilt := frameOf(simulate.HotPixels(p, 40, 60, 1))
		d, defects := find(t, spoilt, 1)
		if found, wrong := tally(frameOf(p), spoilt, defects); found < 1 || wrong > 0 || d.Evident != (sigma > 0) {
			t.Errorf("σ = %g: found %.2f, and %d that are sound; evident %v", sigma, found, wrong, d.Evident)
		}
	}
}

func TestSaltAndPepper(t *testing.T) {
	clean := synth.Camera(256, 256)
	for _, c := range []struct{ share, sigma, psnr float64 }{{0.003, 0, 45}, {0.02, 0, 40}, {0.2, 0, 31}, {0.1, 0.05, 30}} {
		sound := synth.Quantise(synth.Gaussian(clean, c.sigma, 1), 8)
		p := simulate.SaltAndPepper(sound, c.share, 1)
		d, defects := find(t, frameOf(p), 1.0/255)
		for _, defect := range defects {
			p.Pix[defect.Index] = defect.Fill
		}
		var squares float64
		for i, v := range p.Pix {
			squares += (v - sound.Pix[i]) * (v - sound.Pix[i])
		}
		if psnr := -10 * math.Log10(squares/float64(len(p.Pix))); psnr < c.psnr || !d.Evident {
			t.Errorf("%+v: %.1f dB; evident %v, doubt %d", c, psnr, d.Evident, d.Doubt)
		}
	}
}

// On one page, neither can be told from stars that are one pixel wide, nor from the sharp detail of a slice.
func TestOtherPagesTellRaysAndHotPixels(t *testing.T) {
	const side = 128
	pages := func(stars func(page int) uint64) (all []engine.Plane) {
		for page := range 3 {
			p, rng := sky(side, uint64(page)), rand.New(rand.NewPCG(stars(page), 1))
			for range 80 {
				addStar(p, side*rng.Float64(), side*rng.Float64(), 1.1, 3000)
			}
			all = append(all, p)
		}
		return all
	}
	still, slice := pages(func(int) uint64 { return 7 }), pages(func(page int) uint64 { return uint64(page) })
	rays := func(p engine.Plane, page uint64) engine.Plane { return simulate.CosmicRays(p, 6, 600, page) }
	hot := func(p engine.Plane, _ uint64) engine.Plane { return simulate.HotPixels(p, 20, 600, 1) }
	for name, c := range map[string]struct {
		pages []engine.Plane
		spoil func(engine.Plane, uint64) engine.Plane
	}{"rays": {still, rays}, "hot pixels": {slice, hot}} {
		spoilt := among(c.spoil(c.pages[1], 1), c.spoil(c.pages[0], 0), c.spoil(c.pages[2], 2))
		_, defects := find(t, spoilt, 0)
		if found, wrong := tally(frameOf(c.pages[1]), spoilt, defects); found < 0.85 || wrong > 0 {
			t.Errorf("%s: found %.2f, and %d that are sound", name, found, wrong)
		}
		spoilt.Others = nil
		if d, defects := find(t, spoilt, 0); len(defects) > 0 || d.Doubt != TooSharp {
			t.Errorf("%s on one page: %d filled, doubt %d", name, len(defects), d.Doubt)
		}
	}
}

func TestPartsAreFilledAsTheWhole(t *testing.T) {
	photo := simulate.HotPixels(simulate.SaltAndPepper(synth.Gaussian(synth.Camera(120, 120), 0.01, 1), 0.05, 1), 30, 0.2, 1)
	stars := simulate.CosmicRays(simulate.HotPixels(simulate.Sharp[1].Shoot(1, 120, 120, nil).Noisy[0], 80, 20, 1), 10, 20, 1)
	for i, v := range photo.Pix {
		photo.Pix[i] = max(0, min(v, 1))
	}
	for _, f := range []Frame{frameOf(photo), mosaicOf(stars)} {
		d, want := find(t, f, 0)
		var got []Defect
		for y := 0; y < f.Rows; y += 7 {
			for x := 0; x < f.Cols; x += 11 {
				r := image.Rect(x, y, x+11, y+7).Intersect(f.bounds())
				wider := r.Inset(-Reach).Intersect(f.bounds())
				_ = d.Find(Frame{Image: crop(f.Image, wider), Sites: f.Sites}, r.Sub(wider.Min), 1, func(defect Defect) {
					defect.Index = (defect.Index/wider.Dx()+wider.Min.Y)*f.Cols + defect.Index%wider.Dx() + wider.Min.X
					got = append(got, defect)
				})
			}
		}
		if len(want) < 50 || len(got) != len(want) || slices.ContainsFunc(got, func(d Defect) bool { return !slices.Contains(want, d) }) {
			t.Errorf("%d in parts are not the %d of the whole", len(got), len(want))
		}
	}
}

func TestHotPixelsOnAPhotograph(t *testing.T) {
	p := synth.Gaussian(synth.Camera(256, 256), 0.01, 1)
	spoilt := frameOf(simulate.HotPixels(p, 100, 0.5, 1))
	d, defects := find(t, spoilt, 0)
	if found, wrong := tally(frameOf(p), spoilt, defects); found < 0.9 || wrong > 0 || !d.Evident {
		t.Errorf("found %.2f, and %d that are sound; evident %v", found, wrong, d.Evident)
	}
}
