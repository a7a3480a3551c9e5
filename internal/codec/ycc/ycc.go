// Package ycc turns Y′CbCr images into RGB as libjpeg and libwebp do: halved
// chroma is interpolated, where the image package would repeat it.
package ycc

import (
	"image"

	"example.com/exactpath/internal/codec"
)

// Range is the span of the stored levels.
type Range struct {
	black        int32
	luma, chroma float64 // the factors to full range
}

// The ranges of ITU-R BT.601.
var (
	// Full is JPEG's: all of 0 to 255.
	Full = Range{0, 1, 1}
	// Limited is WebP's: luma from 16 to 235, chroma from 16 to 240.
	Limited = Range{16, 255.0 / 219, 255.0 / 224}
)

// Raster returns img as RGB, followed by alpha if that is not nil.
func (r Range) Raster(img *image.YCbCr, alpha *image.Alpha) codec.Raster {
	// Results carry 16 binary places.
	fixed := func(x float64) int32 { return int32(x*r.chroma*(1<<16) + 0.5) }
	luma := int32(r.luma*(1<<16) + 0.5)
	redCr, greenCb, greenCr, blueCb := fixed(1.402), fixed(0.344136), fixed(0.714136), fixed(1.772)
	cols, rows := img.Rect.Dx(), img.Rect.Dy()
	across, down := subsampling(img.SubsampleRatio)
	smooth := across <= 2
	sources := make([][2]int32, cols)
	for x := range sources {
		sources[x] = taps(x, cols, across, smooth)
	}
	return func(y int, buffer []byte) []byte {
		n, source := len(buffer)/cols, taps(y, rows, down, smooth)
		near, far := int(source[0])*img.CStride, int(source[1])*img.CStride
		cbNear, cbFar, crNear, crFar := img.Cb[near:], img.Cb[far:], img.Cr[near:], img.Cr[far:]
		for x, level := range img.Y[y*img.YStride:][:cols] {
			base := (int32(level)-r.black)*luma + 1<<15
			cb, cr := blend(cbNear, cbFar, sources[x]), blend(crNear, crFar, sources[x])
			pixel := buffer[x*n:][:n]
			pixel[0], pixel[1], pixel[2] = clamp(base+redCr*cr), clamp(base-greenCb*cb-greenCr*cr), clamp(base+blueCb*cb)
			if alpha != nil {
				pixel[3] = alpha.Pix[y*alpha.Stride+x]
			}
		}
		return buffer
	}
}

func subsampling(ratio image.YCbCrSubsampleRatio) (across, down int) {
	switch ratio {
	case image.YCbCrSubsampleRatio422:
		return 2, 1
	case image.YCbCrSubsampleRatio420:
		return 2, 2
	case image.YCbCrSubsampleRatio440:
		return 1, 2
	case image.YCbCrSubsampleRatio411:
		return 4, 1
	case image.YCbCrSubsampleRatio410:
		return 4, 2
	}
	return 1, 1
}

// taps returns the nearest and the next nearest chroma sample to pixel i of n.
func taps(i, n, factor int, smooth bool) [2]int32 {
	near := i / factor
	far := near
	if smooth && factor == 2 {
		far = min(max(near+2*(i%2)-1, 0), (n-1)/2)
	}
	return [2]int32{int32(near), int32(far)}
}

// blend returns the chroma, about zero, weighing near over far 3 to 1.
func blend(near, far []byte, at [2]int32) int32 {
	return (9*int32(near[at[0]])+3*(int32(near[at[1]])+int32(far[at[0]]))+int32(far[at[1]])+8)>>4 - 128
}

func clamp(v int32) byte { return byte(min(max(v>>16, 0), 255)) }
