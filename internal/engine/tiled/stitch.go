package tiled

import (
	"context"
	"math"
	"slices"

	"example.com/exactpath/internal/engine"
)

// On even ground the outside can move a whole window, so no bracket closes. There the tiles are stitched: each
// takes the flows that its solved neighbours send it as fixed, and its margins lie only in what is still unsolved.
// Together the tiles then have one flow, which proves them but for the jumps between tiles that it does not fill.

// stitchShare of the tolerance goes to easing, and the rest to the jumps between tiles.
const stitchShare = 1.0 / 3

// face is the edges from a solved tile to the layer beyond it.
type face struct {
	axis        int
	layer       engine.Box
	flow, value []float64 // into the layer, and of the pixels that send it
}

// stitch is the state of one pass over the plane.
type stitch struct {
	*Solver
	solved []engine.Box
	faces  []face
	doubt  doubt
	eased  float64 // the largest bound of a solve
}

// needsStitching reports whether the plane is mostly even ground, on which the widest brackets would stay open.
func (t *Solver) needsStitching(ctx context.Context) (bool, error) {
	const probes, probePixels = 3, 1 << 16
	if !t.Eases || t.Poisson || t.holds(t.Bounds.Size()) || 4*t.Rho <= t.Tolerance*float64(t.maxMargin) {
		return false, nil
	}
	side, even := grid{capacity: min(t.capacity, probePixels)}.longestSide(t.Bounds.Size()), 0
	for k := range probes {
		var probe engine.Box
		for axis, all := range t.Bounds {
			length := min(side, all.Len())
			from := all.From + (all.Len()-length)*(k+1)/(probes+1)
			probe[axis] = Span{From: from, To: from + length}
		}
		if err := t.window.load(ctx, t.Plane, probe); err != nil {
			return false, err
		}
		if _, err := t.window.solve(ctx, t.Plane, t.Tolerance); err != nil {
			return false, err
		}
		u := slices.DeleteFunc(t.window.u, func(v float64) bool { return !engine.Finite(v) })
		if slices.Sort(u); len(u) > 0 && u[len(u)*3/4]-u[len(u)/4] <= t.Tolerance {
			even++
		}
	}
	return 2*even > probes, nil
}

// stitchAll solves the whole plane. It gives up, and reports false, once the tolerance is out of reach.
func (t *Solver) stitchAll(ctx context.Context) (proved bool, err error) {
	s := stitch{Solver: t, doubt: doubt{least: t.Tolerance * 0x1p-30}}
	side := grid{capacity: min(t.capacity, largestTile)}.longestSide(t.Bounds.Size())
	margin := min(max(firstMargin, side/8), side/4)
	cut := func(axis int, all Span) []Span {
		if all.Len() <= side {
			return []Span{all}
		}
		return all.Cut(side - 2*margin)
	}
	for _, rows := range cut(engine.Y, t.Bounds[engine.Y]) {
		for _, tile := range t.Bounds.With(engine.Y, rows).Split(cut) {
			reach := tile.Widen(margin, t.Bounds)
			reach[engine.Y].From = max(reach[engine.Y].From, rows.From-1) // all above is solved
			if proved, err = s.add(ctx, tile, reach); !proved || err != nil {
				return false, err
			}
		}
	}
	t.proof.Bound, t.proof.Margin = s.bound(), margin
	return true, nil
}

func (s *stitch) bound() float64 { return s.eased + s.doubt.widest() }

// add solves a tile in a window, and emits it.
func (s *stitch) add(ctx context.Context, tile, reach engine.Box) (bool, error) {
	win := s.window
	if err := win.load(ctx, s.Plane, reach); err != nil {
		return false, err
	}
	for _, done := range s.solved {
		for at := range done.Intersect(reach).Points() {
			win.w[win.Index(at)] = math.NaN()
		}
	}
	s.addInflow(1)
	fit, err := win.solve(ctx, s.Plane, stitchShare*s.Tolerance)
	if err != nil || fit.Status != engine.Optimal || !win.solver.HasFlow() {
		return false, err
	}
	s.addInflow(-1) // for the objective
	s.closeFaces(tile)
	s.openFaces(tile)
	if s.solved, s.eased = append(s.solved, tile), max(s.eased, fit.Bound); !(s.bound() <= s.Tolerance) {
		return false, nil
	}
	return true, s.emitTile(tile, fit)
}

// addInflow adds what the solved tiles send to the window's samples, times sign.
func (s *stitch) addInflow(sign float64) {
	for _, f := range s.faces {
		for at := range f.layer.Intersect(s.window.Box).Points() {
			s.window.w[s.window.Index(at)] += sign * f.flow[f.layer.Index(at)]
		}
	}
}

// closeFaces compares a solved tile with its earlier neighbours.
func (s *stitch) closeFaces(tile engine.Box) {
	win := s.window
	for _, f := range s.faces {
		for at := range f.layer.Intersect(tile).Points() {
			i, value := f.layer.Index(at), win.u[win.Index(at)]
			if capacity := s.capacityAlong(f.axis); engine.Finite(f.value[i]) && engine.Finite(value) {
				s.doubt.note(f.value[i], value, f.flow[i], capacity)
				s.proof.Objective += capacity * math.Abs(f.value[i]-value)
				if at[f.axis]--; math.Abs(f.flow[i]) < capacity { // so that their region is not counted again
					win.u[win.Index(at)] = value
				}
			}
		}
	}
	s.faces = slices.DeleteFunc(s.faces, func(f face) bool { return f.layer.In(tile) })
}

// openFaces keeps what a solved tile sends to its later neighbours.
func (s *stitch) openFaces(tile engine.Box) {
	win := s.window
	for axis, side := range tile {
		if side.To == s.Bounds[axis].To {
			continue
		}
		f := face{axis: axis, layer: tile.With(axis, Span{From: side.To, To: side.To + 1})}
		f.flow, f.value = make([]float64, f.layer.Len()), make([]float64, f.layer.Len())
		for at := range f.layer.Points() {
			i, beyond := f.layer.Index(at), win.u[win.Index(at)]
			at[axis]--
			f.flow[i], f.value[i] = win.solver.Flow(win.Index(at), axis), win.u[win.Index(at)]
			if jump := math.Abs(beyond - f.value[i]); engine.Finite(jump) { // closeFaces counts the final one
				s.proof.Objective -= s.capacityAlong(axis) * jump
			}
		}
		s.faces = append(s.faces, f)
	}
}
