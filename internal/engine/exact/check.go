package exact

// An edge is named by a pixel and a direction.
type edge struct {
	i int32
	d direction
}

// check notes a cut edge whose flow runs uphill, or that joins two regions of one value.
func (w *worker) check(i int32, d direction) {
	flow := outward[d] * *w.flowOf(i, d)
	if flow == 0 { // there is no neighbour
		return
	}
	j := w.neighbour(i, d)
	switch a, b := w.u[i], w.u[j]; {
	case w.slack == 0 && w.label[i] == w.label[j]: // easing keeps no labels
	case w.tied(a, b):
		if w.slack == 0 {
			w.ties = append(w.ties, edge{i, d})
		}
	case flow > 0 && a < b, flow < 0 && a > b:
		w.misordered = append(w.misordered, edge{i, d})
	}
}

// isMisordered reports whether an edge that check has noted still is.
func (w *worker) isMisordered(e edge) bool {
	a, b := w.u[e.i], w.u[w.neighbour(e.i, e.d)]
	return !w.tied(a, b) && (outward[e.d]**w.flowOf(e.i, e.d) > 0) == (a < b)
}

// checkRow passes to check the cut edges that do not clearly run downhill.
func (w *worker) checkRow(row int, d direction) {
	first := row * w.cols
	count := w.edges(row, d)
	if count == 0 {
		return
	}
	u := w.u[first:][:count]
	next, flow, link := w.u[first+w.toNeighbour[d]:][:len(u)], w.flowRow(row, d)[:len(u)], w.link[first:][:len(u)]
	// In units of ρ, margin·(1 + u²) is above any tie.
	scale, margin := w.perRho, 1e-12*max(1, w.in.ZWeight)
	if w.in.Poisson {
		margin *= 1 + w.rho
	}
	if d == behind {
		margin *= w.in.ZWeight
	}
	for j := 0; j < count; j++ {
		if j += passDownhill(u[j:], next[j:], flow[j:], link[j:], d, scale, margin); j < count {
			w.check(int32(first+j), d)
		}
	}
}

func (w *worker) checkAround(pixels []int32) {
	for _, i := range pixels {
		for cut := ^w.link[i] & w.around; cut != 0; cut &= cut - 1 {
			w.check(i, lowest(cut))
		}
	}
}
