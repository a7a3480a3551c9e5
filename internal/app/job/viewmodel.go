package job

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/tvpath"
)

// Model returns the choices that the page shows.
func (o Options) Model() viewer.Model {
	s := o.Settings
	return viewer.Model{
		Method: cmp.Or(s.Method, tvpath.TV), Penalty: cmp.Or(s.Penalty, tvpath.Anisotropic),
		Noise: cmp.Or(s.Noise, tvpath.Gaussian), HotPixels: o.HotPixels, Refine: s.Refine, Volume: o.Volume,
	}
}

// WithModel returns the options under other choices, without those that belong to the old ones alone.
// The lasso jumps where it can, since nobody waits at a slider for its kinks.
func (o Options) WithModel(m viewer.Model) Options {
	s := &o.Settings
	s.Method, s.Penalty = unless(m.Method, tvpath.TV), unless(m.Penalty, tvpath.Anisotropic)
	s.Noise, s.Refine, o.HotPixels = unless(m.Noise, tvpath.Gaussian), m.Refine, m.HotPixels
	if o.Volume = m.Volume; !o.Volume {
		s.ZWeight = nil
	}
	if s.Noise == tvpath.Poisson {
		s.Sigma, s.Color = 0, unless(s.Color, tvpath.Opponent)
	} else {
		s.Gain, s.Offset, s.ReadNoise, o.OffsetGiven, o.ReadNoiseGiven = 0, 0, 0, false, false
	}
	if s.Method == tvpath.Lasso {
		s.Tol, s.Jump = 0, lasso.CheckJump(o.problem()) == nil && (s.Jump || s.MaxKinks == 0)
	} else {
		s.Jump, s.MaxKinks = false, 0
	}
	return o
}

// unless returns x, or the zero value in place of the usual one.
func unless[T comparable](x, usual T) (zero T) {
	if x == usual {
		return zero
	}
	return x
}

// WithRhos returns the options with that list as -rho. NaN stands for the suggested ρ.
func (o Options) WithRhos(rhos []float64) Options {
	switch o.Rho, o.Rhos = nil, nil; {
	case len(rhos) > 1:
		o.Rhos = rhos
	case len(rhos) == 1 && !math.IsNaN(rhos[0]):
		o.Rho = &rhos[0]
	}
	return o
}

// CommandLine returns the command that does a job between two files, from any folder.
// It ends with the value of -rho.
func (j Job) CommandLine(moreFlags []string) []string {
	command := slices.Concat([]string{"denoise", "-in", absolute(j.In)}, j.ModelFlags(), moreFlags)
	if c := j.Crop; !c.Empty() {
		command = append(command, "-crop", fmt.Sprintf("%d,%d,%d,%d", c.Min.X, c.Min.Y, c.Dx(), c.Dy()))
	}
	if j.Quality != 0 {
		command = append(command, "-quality", strconv.Itoa(j.Quality))
	}
	rhos := j.Rhos
	if j.Rho != nil {
		rhos = []float64{*j.Rho}
	}
	return append(command, "-out", absolute(j.Out), "-rho", cmp.Or(ListRhos(rhos), Auto))
}
