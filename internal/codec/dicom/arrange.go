package dicom

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"example.com/exactpath/internal/codec"
)

const (
	// samePlace is the distance in pixels within which frames count as lying at one position.
	samePlace = 0.02
	// evenness is the share of a step by which a slice may miss its place on the grid, since positions are rounded.
	evenness = 0.1
)

// arrange orders the frames as an array of echoes, times and slices, and returns its axes.
func (s *series) arrange() ([]codec.Axis, *codec.Affine, error) {
	slices.SortStableFunc(s.frames, byTime)
	first := s.frames[0]
	if !first.placed {
		return []codec.Axis{s.unplaced()}, nil, nil
	}
	positions := s.positions()
	repeats := len(positions[0])
	if k := slices.IndexFunc(positions, func(p []*frame) bool { return len(p) != repeats }); k >= 0 {
		return s.irregular(fmt.Sprintf("an image is missing or doubled: there are %d at the position of %s, and %d at that of %s",
			repeats, positions[0][0].name(), len(positions[k]), positions[k][0].name()))
	}
	step, fault := s.step(positions)
	if fault != "" {
		return s.irregular(fault)
	}
	echoes := sortEchoes(positions)
	s.frames = s.frames[:0]
	for k := range repeats {
		for _, p := range positions {
			s.frames = append(s.frames, p[k])
		}
	}
	if echoes > 1 {
		s.notef("each position has %d echoes or components, which are read as channels", echoes)
	}
	times := positions[0][:repeats/echoes]
	if len(times) > 1 {
		s.notef("each position has %d images, which are read as times", len(times))
	}
	return []codec.Axis{{Name: 'C', Length: echoes}, timeAxis(times),
		{Name: 'Z', Length: len(positions), Spacing: codec.Amount(step.dot(first.normal)), Unit: "mm"}}, s.frames[0].affine(step), nil
}

func (f *frame) name() string {
	switch {
	case f.path == "":
		return fmt.Sprintf("frame %d", f.index+1)
	case len(f.frames) > 1:
		return fmt.Sprintf("frame %d of %s", f.index+1, filepath.Base(f.path))
	}
	return filepath.Base(f.path)
}

// byTime orders frames by the first count or time in which they differ.
func byTime(a, b *frame) int {
	for _, t := range []tag{temporalIndex, temporalPosition, triggerDelay, triggerTime, referenceTime, acquisitionNumber, instanceNumber, dimensionIndices} {
		if order := slices.Compare(a.tags.get(t).numbers, b.tags.get(t).numbers); order != 0 {
			return order
		}
	}
	return 0
}

// kindOfFrames returns the axis along which the frames of a file without functional groups run, or 0.
func (f *file) kindOfFrames() byte {
	switch {
	case f.has(frameTime) || f.has(frameTimes):
		return 'T'
	case f.integer(0, sliceCount) == f.integer(1, frameCount):
		return 'Z'
	}
	return 0
}

// unplaced returns the axis of frames that have no positions.
func (s *series) unplaced() codec.Axis {
	first, z := s.frames[0], codec.Axis{Name: 'Z', Length: len(s.frames)}
	switch oneFile := !slices.ContainsFunc(s.frames, func(f *frame) bool { return f.file != first.file }); {
	case z.Length == 1:
	case !oneFile:
		s.basis = codec.Guessed
		s.notef("the files give no positions, so they are stacked by their instance numbers, or else by name%s", batchAdvice)
	case first.kindOfFrames() == 'T':
		return timeAxis(s.frames)
	case first.kindOfFrames() == 'Z':
		z.Spacing, z.Unit = codec.Amount(math.Abs(first.number(0, sliceSpacing))), "mm"
	default:
		s.basis = codec.Guessed
	}
	return z
}

// irregular deals with frames that fill no grid. Files can be completed or sorted out, but one file cannot.
func (s *series) irregular(fault string) ([]codec.Axis, *codec.Affine, error) {
	if s.frames[0].path != "" {
		return nil, nil, codec.Malformed("%s%s", fault, batchAdvice)
	}
	s.frames, s.basis = slices.Concat(s.positions()...), codec.Guessed
	s.notef("%s; the frames are read in the order of their positions, without a spacing or a place", fault)
	return []codec.Axis{{Name: 'Z', Length: len(s.frames)}}, nil, nil
}

