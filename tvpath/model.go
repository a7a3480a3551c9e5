package tvpath

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"example.com/exactpath/internal/colorspace"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/engine/exact"
	"example.com/exactpath/internal/engine/iterative"
	"example.com/exactpath/internal/sys/hugepage"
)

// model is valid Settings with their defaults resolved for a number of channels.
type model struct {
	Settings
	channels int
	basis    colorspace.Basis
}

func newModel(s Settings, channels int) (model, error) {
	if err := s.Validate(); err != nil {
		return model{}, err
	}
	switch {
	case channels == 1:
		s.Color = Channels
	case s.Color == Opponent && channels != 3:
		return model{}, refuse("Color", "can be opponent only for 3 channels, not %d", channels)
	case s.Color == "" && channels == 3 && s.Noise != Poisson:
		s.Color = Opponent
	}
	s.Color = cmp.Or(s.Color, Channels)
	m := model{Settings: s, channels: channels, basis: colorspace.New(string(s.Color), channels)}
	if s.Suggestion != nil {
		return m, s.Suggestion.check(m)
	}
	return m, nil
}

// modelForPages checks that the pages can share a suggestion.
func modelForPages(s Settings, pages []Source) (model, error) {
	if len(pages) == 0 {
		return model{}, errors.New("there is no page to suggest ρ for")
	}
	_, _, channels := pages[0].Size()
	m, err := newModel(s, channels)
	if err != nil {
		return model{}, err
	}
	for i, page := range pages {
		rows, cols, planes := page.Size()
		if rows < 1 || cols < 1 || planes < 1 {
			return model{}, fmt.Errorf("page %d is empty", i+1)
		}
		if planes != channels {
			return model{}, fmt.Errorf("page %d has %d channels, but the first has %d", i+1, planes, channels)
		}
		if err := m.checkSize(rows, cols); err != nil {
			return model{}, err
		}
	}
	return m, nil
}

// checkSize refuses an image too small for the kernel or too large for the method.
func (m model) checkSize(rows, cols int) (err error) {
	if m.Blur != nil {
		if err := blur.Check(m.kernel(), rows, cols); err != nil {
			return fmt.Errorf("cannot undo the blur: %w", err)
		}
	}
	if m.Method == Lasso {
		_, err = m.lassoCost(rows, cols)
	}
	return err
}

func (s Settings) kernel() *engine.Plane { return (*engine.Plane)(s.Blur) }

// iterates reports whether the model needs the iterative engine, which cannot
// count its degrees of freedom.
func (s Settings) iterates() bool {
	return s.Method != Lasso && (s.Penalty == Isotropic || s.Blur != nil)
}

// noiseShare returns the variance of a solved plane whose channels have
// independent noise of variance 1.
func (m model) noiseShare() (sum float64) {
	if m.Color != Gray {
		return 1
	}
	for c := range m.channels {
		sum += square(m.basis.Weight(0, c))
	}
	return sum
}

// problem returns solved plane k. It shares the image's samples where it can.
func (m model) problem(img Image, k int) engine.Problem {
	pix := img.Planes[k]
	if !m.basis.Identity() || m.Offset != 0 {
		pix = hugepage.Make[float64](len(pix))
		m.basis.Forward(pix, k, img.Planes)
	}
	if m.Offset != 0 {
		for i, v := range pix {
			if engine.Finite(v) {
				pix[i] = max(v-m.Offset, 0)
			}
		}
	}
	return m.problemOf(engine.Plane{Rows: img.Rows, Cols: img.Cols, Pix: pix})
}

func (m model) problemOf(plane engine.Plane) engine.Problem {
	return engine.Problem{Plane: plane, Poisson: m.Noise == Poisson, Isotropic: m.Penalty == Isotropic, Blur: m.kernel()}
}

// restore turns solved planes into the result's channels, in place.
func (m model) restore(planes [][]float64, input Image) {
	m.basis.Inverse(planes, input.Planes)
	if m.Offset == 0 {
		return
	}
	for _, plane := range planes {
		for i := range plane {
			plane[i] += m.Offset
		}
	}
}

// tvSolver returns the engine of the TV method for a problem. An exact one
// takes over the memory of *spare, and is left there for the next.
func (m model) tvSolver(problem engine.Problem, spare **exact.Solver, options iterative.Options) (_ engine.Solver, err error) {
	switch {
	case m.iterates():
		return iterative.New(problem, options)
	case *spare == nil:
		*spare, err = exact.New(problem, options.Threads)
	default:
		err = (*spare).Reset(problem)
	}
	return *spare, err
}

func square(x float64) float64 { return x * x }

// bounded replaces an overflow by the largest finite number, which JSON can hold.
// NaN is what is left when two overflows meet.
func bounded(x float64) float64 {
	if math.IsNaN(x) {
		return math.MaxFloat64
	}
	return max(-math.MaxFloat64, min(x, math.MaxFloat64))
}
