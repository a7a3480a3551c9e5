// Package blur builds blur kernels and applies them.
//
// The operator K convolves an image or a volume with a kernel scaled to sum 1, whose centre
// is at (slices/2, rows/2, columns/2) rounded down. Past its border the image is mirrored,
// d c b a | a b c d, so K leaves a flat image as it is. The kernel need not be
// symmetric, and then Kᵀ is not a convolution near the border.
package blur

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/exactpath/internal/engine"
)

// These keep a mistyped size from taking gigabytes before it meets an image.
const (
	maxRadius   = 1024
	mostSamples = 1 << 24
)

// Parse builds the kernel that spec describes, "gaussian:S", "gaussian:XY,Z" or
// "motion:LENGTH,DEGREES". Any other spec, such as a file name, gives nil and no
// error.
func Parse(spec string) (*engine.Kernel, error) {
	name, rest, hasColon := strings.Cut(spec, ":")
	if !hasColon {
		return nil, nil
	}
	values := parseNumbers(rest)
	switch strings.ToLower(strings.TrimSpace(name)) {
	case "gaussian":
		switch len(values) {
		case 1:
			return Gaussian(values[0])
		case 2:
			return GaussianVolume(values[0], values[1])
		}
		return nil, fmt.Errorf("blur %q: want gaussian:S, with S in pixels, or for a volume gaussian:XY,Z, with Z in slices", spec)
	case "motion":
		if len(values) != 2 {
			return nil, fmt.Errorf("blur %q: want motion:LENGTH,DEGREES", spec)
		}
		return Motion(values[0], values[1])
	}
	return nil, nil
}

// parseNumbers returns nil unless list is numbers between commas.
func parseNumbers(list string) []float64 {
	var values []float64
	for field := range strings.SplitSeq(list, ",") {
		v, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil {
			return nil
		}
		values = append(values, v)
	}
	return values
}

// Gaussian samples a Gaussian of the given standard deviation in pixels, out to
// four deviations rounded to the nearest pixel, as scipy's gaussian_filter does.
func Gaussian(sigma float64) (*engine.Kernel, error) {
	if !(sigma > 0 && sigma <= maxRadius/4) {
		return nil, fmt.Errorf("a Gaussian blur must be above 0 and at most %d pixels, not %g", maxRadius/4, sigma)
	}
	radius := int(4*sigma + 0.5)
	return sample(radius, radius, func(x, y float64) float64 {
		x, y = x/sigma, y/sigma
		return math.Exp(-(x*x + y*y) / 2)
	}), nil
}

// GaussianVolume is Gaussian with a second deviation, in slices, along Z. If that is 0, it blurs each slice alone.
func GaussianVolume(xy, z float64) (*engine.Kernel, error) {
	flat, err := Gaussian(xy)
	if err != nil {
		return nil, err
	}
	radius := math.Floor(4*z + 0.5)
	if !(z >= 0) {
		return nil, fmt.Errorf("a Gaussian blur along Z must be 0 or more slices, not %g", z)
	} else if (2*radius+1)*float64(len(flat.Pix)) > mostSamples {
		return nil, fmt.Errorf("a Gaussian blur of %g pixels and %g slices is too wide: its kernel has over %d samples", xy, z, mostSamples)
	} else if radius == 0 {
		return flat, nil
	}
	kernel := engine.Kernel{Cols: flat.Cols}
	for at := -radius; at <= radius; at++ {
		weight := math.Exp(-at * at / (2 * z * z))
		for _, v := range flat.Pix {
			kernel.Pix = append(kernel.Pix, weight*v)
		}
		kernel.Rows, kernel.Slices = kernel.Rows+flat.Rows, kernel.Slices+1
	}
	return normalised(&kernel), nil
}