// positions groups the frames along their normal. Each group is in the order of time.
func (s *series) positions() (positions [][]*frame) {
	first, sorted := s.frames[0], slices.Clone(s.frames)
	slices.SortStableFunc(sorted, func(a, b *frame) int { return cmp.Compare(a.depth(first.normal), b.depth(first.normal)) })
	for i, f := range sorted {
		if i == 0 || f.depth(first.normal)-sorted[i-1].depth(first.normal) > samePlace*cmp.Or(min(first.width, first.height), 1) {
			positions = append(positions, nil)
		}
		positions[len(positions)-1] = append(positions[len(positions)-1], f)
	}
	for _, p := range positions {
		slices.SortFunc(p, func(a, b *frame) int { return cmp.Or(byTime(a, b), cmp.Compare(a.path, b.path), a.index-b.index) })
	}
	return positions
}

// step returns the way from each position to the next, or else why there is no such one.
func (s *series) step(positions [][]*frame) (step vector, fault string) {
	first, last := positions[0][0], len(positions)-1
	step = first.normal.times(cmp.Or(codec.Amount(math.Abs(first.tags.number(0, sliceSpacing))), codec.Amount(first.tags.number(0, sliceThickness)), 1))
	if last > 0 {
		step = positions[last][0].corner.plus(-1, first.corner).times(1 / float64(last))
	}
	spacing, gaps := step.dot(first.normal), make([]float64, last)
	for k := range gaps {
		gaps[k] = positions[k+1][0].depth(first.normal) - positions[k][0].depth(first.normal)
	}
	for k, position := range positions {
		for _, f := range position {
			miss := f.corner.plus(-1, first.corner.plus(float64(k), step))
			if along := miss.dot(first.normal); last > 0 && math.Abs(along) > evenness*spacing {
				return step, unevenSteps(positions, gaps)
			} else if miss.plus(-along, first.normal).length() > cmp.Or(first.width, 1)/2 && fault == "" {
				fault = fmt.Sprintf("the slices do not lie on one grid: %s is shifted sideways", f.name())
			}
		}
	}
	if shear := step.plus(-spacing, first.normal).length(); fault == "" && shear > rounding*spacing && shear*float64(last) > samePlace*first.width {
		s.notef("the slices are sheared by %.1f°, as under a tilted gantry; they are not resampled, and NIfTI keeps the shear in its sform",
			math.Atan2(shear, spacing)*180/math.Pi)
	}
	return step, fault
}

func unevenSteps(positions [][]*frame, gaps []float64) string {
	usual, worst := slices.Sorted(slices.Values(gaps))[(len(gaps)-1)/2], 0
	for k, gap := range gaps {
		if math.Abs(gap-usual) > math.Abs(gaps[worst]-usual) {
			worst = k
		}
	}
	return fmt.Sprintf("a slice is missing, or the steps are uneven: %s and %s lie %.4g mm apart, and others %.4g mm",
		positions[worst][0].name(), positions[worst+1][0].name(), gaps[worst], usual)
}

// component counts magnitude, phase, real and imaginary part from 0.
func (f *frame) component() int {
	names := []string{"M", "MAGNITUDE", "P", "PHASE", "R", "REAL", "I", "IMAGINARY"}
	for _, word := range slices.Concat(f.tags.get(complexComponent).words, f.get(imageType).words) {
		if i := slices.Index(names, word); i >= 0 {
			return i / 2
		}
	}
	return 0
}

func byEcho(a, b *frame) int {
	return cmp.Or(a.component()-b.component(),
		cmp.Compare(a.tags.number(0, effectiveEchoTime, echoTime), b.tags.number(0, effectiveEchoTime, echoTime)))
}

// sortEchoes orders the frames of each position by echo, and counts the echoes. They count as
// one unless each has as many frames, at all positions.
func sortEchoes(positions [][]*frame) int {
	for _, p := range positions {
		slices.SortStableFunc(p, byEcho)
	}
	first := positions[0]
	each := slices.IndexFunc(first, func(f *frame) bool { return byEcho(f, first[0]) != 0 })
	if each < 0 || len(first)%each != 0 {
		return 1
	}
	for _, p := range positions {
		for k, f := range p {
			if byEcho(f, first[k-k%each]) != 0 {
				return 1
			}
		}
	}
	return len(first) / each
}

// timeAxis returns that of the frames of one position. It has a spacing if they are evenly timed.
func timeAxis(frames []*frame) codec.Axis {
	t, last := codec.Axis{Name: 'T', Length: len(frames)}, len(frames)-1
	at := func(k int) float64 {
		return frames[k].tags.number(0, triggerDelay, triggerTime, referenceTime) + float64(frames[k].index)*frames[k].number(0, frameTime)
	}
	interval := codec.Amount((at(last) - at(0)) / float64(last))
	for k := range frames {
		if interval == 0 || math.Abs(at(k)-at(0)-float64(k)*interval) > evenness*interval {
			return t
		}
	}
	t.Spacing, t.Unit = interval/1000, "s"
	return t
}
