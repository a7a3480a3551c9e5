// Package synth makes test images and noise. The same seed gives the same image.
//
// The embedded photograph camera.png is by Lav Varshney, under CC0.
package synth

import (
	"bytes"
	_ "embed"
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"sync"

	"example.com/exactpath/internal/engine"
)

//go:embed camera.png
var cameraPNG []byte

var photograph = sync.OnceValue(func() *image.Gray {
	decoded, err := png.Decode(bytes.NewReader(cameraPNG))
	if err != nil {
		panic("synth: embedded photograph: " + err.Error())
	}
	return decoded.(*image.Gray)
})

// Camera returns the 512×512 grey photograph, in [0, 1], at any size and always
// at its own scale: a smaller size is cut from its middle, and a larger one
// continues it by mirroring, so that the work per pixel stays comparable.
func Camera(rows, cols int) engine.Plane {
	photo := photograph()
	side := photo.Rect.Dx()
	top, left := max(0, side-rows)/2, max(0, side-cols)/2
	p := newPlane(rows, cols)
	for i := range rows {
		source := photo.Pix[mirror(top+i, side)*photo.Stride:]
		for j := range cols {
			p.Pix[i*cols+j] = float64(source[mirror(left+j, side)]) / 255
		}
	}
	return p
}

// Scene returns flat, shaded and striped discs and boxes on a ramp, in [0.1, 0.9].
// The shapes' sizes and their number per area do not depend on the image's size.
func Scene(rows, cols int, seed uint64) engine.Plane {
	const pixelsPerShape = 1500
	p := newPlane(rows, cols)
	for i := range rows {
		for j := range cols {
			p.Pix[i*cols+j] = 0.3 + 0.4*float64(i+j)/float64(rows+cols)
		}
	}
	random := newRandom(seed, sceneStream)
	for range 3 + rows*cols/pixelsPerShape {
		paintShape(p, random)
	}
	return p
}

func paintShape(p engine.Plane, random *rand.Rand) {
	ci, cj := random.IntN(max(1, p.Rows)), random.IntN(max(1, p.Cols))
	radius := 2 + random.IntN(min(32, 1+max(p.Rows, p.Cols)/4))
	round := random.IntN(2) == 0
	level := 0.2 + 0.6*random.Float64()
	var slope, stripes float64
	switch random.IntN(4) {
	case 0:
		slope = 0.1 / float64(radius)
	case 1:
		stripes = 0.1
	}
	for i := max(0, ci-radius); i <= min(p.Rows-1, ci+radius); i++ {
		for j := max(0, cj-radius); j <= min(p.Cols-1, cj+radius); j++ {
			di, dj := i-ci, j-cj
			if !round || di*di+dj*dj <= radius*radius {
				p.Pix[i*p.Cols+j] = level + slope*float64(di) + stripes*math.Sin(float64(di+2*dj)/3)
			}
		}
	}
}

func newPlane(rows, cols int) engine.Plane {
	return engine.Plane{Rows: rows, Cols: cols, Pix: make([]float64, rows*cols)}
}

// Streams keep a scene and its noise independent when they share a seed.
const (
	sceneStream = iota + 1
	noiseStream
)

func newRandom(seed, stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }

// mirror folds an index i ≥ 0 into [0, n) as a b c d | d c b a | a b.
func mirror(i, n int) int {
	if i %= 2 * n; i >= n {
		return 2*n - 1 - i
	}
	return i
}
