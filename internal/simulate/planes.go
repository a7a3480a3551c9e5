package simulate

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/num/cosine"
	"example.com/exactpath/internal/num/dense"
)

func (s *studio) plane(f func(y, x float64) float64) engine.Plane {
	p := engine.Plane{Rows: s.rows, Cols: s.cols, Pix: make([]float64, 0, s.rows*s.cols)}
	for y := range s.rows {
		for x := range s.cols {
			p.Pix = append(p.Pix, f(float64(y), float64(x)))
		}
	}
	return p
}

func (s *studio) flat(level float64) engine.Plane {
	return engine.Plane{Rows: s.rows, Cols: s.cols, Pix: slices.Repeat([]float64{level}, s.rows*s.cols)}
}

func (s *studio) normal(rng *rand.Rand) engine.Plane {
	return apply(s.flat(0), func(int, float64) float64 { return rng.NormFloat64() })
}

// apply changes p in place.
func apply(p engine.Plane, f func(i int, v float64) float64) engine.Plane {
	for i, v := range p.Pix {
		p.Pix[i] = f(i, v)
	}
	return p
}

func clone(p engine.Plane) engine.Plane {
	p.Pix = slices.Clone(p.Pix)
	return p
}

// each returns what f makes of a copy of each plane.
func (m Image) each(f func(engine.Plane) engine.Plane) (out Image) {
	for _, p := range m {
		out = append(out, f(clone(p)))
	}
	return out
}

func (m Image) mapped(f func(i int, v float64) float64) Image {
	return m.each(func(p engine.Plane) engine.Plane { return apply(p, f) })
}

func clip(v float64) float64 { return max(0, min(v, 1)) }

func eightBits(_ int, v float64) float64 { return math.Round(255*clip(v)) / 255 }

func mean(p engine.Plane) float64 { return floats.Sum(p.Pix) / float64(len(p.Pix)) }

// standard scales p to a variance of 1.
func standard(p engine.Plane) engine.Plane {
	floats.Scale(1/(stat.PopStdDev(p.Pix, nil)+1e-300), p.Pix)
	return p
}

func mirror(i, n int) int {
	if i < 0 || i >= n {
		if i = (i%(2*n) + 2*n) % (2 * n); i >= n {
			i = 2*n - 1 - i
		}
	}
	return i
}

// convolved applies kernels of odd length, down and across.
func convolved(p engine.Plane, down, across []float64) engine.Plane {
	out, row, reach := clone(p), make([]float64, p.Cols+len(across)-1), len(across)/2
	clear(out.Pix)
	for y := range p.Rows {
		clear(row)
		for k, weight := range down {
			dense.Axpy(weight, p.Pix[mirror(y+k-len(down)/2, p.Rows)*p.Cols:][:p.Cols], row[reach:])
		}
		for k := range reach {
			row[k], row[reach+p.Cols+k] = row[reach+mirror(k-reach, p.Cols)], row[reach+mirror(p.Cols+k, p.Cols)]
		}
		for k, weight := range across {
			dense.Axpy(weight, row[k:][:p.Cols], out.Pix[y*p.Cols:])
		}
	}
	return out
}

func bell(width float64) (kernel []float64) {
	for reach, x := math.Ceil(2.5*width), 0.0; x <= 2*reach; x++ {
		kernel = append(kernel, math.Exp(-(x-reach)*(x-reach)/(2*width*width+1e-9)))
	}
	floats.Scale(1/floats.Sum(kernel), kernel)
	return kernel
}

func blurred(p engine.Plane, width float64) engine.Plane {
	return convolved(p, bell(width), bell(width))
}

// filtered multiplies p's spectrum, in place, by a gain at frequencies in cycles a pixel.
func filtered(p engine.Plane, gain func(down, across float64) float64) engine.Plane {
	grid := cosine.New(p.Rows, p.Cols, 1)
	grid.Load(p.Pix)
	grid.Filter(grid.Tabulate(func(down, across int) float64 {
		return gain(float64(down)/float64(2*p.Rows), float64(across)/float64(2*p.Cols))
	}), nil)
	grid.Store(p.Pix)
	return p
}

