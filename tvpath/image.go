package tvpath

import (
	"fmt"
	"image"
	"unsafe"

	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/planes"
)

// Errors in the samples of an image. Test for them with [errors.Is].
var (
	// ErrNoValidPixel means that every pixel is missing.
	ErrNoValidPixel = planes.ErrNoValidPixel
	// ErrNegativeCount means that a [Poisson] image has a negative sample, and no offset was given or
	// estimated.
	ErrNegativeCount = planes.ErrNegativeCount
	// ErrTooLarge means that the [Lasso] would not fit in memory. The error's text gives the memory
	// needed, and the size and number of kinks that would fit.
	ErrTooLarge = lasso.ErrTooLarge
)

// Image is a grid of pixels with one plane for each channel. Leave alpha out.
//
// A sample that is NaN or infinite is missing. It takes no part in the loss or the penalty, and
// comes out unchanged.
type Image struct {
	Rows, Cols int
	// Planes each hold Rows·Cols samples in row-major order, on any scale. Three planes are red, green
	// and blue, unless [Settings.Color] is [Channels] or [Separate].
	Planes [][]float64
}

// Source serves rectangles of an image that need not fit in memory.
// [Image] is a Source.
type Source interface {
	// Size returns the dimensions of the whole image.
	Size() (rows, cols, planes int)
	// Crop returns a copy of the pixels in r, whose X counts columns and whose
	// Y counts rows. Calls never overlap, and come in order of rising r.Min.Y.
	Crop(r image.Rectangle) (Image, error)
}

// Size returns the image's dimensions.
func (m Image) Size() (rows, cols, planes int) { return m.Rows, m.Cols, len(m.Planes) }

// Crop returns a copy of the pixels in r, which must lie inside the image.
func (m Image) Crop(r image.Rectangle) (Image, error) {
	if err := m.checkShape(); err != nil {
		return Image{}, err
	}
	if r.Empty() || !r.In(image.Rect(0, 0, m.Cols, m.Rows)) {
		return Image{}, fmt.Errorf("the rectangle %v is not inside the %d×%d image", r, m.Cols, m.Rows)
	}
	part := Image{Rows: r.Dy(), Cols: r.Dx()}
	for k, plane := range m.Planes {
		part.Planes = append(part.Planes, make([]float64, part.Rows*part.Cols))
		for y := range part.Rows {
			copy(part.Planes[k][y*part.Cols:(y+1)*part.Cols], plane[(r.Min.Y+y)*m.Cols+r.Min.X:])
		}
	}
	return part, nil
}

// Slice returns slice z of a volume that has the given number of slices: see [Settings.Slices].
// The result shares its samples with m.
func (m Image) Slice(z, slices int) Image {
	part := Image{Rows: m.Rows / slices, Cols: m.Cols}
	for _, plane := range m.Planes {
		n := part.Rows * part.Cols
		part.Planes = append(part.Planes, plane[z*n:(z+1)*n:(z+1)*n])
	}
	return part
}

// resize gives m the size of like, and so many planes. If it had another shape, they are nil.
func (m *Image) resize(like Image, planes int) {
	if m.Rows != like.Rows || m.Cols != like.Cols || len(m.Planes) != planes || m.checkShape() != nil {
		*m = Image{Rows: like.Rows, Cols: like.Cols, Planes: make([][]float64, planes)}
	}
}

func (m Image) checkShape() error {
	if m.Rows < 1 || m.Cols < 1 || len(m.Planes) == 0 {
		return fmt.Errorf("the image is empty: %d rows, %d columns, %d planes", m.Rows, m.Cols, len(m.Planes))
	}
	for k, plane := range m.Planes {
		if !fills(plane, m.Rows, m.Cols) {
			return fmt.Errorf("plane %d has %d samples for %d rows and %d columns", k, len(plane), m.Rows, m.Cols)
		}
	}
	return nil
}

// fills reports whether len(pix) is rows·cols, a product that may overflow.
func fills(pix []float64, rows, cols int) bool {
	return rows > 0 && cols > 0 && len(pix)%rows == 0 && len(pix)/rows == cols
}

// overlaps reports whether two planes share memory, as those of a grey image given as a colour may.
func (m Image) overlaps() bool {
	span := func(plane []float64) (first, last uintptr) {
		return uintptr(unsafe.Pointer(&plane[0])), uintptr(unsafe.Pointer(&plane[len(plane)-1]))
	}
	for k, plane := range m.Planes {
		first, last := span(plane)
		for _, other := range m.Planes[:k] {
			if from, to := span(other); from <= last && first <= to {
				return true
			}
		}
	}
	return false
}
