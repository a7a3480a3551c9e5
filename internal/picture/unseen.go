package picture

import (
	"context"
	"fmt"
	"image"
	"math"

	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/tvpath"
)

// findUnseen looks for light that a blur brought into a stack channel's pages, though the camera did
// not measure it. That is settled here, once, so that every frame, window and page has one model.
func (f *File) findUnseen(ctx context.Context, c *Channel) (err error) {
	volumes := Volumes(c.cropped())
	if f.Kernel == nil || len(c.Pages) == 0 || f.Method == tvpath.Lasso {
		return nil
	}
	v := volumes[len(volumes)/2]
	if f.MaxMemory > 0 && v[0].Settings().Memory(v.Size()) > f.MaxMemory { // it will be refused, and need not wait for that
		return nil
	}
	if f.NoData != option.None {
		if err := f.findSaturation(ctx, c); err != nil {
			return err
		}
	}
	if f.Border != "" {
		return nil
	}
	// The solve meets any other error too, and tells it with its page.
	if c.openBorder, _ = tvpath.RefutesMirror(ctx, v[0].Settings(), v.Source(ctx)); c.openBorder {
		f.Note("the blur brought light from beyond the frame, so the border is left open to it; -border mirror overrules that")
	}
	return ctx.Err()
}

// findSaturation takes a channel's greatest value for the one at which it was clipped, if that is a full
// scale and is reached in runs. Where only the noise touches it, little light is lost, and those samples are fitted.
func (f *File) findSaturation(ctx context.Context, c *Channel) error {
	const leastRun, leastSamples, mostShare = 2, 4, 0.05
	top, samples, runs, all := math.Inf(-1), 0, 0, 0
	buffer := make([]float64, f.BandSamples())
	for _, p := range c.cropped() {
		err := p.Unmended().EachBand(ctx, p.Bounds(), buffer, func(_ image.Point, band planes.Image) error {
			for _, plane := range band.Planes {
				all += len(plane)
				for i, v := range plane {
					if v > top && engine.Finite(v) {
						top, samples, runs = v, 0, 0
					}
					if v == top {
						if samples++; i%band.Cols == 0 || plane[i-1] != top {
							runs++
						}
					}
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	switch number := top * c.Pages[0].Stored.Scale(); {
	case !isFullScale(number) || samples < max(leastSamples, leastRun*runs):
	case float64(samples) > mostShare*float64(all): // as on white paper, whose gaps between strokes are no spots
		f.Note(fmt.Sprintf("a large part is saturated at %.6g, and is fitted as it is, so edges next to it may ring", number))
	default:
		c.saturation = top
		f.Note(fmt.Sprintf("spots that are saturated at %.6g are left out of the fit, and stay saturated; -nodata none fits them", number))
	}
	return nil
}

// isFullScale reports whether a number is 1, or the last of 8 or more bits, which may be shifted to the top of a wider type.
func isFullScale(number float64) bool {
	const leastBits = 8
	number = math.Round(number*1e6) / 1e6
	end := math.Exp2(math.Ceil(math.Log2(number + 1)))
	return number == 1 || end >= 1<<leastBits && end-number <= end/(1<<leastBits)
}
