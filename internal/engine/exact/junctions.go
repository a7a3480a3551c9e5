package exact

// junctions is a spanning forest over sets of pixels, its nodes. Each tree's root is its lowest node.
type junctions struct {
	sets  forest
	nodes []junction
	order []int32
}

// A junction holds the exclusive or of a node's edges, which for a leaf is its only one.
type junction struct {
	edge
	other, degree int32
}

func (t *junctions) reset(nodes int) {
	t.sets, t.nodes = sized(t.sets, nodes), sized(t.nodes, nodes)
	clear(t.nodes)
	for a := range t.sets {
		t.sets[a] = int32(a)
	}
}

func (n *junction) toggle(i int32, d direction, other, degree int32) {
	n.i, n.d, n.other, n.degree = n.i^i, n.d^d, n.other^other, n.degree+degree
}

// join takes the edge from pixel i of node a to pixel j of node b, unless it closes a cycle.
func (t *junctions) join(a, b, i, j int32, d direction) {
	if x, y := t.sets.find(a), t.sets.find(b); x != y {
		t.sets[max(x, y)] = min(x, y)
		t.nodes[a].toggle(i, d, b, 1)
		t.nodes[b].toggle(j, opposite(d), a, 1)
	}
}

// peel lists the nodes other than roots, each before its parent. It leaves each the edge
// to that parent, and its root in sets.
func (t *junctions) peel(n *network) []int32 {
	t.order = sized(t.order, len(t.nodes)+1)
	t.sets.flatten()
	nodes, order, count := t.nodes[:len(t.sets)], t.order, 0
	for a, root := range t.sets {
		nodes[a].degree += 2 * int32(bit(root == int32(a))) // so that a root is never a leaf
		order[count] = int32(a)
		count += int(bit(nodes[a].degree == 1))
	}
	for k := 0; k < count; k++ {
		leaf := &nodes[order[k]]
		parent := &nodes[leaf.other]
		parent.toggle(n.neighbour(leaf.i, leaf.d), opposite(leaf.d), order[k], -1)
		order[count] = leaf.other
		count += int(bit(parent.degree == 1))
	}
	return order[:count]
}