// clouds returns a field of mean 0 and variance 1 whose amplitude falls as frequency^−slope.
func (s *studio) clouds(slope float64) engine.Plane {
	const steps = 1024 // a table spares a power for each coefficient
	var gains [steps]float64
	for i, knee := 1, s.logUniform(0.003, 0.02); i < steps; i++ {
		gains[i] = math.Pow(float64(i)/steps+knee, -slope)
	}
	return standard(filtered(s.normal(s.Rand), func(down, across float64) float64 {
		return gains[int(steps*math.Sqrt(down*down+across*across))]
	}))
}

// swell returns a slow wave between −1 and 1.
func (s *studio) swell() engine.Plane {
	down, across, phase := s.uniform(-4, 4)/float64(s.rows), s.uniform(-4, 4)/float64(s.cols), s.uniform(0, 7)
	return s.plane(func(y, x float64) float64 { return math.Sin(down*y + across*x + phase) })
}

// oval returns the distance from the middle of one, as a multiple of its radius.
func (s *studio) oval() engine.Plane {
	rows, cols := float64(s.rows), float64(s.cols)
	top, left, size := s.uniform(0.2, 0.8)*rows, s.uniform(0.2, 0.8)*cols, s.uniform(0.25, 0.75)
	high, wide := size*rows*s.uniform(0.8, 1.2), size*cols*s.uniform(0.8, 1.2)
	return s.plane(func(y, x float64) float64 { return math.Sqrt((y-top)*(y-top)/high/high + (x-left)*(x-left)/wide/wide) })
}

func bilinear(p engine.Plane, y, x float64) float64 {
	top, left := math.Floor(y), math.Floor(x)
	x0, x1 := mirror(int(left), p.Cols), mirror(int(left)+1, p.Cols)
	upper, lower := p.Pix[mirror(int(top), p.Rows)*p.Cols:], p.Pix[mirror(int(top)+1, p.Rows)*p.Cols:]
	a, b := upper[x0]+(x-left)*(upper[x1]-upper[x0]), lower[x0]+(x-left)*(lower[x1]-lower[x0])
	return a + (y-top)*(b-a)
}

// resampled returns m turned by an angle, with so many of its pixels to one, from a corner on.
func (s *studio) resampled(m Image, top, left, step, angle float64) (out Image) {
	sin, cos := math.Sincos(angle)
	for _, p := range m {
		out = append(out, s.plane(func(y, x float64) float64 { return bilinear(p, top+step*(cos*y+sin*x), left+step*(cos*x-sin*y)) }))
	}
	return out
}

func (s *studio) moved(m Image, pixels float64) Image {
	return s.resampled(m, pixels*s.NormFloat64(), pixels*s.NormFloat64(), 1, 0)
}

// FromPicture returns the red, green and blue of a picture, between 0 and 1.
func FromPicture(picture image.Image) Image {
	size := picture.Bounds().Size()
	s := studio{rows: size.Y, cols: size.X}
	m := Image{s.flat(0), s.flat(0), s.flat(0)}
	for i := range m[0].Pix {
		r, g, b, _ := picture.At(i%size.X, i/size.X).RGBA()
		m[0].Pix[i], m[1].Pix[i], m[2].Pix[i] = float64(r>>8)/255, float64(g>>8)/255, float64(b>>8)/255
	}
	return m
}

func throughJPEG(m Image, quality int) Image {
	picture := image.NewRGBA(image.Rect(0, 0, m[0].Cols, m[0].Rows))
	for i := range m[0].Pix {
		level := func(c int) uint8 { return uint8(math.Round(255 * clip(m[c%len(m)].Pix[i]))) }
		picture.SetRGBA(i%m[0].Cols, i/m[0].Cols, color.RGBA{level(0), level(1), level(2), 255})
	}
	var file bytes.Buffer
	err := jpeg.Encode(&file, picture, &jpeg.Options{Quality: quality})
	decoded, decodeErr := jpeg.Decode(&file)
	if err != nil || decodeErr != nil {
		panic("simulate: a JPEG in memory failed")
	}
	return FromPicture(decoded)[:len(m)]
}
