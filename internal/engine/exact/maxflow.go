package exact

import (
	"context"
	"math"
)

// search is the state of Boykov and Kolmogorov's max-flow: trees that grow from
// the sources and the sinks until they touch, and are repaired after each push.
// Its arrays are indexed by sideIndex.
type search struct {
	queue     []int32
	orphans   []int32
	terminals [2]int // roots that still have an excess or a deficit
	growing   [2]int // tree pixels in the queue
	clock     int32  // counts pushes; a pixel stamped with it has a known depth
	work      int    // the steps along paths, and the orphans
	balance   float64
	noise     float64
}

const sides = source | sink

func sideIndex(mark uint8) uint8 { return mark / sink & 1 }

// Past this much work for each pixel that it has met and for each of the region, a search hands over to preflow.
const workPerMet, workPerPixel, leastWork = 30, 8, 1024

// away is the sign of the flow that leads away from a tree's root.
var away = [2]float64{1, -1}

// room returns how much more can leave pixel i in direction d (sign 1), or enter it (sign −1).
func (w *worker) room(i int32, d direction, sign float64) float64 {
	return w.capacity[d&7] - sign*outward[d&7]**w.flowOf(i, d)
}

// maxFlow moves the unbalanced pixels' excess to their deficits. It returns 0 if
// it can. If not, it returns the side whose trees are closed in by saturated
// edges, which are a minimum cut. It stops short if the worker runs out of effort.
func (w *worker) maxFlow(ctx context.Context, balance float64) (closed uint8) {
	w.searchBands(ctx, balance)
	closed, explodes := w.growTrees(ctx, balance)
	if explodes {
		return w.preflow(ctx)
	}
	return closed
}

// growTrees is maxFlow by search trees alone. It stops if their work explodes.
func (w *worker) growTrees(ctx context.Context, balance float64) (closed uint8, explodes bool) {
	w.plant(balance)
	for head, steps := 0, 1; !w.balanced(); head, steps = head+1, steps+1 {
		switch {
		case w.growing[0] == 0:
			return source, false
		case w.growing[1] == 0:
			return sink, false
		case w.work > workPerMet*len(w.region)+workPerPixel*w.extent+leastWork || w.testPreflow && steps > 2:
			return 0, true
		case steps%1024 == 0:
			if w.effort < 0 || ctx.Err() != nil {
				return 0, false
			}
			if head > len(w.queue)/2 {
				w.queue, head = append(w.queue[:0], w.queue[head:]...), 0
			}
		}
		i := w.queue[head]
		if mark := w.mark[i]; mark&sides != 0 {
			w.growing[sideIndex(mark)]--
		}
		w.mark[i] &^= active
		w.effort -= 4 // growing, and its share of the repairs
		if w.mark[i]&w.passive == 0 {
			w.grow(i)
		}
	}
	return 0, false
}

// balanced reports whether a side has no root left. What remains on the other
// is rounding, or the slack that a Poisson region of zeros may have.
func (s *search) balanced() bool { return s.terminals[0] == 0 || s.terminals[1] == 0 }

// plant makes each unbalanced pixel the root of a tree.
func (w *worker) plant(balance float64) {
	w.search = search{queue: w.queue[:0], orphans: w.orphans[:0], balance: balance, noise: w.tolerance(balance)}
	if w.passive != 0 { // whose roots are found on the way, and never run out
		w.noise, w.terminals[sideIndex(w.passive)], w.growing[sideIndex(w.passive)] = noiseShare*w.slack, math.MaxInt/2, math.MaxInt/2
	}
	for _, i := range w.unbalanced {
		if excess := w.u[i] - balance; math.Abs(excess) > w.noise && w.mark[i]&sides == 0 {
			side := bit(excess < 0)
			w.terminals[side]++
			w.enter(i, source<<side|terminal, 0, 0)
		}
	}
}

// enter puts a free pixel in a tree.
func (w *worker) enter(i int32, mark uint8, stamp, depth int32) {
	if w.mark[i] == 0 { // the region was not spanned
		w.region = append(w.region, i)
	}
	if w.mark[i]&active == 0 {
		w.queue = append(w.queue, i)
	}
	w.growing[sideIndex(mark)]++
	w.mark[i], w.stamp[i], w.depth[i] = spanned|active|mark, stamp, depth
}

// grow extends pixel i's tree to its free neighbours, and pushes flow wherever
// it touches the other side.
func (w *worker) grow(i int32) {
	side := w.mark[i] & sides
	sign := away[sideIndex(side)]
	for set := w.linksOf(i); set != 0 && w.mark[i]&side != 0; {
		d := lowest(set)
		j := w.neighbour(i, d)
		switch other := w.mark[j]; {
		case w.room(i, d, sign) <= 0:
		case other&sides == 0:
			if w.passive != 0 && w.plantRoom(j) {
				continue
			}
			w.enter(j, side|opposite(d), w.stamp[i], w.depth[i]+1)
		case other&side == 0:
			if side == source {
				w.push(i, d)
			} else {
				w.push(j, opposite(d))
			}
			if w.balanced() {
				return
			}
			w.adoptOrphans()
			continue // the edge may have room still
		case w.stamp[j] <= w.stamp[i] && w.depth[j] > w.depth[i]+1: // a shorter way to the root
			w.mark[j] = other&^parentBits | opposite(d)
			w.stamp[j], w.depth[j] = w.stamp[i], w.depth[i]+1
		}
		set &= set - 1
	}
}

// push sends all it can from a source, through pixel i's edge d, to a sink.
func (w *worker) push(i int32, d direction) {
	ends := [2]int32{i, w.neighbour(i, d)}
	amount := w.room(i, d, 1)
	for side, j := range ends {
		for ; w.mark[j]&parentBits != terminal; j = w.neighbour(j, w.mark[j]) {
			if room := w.room(j, w.mark[j], -away[side]); room < amount {
				amount = room
			}
		}
		amount = min(amount, away[side]*(w.u[j]-w.balance))
	}
	w.send(i, d, 1, amount)
	for side, j := range ends {
		for w.mark[j]&parentBits != terminal {
			d := w.mark[j] & parentBits
			w.effort, w.work = w.effort-1, w.work+1
			if w.send(j, d, -away[side], amount) {
				w.abandon(j)
			}
			j = w.neighbour(j, d)
		}
		if w.u[j] -= away[side] * amount; away[side]*(w.u[j]-w.balance) <= w.noise {
			w.terminals[side]--
			w.abandon(j)
		}
	}
	w.clock++
}

// send uses up amount of an edge's room, and reports whether that was all of it.
// A full edge gets exactly its capacity, so that rounding never leaves a sliver.
func (w *worker) send(i int32, d direction, sign, amount float64) (full bool) {
	flow, sign, most := w.flowOf(i, d), sign*outward[d&7], w.capacity[d&7]
	if next := sign**flow + amount; next < most && amount < most-sign**flow {
		*flow = sign * next
		return false
	}
	*flow = sign * most
	return true
}
