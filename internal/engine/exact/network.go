package exact

import (
	"math"
	"unsafe"

	"example.com/exactpath/internal/sys/hugepage"
)

// A direction leads from a pixel to one of its four neighbours.
type direction = uint8

const (
	right direction = iota
	down
	left
	up
)

func opposite(d direction) direction { return d ^ 2 }

// A pixel's link byte has bit d set if the edge in direction d is linked, and
// bit d+roomy if that edge also had capacity to spare when it was guessed.
const (
	linked = 0x0f
	roomy  = 4
)

// network is the grid of pixels and edges that the workers share. A worker
// writes only to the pixels and linked edges of the region that it holds.
type network struct {
	in         *input
	rows, cols int
	rho        float64
	perRho     float64 // 1/ρ, kept finite

	// u holds a finished pixel's value, less input.centre. Until then it
	// measures the pixel's excess: see level.
	u []float64
	// flow holds the flows to the right, after one zero, and then those
	// downward, after a row of zeros.
	flow []float64
	link []uint8

	// These share their memory with the warm start's grid.
	scratch      []float32
	label        forest // one pixel of the region
	stamp, depth []int32
	mark         []uint8

	toNeighbour, toFlow [4]int
	patience            patience
}

func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return hugepage.Make[T](n)
	}
	return s[:n]
}

func (n *network) prepare(in *input, rho float64, u []float64) {
	if in.flatAt(rho) { // a larger ρ changes nothing but the rounding
		rho = max(in.flat().rho, math.SmallestNonzeroFloat64)
	}
	n.in, n.rows, n.cols, n.rho, n.u = in, in.Rows, in.Cols, rho, u
	n.perRho = min(1/rho, math.MaxFloat64)
	n.flow = resize(n.flow, 2*len(u)+n.cols+1)
	n.link = resize(n.link, len(u))
	n.toNeighbour = [4]int{right: 1, down: n.cols, left: -1, up: -n.cols}
	n.toFlow = [4]int{left: 0, right: 1, up: len(u) + 1, down: len(u) + 1 + n.cols}
	clear(n.flowRow(0, up))
}

// reuseScratch turns the finished warm start's memory into the exact phase's.
func (n *network) reuseScratch() {
	p := len(n.u)
	ints := unsafe.Slice((*int32)(unsafe.Pointer(&n.scratch[0])), len(n.scratch))
	n.label, n.stamp, n.depth = ints[:p], ints[p:2*p], ints[2*p:3*p]
	n.mark = unsafe.Slice((*uint8)(unsafe.Pointer(&ints[3*p:][:(p+3)/4][0])), p)
}

var outward = [4]float64{right: 1, down: 1, left: -1, up: -1}

func (n *network) neighbour(i int32, d direction) int32 { return i + int32(n.toNeighbour[d&3]) }

// flowOf returns the flow of pixel i's edge; outward[d] times it leaves i.
func (n *network) flowOf(i int32, d direction) *float64 { return &n.flow[int(i)+n.toFlow[d&3]] }

// flowRow returns flowOf for each pixel of a row.
func (n *network) flowRow(row int, d direction) []float64 {
	return n.flow[row*n.cols+n.toFlow[d]:][:n.cols]
}

// outflow returns the net flow that leaves pixel i.
func (n *network) outflow(i int32) float64 {
	return (*n.flowOf(i, right) - *n.flowOf(i, left)) + (*n.flowOf(i, down) - *n.flowOf(i, up))
}

// tolerance is the excess that rounding can leave on a pixel of this value.
func (n *network) tolerance(value float64) float64 {
	const ulps = 64 * 0x1p-53
	if n.in.Poisson {
		return ulps * (1 + n.rho)
	}
	return ulps * (math.Abs(value) + n.rho)
}

// tied reports whether two values differ by no more than rounding.
func (n *network) tied(a, b float64) bool {
	size := min(math.Abs(a), math.Abs(b))
	limit := 16 * n.tolerance(size)
	if n.in.Poisson {
		limit *= size
	}
	return math.Abs(a-b) <= limit
}

// bit compiles to a flag read, which spares the hot loops a branch that noise
// makes unpredictable.
func bit(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}