// Motion draws an antialiased line one pixel wide and length pixels long through
// the kernel's centre, turned anticlockwise from the horizontal by degrees.
func Motion(length, degrees float64) (*engine.Kernel, error) {
	if !(length > 0 && length <= 2*maxRadius) {
		return nil, fmt.Errorf("a motion blur must be above 0 and at most %d pixels long, not %g", 2*maxRadius, length)
	}
	if math.IsNaN(degrees) || math.IsInf(degrees, 0) {
		return nil, fmt.Errorf("the angle of a motion blur must be finite, not %g", degrees)
	}
	const slack = 1e-9 // the cosine of a right angle is not quite zero
	sin, cos := math.Sincos(math.Mod(degrees, 180) * math.Pi / 180)
	half := max(length-1, 0) / 2
	reach := func(slope float64) int { return int(math.Ceil(half*math.Abs(slope) - slack)) }
	return sample(reach(sin), reach(cos), func(x, y float64) float64 {
		along := max(-half, min(half, x*cos+y*sin))
		if cover := 1 - math.Hypot(x-along*cos, y-along*sin); cover > slack {
			return cover
		}
		return 0
	}), nil
}

// sample tabulates shape about the origin, with y pointing up, and scales it to sum 1.
func sample(rowRadius, colRadius int, shape func(x, y float64) float64) *engine.Kernel {
	kernel := engine.Kernel{Rows: 2*rowRadius + 1, Cols: 2*colRadius + 1}
	for y := rowRadius; y >= -rowRadius; y-- {
		for x := -colRadius; x <= colRadius; x++ {
			kernel.Pix = append(kernel.Pix, shape(float64(x), float64(y)))
		}
	}
	return normalised(&kernel)
}

// Validate says why kernel cannot blur any image, or returns nil.
func Validate(kernel *engine.Kernel) error {
	if kernel.Rows < 1 || kernel.Cols < 1 || len(kernel.Pix) != kernel.Rows*kernel.Cols {
		return fmt.Errorf("the blur kernel has %d samples for %d rows and %d columns", len(kernel.Pix), kernel.Rows, kernel.Cols)
	}
	if kernel.Slices > 1 && kernel.Rows%kernel.Slices != 0 {
		return fmt.Errorf("the blur kernel's %d rows do not make %d slices of one height", kernel.Rows, kernel.Slices)
	}
	for i, v := range kernel.Pix {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("the blur kernel is not finite: %g at row %d, column %d", v, i/kernel.Cols, i%kernel.Cols)
		}
	}
	// A kernel that was stored in single precision cancels only to its rounding.
	if _, sum, mass := sums(kernel); !(math.Abs(sum) > 1e-6*mass) {
		return errors.New("the blur kernel sums to zero")
	}
	return nil
}

// Size returns the sides of kernel.
func Size(kernel *engine.Kernel) engine.Point {
	slices := max(kernel.Slices, 1)
	return engine.Point{kernel.Cols, kernel.Rows / slices, slices}
}

// Check says why kernel cannot blur an image or a volume of the given size, or returns nil.
func Check(kernel *engine.Kernel, size engine.Point) error {
	if err := Validate(kernel); err != nil {
		return err
	}
	k := Size(kernel)
	switch {
	case k[engine.X] <= size[engine.X] && k[engine.Y] <= size[engine.Y] && k[engine.Z] <= size[engine.Z]:
		return nil
	case k[engine.Z] == 1 && size[engine.Z] == 1:
		return fmt.Errorf("the blur kernel (%d rows, %d columns) is larger than the image (%d rows, %d columns)",
			k[engine.Y], k[engine.X], size[engine.Y], size[engine.X])
	}
	return fmt.Errorf("the blur kernel (%d slices, %d rows, %d columns) is larger than the volume (%d slices, %d rows, %d columns)",
		k[engine.Z], k[engine.Y], k[engine.X], size[engine.Z], size[engine.Y], size[engine.X])
}

// sums returns the largest magnitude in kernel and, in units of it so that they
// cannot overflow, the sums of the samples and of their magnitudes.
func sums(kernel *engine.Kernel) (peak, sum, mass float64) {
	for _, v := range kernel.Pix {
		peak = max(peak, math.Abs(v))
	}
	for _, v := range kernel.Pix {
		sum += v / peak
		mass += math.Abs(v) / peak
	}
	return peak, sum, mass
}

// normalised returns a copy of kernel that sums to 1.
func normalised(kernel *engine.Kernel) *engine.Kernel {
	peak, sum, _ := sums(kernel)
	pix := make([]float64, len(kernel.Pix))
	for i, v := range kernel.Pix {
		pix[i] = v / peak / sum
	}
	return &engine.Kernel{Rows: kernel.Rows, Cols: kernel.Cols, Pix: pix, Slices: kernel.Slices}
}
