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
	f.tree[pixel], f.stack = tree, append(f.stack[:0], pixel)
	follow := func(edge, next int) {
		if next >= 0 && f.active[edge] && f.tree[next] != tree {
			f.tree[next], f.stack = tree, append(f.stack, next)
		}
	}
	for p := f.pixels(); len(f.stack) > 0; {
		i := f.stack[len(f.stack)-1]
		f.stack = f.stack[:len(f.stack)-1]
		follow(i, i+1)
		follow(i-1, i-1)
		follow(p+i, i+f.cols)
		follow(p+i-f.cols, i-f.cols)
	}
}
