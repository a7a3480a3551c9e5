package iterative

import (
	"context"
	"math"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/engine/iterative/rowstep"
	"example.com/exactpath/internal/sys/hugepage"
)

// state is the iteration in one precision.
type state[T float] struct {
	*checkedProblem
	*weights
	loss    loss[T]
	penalty penalty[T]
	kind    rowstep.Kind
	params  [sweepDepth]rowstep.Params[T] // of a pass, kept here so that it takes no new memory
	bands   []band[T]                     // of an image
	carries carries[T]                    // of a volume
	scratch []T                           // rows for each thread to measure in

	w           []T // the scaled input, zero where it is missing
	u           []T
	right, down []T // the flow, in units of ρ
	deep        []T // the same between slices, in units of βρ; nil in an image

	k        *blur.Operator[T] // nil without a blur, like the planes below
	slope    []T               // of the loss, at Ku
	gradient []T               // Kᵀ·slope
	work     []T
}

func newState[T float](m *checkedProblem) *state[T] {
	memory := m.storage()
	s := &state[T]{
		checkedProblem: m, weights: &memory.weights, loss: gaussian[T]{}, penalty: anisotropic[T],
		w: view[T](memory.w), u: view[T](memory.u), right: view[T](memory.right), down: view[T](memory.down),
		deep: view[T](memory.deep), slope: view[T](memory.slope), gradient: view[T](memory.gradient), work: view[T](memory.work),
	}
	if m.Isotropic {
		s.kind |= rowstep.Isotropic
		s.penalty = isotropic[T]
	}
	if m.weighted() {
		s.kind |= rowstep.Weighted
	}
	if m.Poisson {
		s.loss = poisson[T]{}
	}
	if m.Blur != nil {
		s.kind |= rowstep.Linear
		var err error
		if s.k, err = blur.NewStrided[T](m.Blur, m.Box().Size(), m.stride, m.Height()*m.stride, m.threads); err != nil {
			panic(err) // newModel has checked the kernel
		}
	} else {
		s.kind |= s.loss.kind()
	}
	if m.IsVolume() {
		s.kind |= rowstep.Volume
		s.carries = newCarries[T](m)
	} else {
		s.bands = newBands(s)
	}
	s.scratch = make([]T, scratchRows*m.Cols*m.threads)
	return s
}

// reset starts from the input, with no flow.
func (s *state[T]) reset() {
	if s.Poisson {
		s.leastMetric = max(0.1*min(s.typicalCount/s.unit, 1), 1e-12)
	}
	s.eachRow(func(i int) {
		for _, plane := range [...][]T{s.u, s.right, s.down, s.deep, s.w, s.slope, s.gradient, s.work} {
			if plane != nil {
				clear(plane[i*s.stride:][:s.stride])
			}
		}
		s.loadRow(i)
		copy(line(s.checkedProblem, s.u, i), line(s.checkedProblem, s.w, i))
		if s.k != nil && s.hasMissing() {
			s.guessMissing(i)
		}
	})
	s.reweigh()
}

func (s *state[T]) loadRow(i int) {
	w, frame := line(s.checkedProblem, s.w, i), s.frame
	for j, sample := range s.input(i) {
		if engine.Finite(sample) {
			w[j] = T(frame.scaled(sample))
		}
	}
}

// guessMissing starts each missing pixel of row i from the valid one to its left.
func (s *state[T]) guessMissing(i int) {
	u, last := line(s.checkedProblem, s.u, i), T(s.scaled(s.mean))
	for j, sample := range s.input(i) {
		if !engine.Finite(sample) {
			u[j] = last
		}
		last = u[j]
	}
}

// store writes the image in the input's units, and clamped pixels as they were, like missing ones but for Inpaint.
func (s *state[T]) store(out []float64) {
	hugepage.Advise(out)
	s.eachRow(func(i int) {
		u, row, f := line(s.checkedProblem, s.u, i), out[i*s.Cols:][:s.Cols], s.frame
		for j, sample := range s.input(i) {
			if engine.Finite(sample) && !(f.clamped && math.Abs(f.scaled(sample)) == f.limit) || !engine.Finite(sample) && s.Inpaint {
				sample = f.origin + f.unit*float64(u[j])
			}
			row[j] = sample
		}
	})
}

// advance iterates until plan.done reaches until.
func (s *state[T]) advance(ctx context.Context, plan *schedule, until int) error {
	for plan.done < until {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.Poisson && plan.dueForWeights() {
			s.reweigh()
		}
		if s.k != nil {
			s.deblur(plan)
		} else {
			s.denoise(plan, min(until-plan.done, sweepDepth))
		}
	}
	return nil
}

// denoise does count iterations of a model without blur.
func (s *state[T]) denoise(plan *schedule, count int) {
	var all [sweepDepth]steps
	for k := range count {
		all[k] = plan.denoising(plan.done + k)
	}
	s.sweep(all[:count])
	plan.done += count
}

// deblur does one iteration of a model with blur: one step of the slope, and
// several of the flow and the pixels, which cost far less.
func (s *state[T]) deblur(plan *schedule) {
	slopeStep, inner := plan.deblurring()
	params := rowstep.Params[T]{Kind: s.loss.kind(), Sigma: T(slopeStep), Gamma: slopeGamma}
	s.k.ApplyThen(s.work, s.u, func(i int) {
		from := i * s.stride
		row := rowstep.SlopeRow[T]{Slope: s.slope[from:], Blurred: s.work[from:], Data: s.w[from:], Weight: s.lossWeights(i)}
		rowstep.Ascend(&params, &row, s.Cols)
	})
	s.k.Adjoint(s.gradient, s.work)
	s.sweep(inner[:])
	plan.done++
}
