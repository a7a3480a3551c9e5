package sparsechol

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// minimumDegree orders rows by eliminating, again and again, one with the
// fewest neighbours. It estimates degrees as Amestoy, Davis and Duff (1996) do.
func minimumDegree(ctx context.Context, t triangle) ([]int, error) {
	g, crowded := newQuotientGraph(t)
	for g.left > 0 {
		if g.stamp%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		pivot := g.pop()
		members := g.formClique(pivot)
		g.measureOverlaps(members)
		for _, v := range members {
			g.prune(v, pivot)
		}
		g.mergeTwins(members)
		g.requeue(pivot, members)
	}
	return append(g.order, crowded...), nil
}

// A vertex is a group of rows with the same neighbours, or a row merged into one.
type vertex struct {
	rows       []int32 // empty once merged or eliminated
	neighbours []int32 // those that no clique accounts for
	cliques    []int32
	degree     int // an upper bound on the rows adjacent
	beyond     int // the part of that outside the newest clique
	hash       int32
	stamp      int
}

// A clique stands for the fill among an eliminated vertex's neighbours, so that
// the graph never grows.
type clique struct {
	members []int32 // nil once a larger clique holds them
	weight  int     // rows in the members
	beyond  int     // the part of that outside the newest clique
	stamp   int
}

type quotientGraph struct {
	vertices []vertex
	cliques  []clique  // by the vertex whose elimination made them
	queue    [][]int32 // by degree; an entry whose degree has changed is skipped
	lowest   int
	left     int // rows to be eliminated
	stamp    int // marks what the current step has seen
	order    []int
}

// newQuotientGraph sets the crowded rows aside for the end: they would be
// neighbours of nearly every pivot, at quadratic cost.
func newQuotientGraph(t triangle) (g *quotientGraph, crowded []int) {
	n := len(t.diagonal)
	g = &quotientGraph{vertices: make([]vertex, n), cliques: make([]clique, n), queue: make([][]int32, n)}
	for _, e := range t.entries {
		a, b := &g.vertices[e.row], &g.vertices[e.col]
		a.neighbours, b.neighbours = append(a.neighbours, e.col), append(b.neighbours, e.row)
	}
	for i := range g.vertices {
		v := &g.vertices[i]
		slices.Sort(v.neighbours)
		v.neighbours = slices.Compact(v.neighbours)
		if v.degree = len(v.neighbours); float64(v.degree) > 16+10*math.Sqrt(float64(n)) {
			crowded = append(crowded, i)
			continue
		}
		v.rows, g.queue[v.degree] = []int32{int32(i)}, append(g.queue[v.degree], int32(i))
		g.left++
	}
	return g, crowded
}

func (g *quotientGraph) pop() int32 {
	for {
		bucket := g.queue[g.lowest]
		if len(bucket) == 0 {
			g.lowest++
			continue
		}
		i := bucket[len(bucket)-1]
		g.queue[g.lowest] = bucket[:len(bucket)-1]
		if v := &g.vertices[i]; len(v.rows) > 0 && v.degree == g.lowest {
			return i
		}
	}
}

func (g *quotientGraph) eliminate(v *vertex) {
	for _, row := range v.rows {
		g.order = append(g.order, int(row))
	}
	g.left -= len(v.rows)
	*v = vertex{}
}

// formClique eliminates pivot and returns its neighbours, stamped. Their clique
// replaces those that pivot was in.
func (g *quotientGraph) formClique(pivot int32) (members []int32) {
	g.stamp++
	p := g.vertices[pivot]
	g.eliminate(&g.vertices[pivot])
	add := func(list []int32) {
		for _, i := range list {
			if v := &g.vertices[i]; len(v.rows) > 0 && v.stamp != g.stamp {
				v.stamp, members = g.stamp, append(members, i)
			}
		}
	}
	add(p.neighbours)
	for _, c := range p.cliques {
		add(g.cliques[c].members)
		g.cliques[c].members = nil
	}
	return members
}

// measureOverlaps finds how much of each older clique lies outside members.
func (g *quotientGraph) measureOverlaps(members []int32) {
	for _, i := range members {
		for _, id := range g.vertices[i].cliques {
			c := &g.cliques[id]
			if c.stamp != g.stamp {
				c.stamp, c.beyond = g.stamp, c.weight
			}
			c.beyond -= len(g.vertices[i].rows)
		}
	}
}

// prune drops the links of vertex i that pivot's clique now covers. A vertex
// with no others is eliminated too, since that makes no more fill.
func (g *quotientGraph) prune(i, pivot int32) {
	v := &g.vertices[i]
	v.cliques = slices.DeleteFunc(v.cliques, func(c int32) bool {
		return g.cliques[c].members == nil || g.cliques[c].beyond == 0
	})
	v.neighbours = slices.DeleteFunc(v.neighbours, func(n int32) bool {
		return len(g.vertices[n].rows) == 0 || g.vertices[n].stamp == g.stamp
	})
	v.beyond, v.hash = 0, 0
	for _, c := range v.cliques {
		v.beyond, v.hash = v.beyond+g.cliques[c].beyond, v.hash+c
	}
	for _, n := range v.neighbours {
		v.beyond, v.hash = v.beyond+len(g.vertices[n].rows), v.hash+n
	}
	if v.cliques = append(v.cliques, pivot); v.beyond == 0 {
		g.eliminate(v)
	}
}

// mergeTwins joins members with equal links. Equal lists are in equal order,
// since neighbours stay sorted and cliques stay in order of age.
func (g *quotientGraph) mergeTwins(members []int32) {
	sorted := slices.Clone(members)
	slices.SortStableFunc(sorted, func(a, b int32) int { return cmp.Compare(g.vertices[a].hash, g.vertices[b].hash) })
	for k, i := range sorted {
		v := &g.vertices[i]
		for _, j := range sorted[k+1:] {
			twin := &g.vertices[j]
			if len(v.rows) == 0 || twin.hash != v.hash {
				break
			}
			if len(twin.rows) > 0 && slices.Equal(v.cliques, twin.cliques) && slices.Equal(v.neighbours, twin.neighbours) {
				v.rows, *twin = append(v.rows, twin.rows...), vertex{hash: v.hash}
			}
		}
	}
}

// requeue records pivot's clique and gives its members their new degrees.
func (g *quotientGraph) requeue(pivot int32, members []int32) {
	c := &g.cliques[pivot]
	c.members = slices.DeleteFunc(members, func(i int32) bool { return len(g.vertices[i].rows) == 0 })
	for _, i := range c.members {
		c.weight += len(g.vertices[i].rows)
	}
	for _, i := range c.members {
		v := &g.vertices[i]
		v.degree = min(min(v.degree, v.beyond)+c.weight, g.left) - len(v.rows)
		g.queue[v.degree] = append(g.queue[v.degree], i)
		g.lowest = min(g.lowest, v.degree)
	}
}
