package exact

// A forest is a union–find structure: each entry names its parent, and a root itself.
type forest []int32

func (f forest) find(i int32) int32 {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}

// root is find for several goroutines at once.
func (f forest) root(i int32) int32 {
	for f[i] != i {
		i = f[i]
	}
	return i
}

// union joins two sets under the lower root.
func (f forest) union(a, b int32) {
	a, b = f.find(a), f.find(b)
	f[max(a, b)] = min(a, b)
}

// flatten makes each entry name its root, where no parent lies after its child.
func (f forest) flatten() {
	for i, parent := range f {
		f[i] = f[parent]
	}
}
