package tvpath

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/engine/method"
	"example.com/exactpath/internal/model"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/sparsechol"
)

// setup is valid Settings with their defaults resolved for a number of channels.
type setup struct {
	Settings
	// solved is the model as the engines and the search for ρ see it.
	solved suggest.Model
	// errorGain is the map's, once the image is known.
	errorGain float64
}

func newSetup(s Settings, channels int) (setup, error) {
	if err := s.Validate(); err != nil {
		return setup{}, err
	}
	switch {
	case s.Shares != nil && len(s.Shares) != channels:
		return setup{}, refuse("Shares", "has %d for %d channels", len(s.Shares), channels)
	case s.Color == Opponent && channels != 1 && channels != 3:
		return setup{}, refuse("Color", "can be opponent only for 3 channels, not %d", channels)
	}
	s.Color = Color(s.spec().ColorFor(channels, true))
	m := setup{Settings: s, errorGain: 1, solved: suggest.Model{
		Map: s.spec().Map(channels), Problem: s.problem(), Method: s.spec().Engine(),
		Sigma: s.Sigma, Gain: s.Gain, Threads: s.Threads, Separate: s.Color == Separate,
		ReadNoise: s.ReadNoise, FindOffset: s.EstimateOffset, FindReadNoise: s.EstimateReadNoise,
	}}
	if m.solved.FindLaw = m.solved.Law.Name != ""; s.Looks > 0 {
		m.solved.Law.Looks, m.solved.Sigma = s.Looks, planes.LogSpread(s.Looks)
	}
	// A blur along Z hides from the risk what the weight changes, so that follows the voxel's shape.
	m.solved.FindZWeight = s.Slices > 1 && s.ZWeight == nil && s.BlurSlices <= 1
	if s.Suggestion != nil {
		return m, s.Suggestion.check(m)
	}
	return m, nil
}

// seeksRatios reports whether the planes' ρ differ, or their slices are joined, in a way that only a search tells.
func (m setup) seeksRatios() bool {
	return m.solved.Opponent() || m.Color == Separate && m.Shares == nil || m.solved.FindZWeight
}

// zWeights returns that of each plane of a volume.
func (m setup) zWeights(sug *Suggestion) []float64 {
	if m.solved.FindZWeight {
		return slices.Clone(sug.ZWeights)
	}
	return m.solved.ZWeights(m.solved.Problem.ZWeight)
}

// completed returns the model with what sug found of its map: the zero of counts, or the numbers of a law.
func (m setup) completed(sug *Suggestion) setup {
	m.solved.Map = suggest.Noise(sug.NoiseLevel).Complete(m.solved.Map)
	m.solved.ReadNoise, m.solved.FindOffset, m.solved.FindReadNoise, m.solved.FindLaw = 0, false, false, false
	return m
}

func (s Settings) spec() model.Spec {
	return model.Spec{
		Method: string(s.Method), Penalty: string(s.Penalty), Noise: string(s.Noise), Color: string(s.Color),
		Blur: engine.KernelOf((*engine.Plane)(s.Blur), s.BlurSlices),
		Jump: s.Jump, MaxKinks: s.MaxKinks, Offset: s.Offset, EstimateOffset: s.EstimateOffset, EstimateReadNoise: s.EstimateReadNoise,
	}
}

func (s Settings) problem() engine.Problem {
	p := s.spec().Problem()
	if p.Inpaint = s.hasUnseen(); s.Slices > 1 {
		start := suggest.ThreeDigits(min(1/cmp.Or(s.ZStep, 1), engine.MostZWeight))
		p.Stack = engine.Stack{Slices: s.Slices + 2*s.margin()[engine.Z], ZWeight: *cmp.Or(s.ZWeight, &start)}
	}
	return p
}

// Sized returns the settings as they will be applied to an image of this size. If the image is too
// large for the kinks of [Lasso], and jumps serve the model, it sets Jump and clears MaxKinks.
func (s Settings) Sized(rows, cols, planes int) Settings {
	m, err := newSetup(s, planes)
	if err == nil && m.solved.Method.Kinks && lasso.CheckJump(s.problem()) == nil && errors.Is(m.checkSize(rows, cols), ErrTooLarge) {
		s.Jump, s.MaxKinks = true, 0
	}
	return s
}

// options returns those of plane k.
func (m setup) options(k int) method.Options {
	options := method.Options{Tol: m.Tol, Options: lasso.Options{
		Threads:   m.Threads,
		Jump:      m.Jump,
		MaxKinks:  m.MaxKinks,
		MaxMemory: cmp.Or(m.MaxMemory, lasso.DefaultMaxMemory),
		CacheDir:  cmp.Or(m.CacheDir, sparsechol.DefaultCacheDir()),
	}}
	if m.solved.Method.Regions && !m.Refine {
		options.MaxError = m.MaxError / m.errorGain
	}
	if m.solved.Method.Kinks { // the planes' paths run side by side
		options.MaxMemory = max(1, options.MaxMemory/int64(m.solved.Planes()))
	}
	if m.Kink != nil {
		options.OnKink = func(kink lasso.Kink) {
			kink.Plane = k
			m.Kink(Kink(kink))
		}
	}
	return options
}

// checkSize refuses an image too small for the kernel or too large for the method.
func (m setup) checkSize(rows, cols int) error {
	if m.Slices > 1 && rows%m.Slices != 0 {
		return fmt.Errorf("%d rows do not make %d slices of one height", rows, m.Slices)
	}
	if m.Blur != nil {
		if err := blur.Check(m.solved.Problem.Blur, m.solved.On(engine.Plane{Rows: rows, Cols: cols}).Box().Size()); err != nil {
			return fmt.Errorf("cannot undo the blur: %w", err)
		}
	}
	_, err := m.solved.Method.Bytes(m.solved.On(engine.Plane{Rows: rows, Cols: cols}), m.options(0))
	return err
}

// Memory estimates the peak bytes that [Solve] or [Denoise] needs for an image of this size,
// including the input and the result. For a [Lasso] path it assumes a typical suggested ρ. It
// returns 0 for settings that are not valid.
func (s Settings) Memory(rows, cols, planes int) int64 {
	m, err := newSetup(s.Sized(rows, cols, planes), planes)
	if err != nil {
		return 0
	}
	return m.memory(rows, cols, m.solved.Method.Kinks)
}

// memory is Memory with a solver for each plane, or with one for all.
func (m setup) memory(rows, cols int, solverEach bool) int64 {
	var given int64 // the input and the result, where they are not what is solved
	if m.hasUnseen() {
		given = 8 * int64(m.solved.Channels+m.solved.Planes()) * int64(rows) * int64(cols)
		_, solved := m.frames(rows, cols)
		rows, cols = tall(solved)
	}
	plane := 8 * int64(rows) * int64(cols)
	// One that is out of reach is still the forecast.
	solver, _ := m.solved.Method.Bytes(m.solved.On(engine.Plane{Rows: rows, Cols: cols}), m.options(0))
	if m.solved.Copies() || m.EstimateOffset || m.EstimateReadNoise || m.ReadNoise > 0 {
		solver += plane
	}
	if solverEach {
		solver *= int64(m.solved.Planes())
	}
	if m.Refine {
		solver += refineBytes(m.solved.On(engine.Plane{Rows: rows, Cols: cols}).Box(), m.solved.Planes())
	}
	return given + int64(m.solved.Channels+m.solved.Planes())*plane + solver + m.solved.Bytes(rows*cols)
}
