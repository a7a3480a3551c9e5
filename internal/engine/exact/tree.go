package exact

import (
	"math"
	"slices"
)

// A pixel's mark is zero until a spanning tree reaches it.
const (
	parentBits = 0x07 // the direction of its parent, in the spanning or the search tree; or one of the next two
	terminal   = 6    // it is the root of a search tree
	orphan     = 7    // it has lost its parent in the search tree
	collected  = 0x08 // only while collect runs
	source     = 0x10 // it is in a search tree that grows from excess
	sink       = 0x20 // or in one that grows from a deficit
	active     = 0x40 // it is in the search's queue
	spanned    = 0x80
)

// span lists the region around seed along a spanning tree that uses a tight
// edge only where no roomy one leads.
func (w *worker) span(seed int32) {
	w.region, w.tight = append(w.region[:0], seed), w.tight[:0]
	w.mark[seed] = spanned
	w.spanRoomy(0)
	for k := 0; k < len(w.tight); k++ {
		i := w.tight[k]
		for set := w.link[i] & linked &^ (w.link[i] >> roomy); set != 0; set &= set - 1 {
			d := lowest(set)
			if j := w.neighbour(i, d); w.mark[j] == 0 {
				w.mark[j] = spanned | opposite(d)
				w.region = append(w.region, j)
				w.spanRoomy(len(w.region) - 1)
			}
		}
	}
}

// spanRoomy searches breadth first from region[head]. Which neighbours are new
// is as good as random, so it decides without branches: an edge that is not
// roomy leads back to the pixel itself, which is marked.
func (w *worker) spanRoomy(head int) {
	region, mark, links := w.region, w.mark, w.link
	n, cols, slice := len(region), int32(w.cols), int32(w.toNeighbour[behind])
	for ; head < n; head++ {
		if n+6 > len(region) {
			region = slices.Grow(region[:n], 6)
			region = region[:cap(region)]
		}
		i := region[head]
		link := links[i]
		open := int32(link >> roomy)
		reach := func(j int32, old uint8, back direction) {
			fresh := bit(old == 0)
			mark[j] = old | -fresh&(spanned|back)
			region[n] = j
			n += int(fresh)
		}
		r, d, l, u := i+open>>right&1, i+open>>down&1*cols, i-open>>left&1, i-open>>up&1*cols
		atR, atD, atL, atU := mark[r], mark[d], mark[l], mark[u]
		reach(r, atR, left)
		reach(l, atL, right)
		reach(d, atD, up)
		reach(u, atU, down)
		if open >= 1<<behind { // never in a plane
			b, f := i+open>>behind&1*slice, i-open>>front&1*slice
			atB, atF := mark[b], mark[f]
			reach(b, atB, front)
			reach(f, atF, behind)
		}
		if link&linked != link>>roomy {
			w.tight = append(w.tight, i)
		}
	}
	w.region = region[:n]
}

// route sends each pixel's excess to its parent, leaves first, and reports
// whether the edges carried it all. If not, it lists the pixels left unbalanced.
// A slight excess is sent on even so: max-flow then only has to find a way around the edge.
func (w *worker) route(balance float64) bool {
	const slight = 0.3 // of the capacity
	u, mark, flows, region, n := w.u, w.mark, w.flow, w.region, w.network
	overloaded := w.tight[:0]
	w.unbalanced = append(w.unbalanced[:0], region[0])
	for k := len(region) - 1; k > 0; k-- {
		i := int(region[k])
		d := mark[i] & parentBits
		flow, sent := &flows[i+n.toFlow[d]], u[i]-balance
		next, rest := *flow+outward[d]*sent, balance
		if most := n.capacity[d]; math.Abs(next) > (1+slight)*most {
			next = math.Copysign(most, next)
			kept := sent - outward[d]*(next-*flow)
			sent, rest = sent-kept, balance+kept
			w.unbalanced = append(w.unbalanced, int32(i))
		} else if math.Abs(next) > most {
			overloaded = append(overloaded, int32(i))
		}
		*flow, u[i] = next, rest
		u[i+n.toNeighbour[d]] += sent
	}
	for _, i := range overloaded {
		w.unload(edge{i, mark[i] & parentBits})
	}
	w.tight = overloaded
	return len(w.unbalanced) == 1
}

// unload takes an edge's flow back to its capacity, which leaves both ends unbalanced.
func (w *worker) unload(e edge) {
	flow, j := w.flowOf(e.i, e.d), w.neighbour(e.i, e.d)
	if most := w.capacity[e.d]; math.Abs(*flow) > most {
		over := outward[e.d] * (*flow - math.Copysign(most, *flow))
		*flow, w.u[e.i], w.u[j] = math.Copysign(most, *flow), w.u[e.i]+over, w.u[j]-over
		w.unbalanced = append(w.unbalanced, e.i, j)
	}
}
