package nd2

import (
	"fmt"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
)

// The types of loop.
const (
	loopTime      = 1
	loopPositions = 2
	loopDepth     = 4
	loopChannels  = 6
	loopPhases    = 8
	loopByHand    = 9
	loopFineDepth = 10
)

// positionAxis is the name of the loop over the stage's positions, which are the series.
const positionAxis = 'P'

// loop is an axis along which frames were taken.
type loop struct {
	codec.Axis
	names []string // of positions
}

// plan is the nested loops of an experiment, the outermost first. Frames are numbered in their order.
type plan []loop

// frames returns how many were planned, up to a number that no file reaches.
func (p plan) frames() int {
	n := int64(1)
	for _, l := range p {
		n = min(n*int64(l.Length), math.MaxInt32)
	}
	return int(n)
}

// readPlan returns the loops of an experiment, and whether all the phases of time have the same ones.
func readPlan(experiment *node) (loops plan, regular bool) {
	settings, regular := experiment.child("uLoopPars").unwrapped(), true
	l := loop{Axis: codec.Axis{Name: 'Q', Length: settings.count("uiCount")}}
	inner := experiment.child("ppNextLevelEx").items()
	switch experiment.count("eType") {
	case loopTime, loopByHand:
		l.Name, l.Spacing, l.Unit = 'T', codec.Amount(settings.number("dPeriod", 0)/1000), "s"
	case loopPhases:
		l.Name, l.Length, l.Unit = 'T', 0, "s"
		var periods []float64
		var sizes []int
		for i, phase := range settings.child("pPeriod").items() {
			if !settings.child("pPeriodValid").checked(i) || phase.count("uiCount") == 0 {
				continue
			}
			l.Length, periods = min(l.Length+phase.count("uiCount"), math.MaxInt32), append(periods, phase.number("dPeriod", 0))
			if own := settings.child("pSubLoops").items(); i < len(own) {
				p, _ := largest(own[i].child("ppNextLevelEx").items())
				if sizes = append(sizes, p.frames()); len(sizes) == 1 {
					loops = p
				}
			}
		}
		if regular = len(slices.Compact(sizes)) < 2; len(slices.Compact(periods)) == 1 {
			l.Spacing = codec.Amount(periods[0] / 1000)
		}
	case loopPositions:
		for i, point := range settings.child("Points", "dPosX").items() {
			if experiment.child("pItemValid").checked(i) {
				l.names = append(l.names, point.string("dPosName", "pPosName"))
			}
		}
		l.Name, l.Length = positionAxis, len(l.names)
	case loopDepth, loopFineDepth:
		step := settings.number("dZStep", 0)
		if step == 0 {
			step = (settings.number("dZHigh", 0) - settings.number("dZLow", 0)) / float64(l.Length-1)
		}
		l.Name, l.Spacing, l.Unit = 'Z', codec.Amount(math.Abs(step)), micrometre
	case loopChannels: // they are all within one frame
		l.Length = 0
	}
	if p, ok := largest(inner); len(loops) == 0 {
		loops, regular = p, regular && ok
	}
	if l.Length > 0 {
		loops = slices.Insert(loops, 0, l)
	}
	return loops, regular
}

// largest chooses among the experiments of several channels. One that takes fewer slices still fills every frame.
func largest(experiments []*node) (best plan, regular bool) {
	regular = true
	for _, e := range experiments {
		if p, ok := readPlan(e.unwrapped()); best == nil || p.frames() > best.frames() {
			best, regular = p, ok
		}
	}
	return best, regular
}

// positions returns the names of the series: one for each turn of all the loops over positions.
func (p plan) positions(limits codec.Limits) ([]string, error) {
	outer := slices.DeleteFunc(slices.Clone(p), func(l loop) bool { return l.Name != positionAxis })
	if len(outer) == 1 {
		return outer[0].names, nil
	}
	if err := limits.AffordPages(int64(outer.frames())); err != nil {
		return nil, err
	}
	return make([]string, outer.frames()), nil
}

// series returns the axes of one position, and the numbers of its frames up to last.
func (p plan) series(position, last int) (axes []codec.Axis, frames []int) {
	first, stride := 0, 1
	var strides []int
	for _, l := range slices.Backward(p) {
		if l.Name == positionAxis {
			first, position = first+position%l.Length*stride, position/l.Length
		} else {
			axes, strides = slices.Insert(axes, 0, l.Axis), slices.Insert(strides, 0, stride)
		}
		stride = min(stride*l.Length, last+1)
	}
	for place := 0; ; place++ {
		frame, left := first, place
		for i, a := range slices.Backward(axes) {
			frame, left = frame+left%a.Length*strides[i], left/a.Length
		}
		if left > 0 || frame > last {
			return axes, frames
		}
		frames = append(frames, frame)
	}
}

// shorten cuts the axes to the largest whole array that the first n frames make, and returns its size.
func shorten(axes []codec.Axis, n int) (size int) {
	size = 1
	for i := len(axes) - 1; i >= 0; i-- {
		axes[i].Length = min(axes[i].Length, n/size)
		size *= axes[i].Length
	}
	return size
}

// measureStep gives the axis of time the step that the frames' times show, which are in
// milliseconds. The planned step is 0 for "as fast as possible", and may not have been met.
func measureStep(axes []codec.Axis, frames []int, times []byte) (notes []string) {
	const jitter, uneven = 0.01, 0.1 // as parts of a step
	at := slices.IndexFunc(axes, func(a codec.Axis) bool { return a.Name == 'T' && a.Length > 1 })
	if at < 0 || len(times) < 8*(frames[len(frames)-1]+1) {
		return nil
	}
	t, stride := &axes[at], 1
	for _, a := range axes[at+1:] {
		stride *= a.Length
	}
	seconds := func(i int) float64 { return math.Float64frombits(le.Uint64(times[8*frames[i*stride]:])) / 1000 }
	var steps []float64
	for i := 1; i < t.Length; i++ {
		if step := codec.Amount(seconds(i) - seconds(i-1)); step > 0 {
			steps = append(steps, step)
		}
	}
	if len(steps) == 0 {
		return nil
	}
	slices.Sort(steps)
	low, median, high := steps[0], (steps[(len(steps)-1)/2]+steps[len(steps)/2])/2, steps[len(steps)-1]
	if math.Abs(median-t.Spacing) > jitter*median {
		t.Spacing, t.Unit = median, "s"
	}
	if high-low > uneven*median {
		return []string{fmt.Sprintf("the time points are from %.4g to %.4g s apart; the time step is taken as %.4g s", low, high, t.Spacing)}
	}
	return nil
}
