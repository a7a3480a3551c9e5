package lasso

// forest knows which pixels the active edges connect. An edge within one tree
// would close a cycle, whose columns are dependent. Its correlation stays a
// whole multiple of ρ, so it never has to join, and testing for it is exact.
type forest struct {
	grid
	active []bool // by edge
	tree   []int  // by pixel
	trees  int    // names used so far
	stack  []int
}

func newForest(g grid) *forest {
	f := &forest{grid: g, active: make([]bool, g.level()), tree: make([]int, g.pixels()), trees: g.pixels()}
	for i := range f.tree {
		f.tree[i] = i
	}
	return f
}

// connects reports whether an edge of the image is active or would close a cycle.
func (f *forest) connects(edge int) bool {
	from, to := f.ends(edge)
	return f.tree[from] == f.tree[to]
}

func (f *forest) add(edge int) {
	from, to := f.ends(edge)
	f.rename(to, f.tree[from])
	f.active[edge] = true
}

func (f *forest) remove(edge int) {
	_, to := f.ends(edge)
	f.active[edge] = false
	f.rename(to, f.trees)
	f.trees++
}

// rename gives a new name to the tree of one pixel.
func (f *forest) rename(pixel, tree int) {
	f.tree[pixel] = tree
	f.search(pixel, func(_, next int) bool {
		fresh := f.tree[next] != tree
		f.tree[next] = tree
		return fresh
	})
}

// search follows the active edges from a pixel, and goes on beyond those for which enter says so.
func (f *forest) search(pixel int, enter func(edge, next int) bool) {
	follow := func(edge, next int) {
		if next >= 0 && f.active[edge] && enter(edge, next) {
			f.stack = append(f.stack, next)
		}
	}
	p := f.pixels()
	for f.stack = append(f.stack[:0], pixel); len(f.stack) > 0; {
		i := f.stack[len(f.stack)-1]
		f.stack = f.stack[:len(f.stack)-1]
		follow(i, i+1)
		follow(i-1, i-1)
		follow(p+i, i+f.cols)
		follow(p+i-f.cols, i-f.cols)
	}
}

// cycle returns the active edges that close one with edge, each with 1 if it runs the same way round and else −1.
func (f *forest) cycle(edge int) (edges []int, ways []float64) {
	pixel, start := f.ends(edge)
	reachedBy := map[int]int{start: edge}
	f.search(start, func(by, next int) bool {
		_, seen := reachedBy[next]
		if !seen {
			reachedBy[next] = by
		}
		return !seen
	})
	for pixel != start {
		edges = append(edges, reachedBy[pixel])
		if from, to := f.ends(reachedBy[pixel]); to == pixel {
			pixel, ways = from, append(ways, 1)
		} else {
			pixel, ways = to, append(ways, -1)
		}
	}
	return edges, ways
}

// trees is a forest that only grows, and so needs no search.
type trees []int32

func newTrees(pixels int) trees {
	parents := make(trees, pixels)
	for i := range parents {
		parents[i] = int32(i)
	}
	return parents
}

// join reports whether two pixels were apart.
func (t trees) join(a, b int) bool {
	root := func(i int32) int32 {
		for t[i] != i {
			t[i], i = t[t[i]], t[i]
		}
		return i
	}
	first, second := root(int32(a)), root(int32(b))
	t[second] = first
	return first != second
}
