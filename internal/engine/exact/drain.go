package exact

import "context"

// drain sends the suspects' excess above the slack to the nearest pixels that have room for it,
// and then fills their deficits alike. What cannot be drained is cut off, and left for finishParts.
// The rest of the region is not looked at. It reports false if it gave up.
func (w *worker) drain(ctx context.Context, value float64, suspects []int32) bool {
	for side, sign := range away {
		limit := value + sign*w.slack
		w.region, w.unbalanced = w.region[:0], w.unbalanced[:0]
		for _, i := range suspects {
			if v := w.unlevelled(i); w.link[i]&eased != 0 && sign*(v-limit) > noiseShare*w.slack {
				w.u[i], w.unbalanced = v, append(w.unbalanced, i)
			}
		}
		w.passive = sink >> side
		closed := w.maxFlow(ctx, limit)
		if w.passive = 0; w.gaveUp(ctx) {
			return false
		}
		for _, i := range w.region {
			if w.u[i] = value; w.mark[i]&closed != 0 {
				w.cutOff(i, closed)
			}
		}
		for _, i := range w.region {
			w.mark[i] = 0
		}
	}
	return true
}

// cutOff takes a pixel on the closed side of a minimum cut out of its eased region.
func (w *worker) cutOff(i int32, closed uint8) {
	for set := w.link[i] & linked; set != 0; set &= set - 1 {
		if d := lowest(set); w.mark[w.neighbour(i, d)]&closed == 0 {
			w.cut(i, d)
		}
	}
	w.u[i], w.link[i], w.loose = w.unlevelled(i), w.link[i]&^eased, append(w.loose, i)
	if w.joining {
		w.redone = append(w.redone, i)
	}
}

// plantRoom makes a free pixel a root of the passive side, if it can take some of what the other side sends.
func (w *worker) plantRoom(i int32) bool {
	v, side := w.unlevelled(i), sideIndex(w.passive)
	if away[side]*(v-w.balance) <= w.noise {
		return false
	}
	w.u[i] = v
	w.enter(i, w.passive|terminal, 0, 0)
	return true
}
