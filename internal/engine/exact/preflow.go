package exact

import "context"

// preflow ends the work of maxFlow, and returns the same, by Goldberg and Tarjan's push and relabel.
// Search trees move each excess along a path of its own, which explodes where many edges are all but
// full, as in stripes. Here the excess gathers on its way, and the work has a polynomial bound.
func (w *worker) preflow(ctx context.Context) (closed uint8) {
	side := uint8(source)
	if w.passive == source {
		side = sink
	}
	sign := away[sideIndex(side)]
	for w.listRegion(); w.effort >= 0 && ctx.Err() == nil; {
		deficits, stuck := w.measureDepths(sign)
		switch {
		case len(w.orphans) > 0:
			w.discharge(sign)
		case !stuck || deficits == 0 && w.passive == 0:
			return 0
		default:
			for _, i := range w.region {
				w.mark[i] |= side * bit(w.depth[i] == unrooted)
			}
			return side
		}
	}
	return 0
}

// listRegion extends the pixels that the search has met to their whole region, and ends the search.
func (w *worker) listRegion() {
	for head := 0; head < len(w.region); head++ {
		i := w.region[head]
		if w.mark[i] = spanned; w.passive != 0 {
			w.u[i] = w.unlevelled(i)
		}
		for set := w.link[i] & linked; set != 0; set &= set - 1 {
			if j := w.neighbour(i, lowest(set)); w.mark[j] == 0 {
				w.region, w.mark[j] = append(w.region, j), spanned
			}
		}
	}
}

// measureDepths gives each pixel its distance from a deficit, over edges that have room. It lists in orphans
// those with an excess that can reach one, the farthest first, and reports whether any other has an excess.
func (w *worker) measureDepths(sign float64) (deficits int, stuck bool) {
	w.queue, w.orphans = w.queue[:0], w.orphans[:0]
	excesses := 0
	for _, i := range w.region {
		excess := sign * (w.u[i] - w.balance)
		if w.depth[i], w.mark[i] = unrooted, spanned; excess < -w.noise {
			w.depth[i], w.queue = 0, append(w.queue, i)
		}
		excesses += int(bit(excess > w.noise))
	}
	deficits = len(w.queue)
	for head := 0; head < len(w.queue); head++ {
		i := w.queue[head]
		for set := w.link[i] & linked; set != 0; set &= set - 1 {
			d := lowest(set)
			if j := w.neighbour(i, d); w.depth[j] == unrooted && w.room(i, d, -sign) > 0 {
				w.depth[j], w.queue = w.depth[i]+1, append(w.queue, j)
			}
		}
	}
	for k := len(w.queue) - 1; k >= 0; k-- {
		if i := w.queue[k]; sign*(w.u[i]-w.balance) > w.noise {
			w.orphans, w.mark[i] = append(w.orphans, i), spanned|active
		}
	}
	w.effort -= len(w.region)
	return deficits, excesses > len(w.orphans)
}

// discharge pushes each listed excess downhill in turn, and lifts a pixel that has no way down.
// It stops once the depths are so stale that measuring them again costs less.
func (w *worker) discharge(sign float64) {
	for work := 0; len(w.orphans) > 0 && work < 2*len(w.region); w.orphans, w.queue = w.queue, w.orphans {
		w.queue, work, w.effort = w.queue[:0], work+len(w.orphans), w.effort-len(w.orphans)
		for _, i := range w.orphans {
			excess, lowestWay := sign*(w.u[i]-w.balance), int32(unrooted)
			for set := w.link[i] & linked; set != 0 && excess > 0; set &= set - 1 {
				d := lowest(set)
				j, room := w.neighbour(i, d), w.room(i, d, sign)
				if room > 0 && w.depth[j] >= w.depth[i] {
					lowestWay = min(lowestWay, w.depth[j])
				} else if room > 0 {
					amount := min(excess, room)
					w.send(i, d, sign, amount)
					if excess, w.u[j] = excess-amount, w.u[j]+sign*amount; w.mark[j]&active == 0 && sign*(w.u[j]-w.balance) > w.noise {
						w.queue, w.mark[j] = append(w.queue, j), spanned|active
					}
				}
			}
			if w.u[i], w.mark[i] = w.balance+sign*excess, spanned; excess > w.noise && lowestWay != unrooted {
				w.depth[i], w.queue, w.mark[i] = lowestWay+1, append(w.queue, i), spanned|active
			}
		}
	}
}
