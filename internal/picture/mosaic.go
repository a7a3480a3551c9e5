package picture

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/hugepage"
)

// A Bayer mosaic is solved as an image of half the size with four channels: red, the
// green beside it, blue, and the other green. An odd side leaves some without a last sample.
var mosaicNames = []string{"R", "G", "B", "G2"}

// selectMosaic takes the page for one, if its header or the flag says so.
func (p *Page) selectMosaic() error {
	pattern := p.File.Bayer
	if pattern == "" {
		pattern = p.Stored.Mosaic()
	}
	colors, _ := splitAlpha(p.Stored, p.Stored.Channels)
	switch {
	case pattern == "" || pattern == option.None || p.File.FirstRules:
		return nil
	case len(colors) > 1:
		return fmt.Errorf("-bayer needs one sample in each pixel, and these have %d", len(colors))
	case p.File.Kernel != nil:
		return errors.New("-blur cannot be undone in a Bayer mosaic, whose colours are solved apart; demosaic it first, or give -bayer none")
	}
	p.Mosaic = codec.MosaicFrom(pattern, p.Area.Min)
	return nil
}

// ShiftsMosaic reports whether the header's offsets or its order of rows move the pattern of some page.
func (f *File) ShiftsMosaic() bool {
	return f.Bayer == "" && slices.ContainsFunc(f.Pages, func(p *Page) bool {
		return p.Mosaic != "" && p.Stored.Mosaic() != p.Stored.NominalMosaic()
	})
}

// UnshiftMosaic takes the header's pattern as it is spelt, to merge the shards of a release that did so.
func (f *File) UnshiftMosaic() {
	for _, p := range f.All {
		if f.Bayer == "" && p.Mosaic != "" {
			p.Mosaic = codec.MosaicFrom(p.Stored.NominalMosaic(), p.Area.Min)
		}
	}
}

// eachSite calls use for each row of each colour of a part of the mosaic that is so
// many pixels wide and high. The row's samples lie at every other index from first on.
func (p *Page) eachSite(size image.Point, use func(channel, y, first, count int)) {
	red := strings.IndexByte(p.Mosaic, 'R')
	for channel, site := range []int{red, red ^ 1, red ^ 3, red ^ 2} {
		for y := site / 2; y < size.Y; y += 2 {
			use(channel, y/2, y*size.X+site%2, (size.X+1-site%2)/2)
		}
	}
}

// split returns the four channels of a part of the mosaic, in buffer if that has room.
func (p *Page) split(mosaic []float64, size image.Point, buffer []float64) (channels [][]float64) {
	cols, n := (size.X+1)/2, (size.X+1)/2*((size.Y+1)/2)
	if len(buffer) < len(mosaicNames)*n {
		buffer = hugepage.Make[float64](len(mosaicNames) * n)
	}
	for i := 0; len(mosaic) < len(mosaicNames)*n && i < len(mosaicNames)*n; i++ {
		buffer[i] = math.NaN()
	}
	for c := range mosaicNames {
		channels = append(channels, buffer[c*n:][:n])
	}
	p.eachSite(size, func(channel, y, first, count int) {
		for x := range count {
			channels[channel][y*cols+x] = mosaic[first+2*x]
		}
	})
	return channels
}

// interleave undoes split.
func (p *Page) interleave(channels [][]float64, size image.Point) []float64 {
	mosaic, cols := make([]float64, size.X*size.Y), (size.X+1)/2
	p.eachSite(size, func(channel, y, first, count int) {
		for x := range count {
			mosaic[first+2*x] = channels[channel][y*cols+x]
		}
	})
	return mosaic
}

// Padding returns how many samples of the solved image are none of the page's.
func (p *Page) Padding() int {
	if p.Mosaic == "" {
		return 0
	}
	return len(mosaicNames)*p.Pixels() - p.Area.Dx()*p.Area.Dy()
}

// looksLikeMosaic reports whether, across and down, the next pixel but one is clearly
// more alike than the next. In a picture, and in its noise, it never is.
func (p *Page) looksLikeMosaic(ctx context.Context) (bool, error) {
	const side, clearly, chance = 256, 1.1, 4
	img, _, err := p.Read(ctx, p.Middle(side), nil)
	if err != nil || len(img.Planes) > 1 {
		return false, err
	}
	pix := img.Planes[0]
	for _, step := range []int{1, img.Cols} {
		var nearer, further float64
		for i := 0; i+2*step < len(pix); i++ {
			next, second := math.Abs(pix[i+step]-pix[i]), math.Abs(pix[i+2*step]-pix[i])
			if !engine.Finite(next+second) || step == 1 && i%img.Cols >= img.Cols-2 {
				continue
			}
			if second < next {
				nearer++
			} else if second > next {
				further++
			}
		}
		if further == 0 || nearer < clearly*further+chance*math.Sqrt(nearer+further) {
			return false, nil
		}
	}
	return true, nil
}
