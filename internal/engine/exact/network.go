package exact

import (
	"math"
	"math/bits"
	"unsafe"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/hugepage"
)

// A direction leads from a pixel to one of its neighbours: four in a plane, and six in a volume.
type direction = uint8

const (
	right direction = iota
	left
	down
	up
	behind
	front
)

func opposite(d direction) direction { return d ^ 1 }

// A pixel's links have bit d set if the edge in direction d is linked, and
// bit d+roomy if that edge also had capacity to spare when it was guessed.
type links = uint16

const (
	linked = 0x3f
	roomy  = 8
)

// lowest returns the first direction in a set of them.
func lowest(set links) direction { return direction(bits.TrailingZeros16(set)) }

// network is the grid of pixels and edges that the workers share. A worker
// writes only to the pixels and linked edges of the region that it holds.
type network struct {
	in         *input
	rows, cols int // the rows of all slices
	height     int // those of one
	rho        float64
	perRho     float64 // 1/ρ, kept finite
	mostFlow   float64 // the largest capacity
	// axes holds right, down and, in a volume, behind. around has a bit for each direction.
	axes   []direction
	around links

	// u holds a finished pixel's value, less input.centre. Until then it
	// measures the pixel's excess: see level.
	u []float64
	// flow holds the flows to the right, after one zero; those downward, after
	// a row of zeros; and those to the slice behind, after a slice of zeros.
	// During a plane's warm start, its memory holds the grid's pixels.
	flow []float64
	link []links

	// These share their memory with the warm start's grid.
	scratch      []float32
	label        forest  // one pixel of the region; nil where all are one
	stamp, depth []int32 // depth is the label of a pixel that max-flow is searching
	mark         []uint8

	// These are indexed by direction, and have room for any three bits.
	toNeighbour, toFlow [8]int
	capacity            [8]float64
	budget              budget
	// slack is the excess that the pixels of an eased region may keep. It is 0 while the solve is exact.
	slack   float64
	threads int
	// These hand every search over at once, and begin it in bands, which a small plane would never make it do.
	testPreflow, testBands bool
}

func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return hugepage.Make[T](n)
	}
	return s[:n]
}

// sized is resize for a list whose length varies. It leaves room to grow.
func sized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}

func (n *network) prepare(in *input, rho float64, u []float64) {
	if in.flatAt(rho) { // a larger ρ changes nothing but the rounding
		rho = max(in.flat().rho, math.SmallestNonzeroFloat64)
	}
	n.in, n.rows, n.cols, n.u = in, in.Rows, in.Cols, u
	n.height, n.axes = in.Height(), allAxes[:2+bit(in.IsVolume())]
	n.around = 1<<(2*len(n.axes)) - 1
	size := 0
	for axis, d := range n.axes {
		stride := [...]int{1, n.cols, n.height * n.cols}[axis]
		n.toNeighbour[d], n.toNeighbour[opposite(d)] = stride, -stride
		n.toFlow[d], n.toFlow[opposite(d)] = size+stride, size
		size += stride + len(u)
	}
	n.setCapacity(rho)
	n.flow, n.link = resize(n.flow, size), resize(n.link, len(u))
}

var allAxes = [...]direction{right, down, behind}

func (n *network) setCapacity(rho float64) {
	across := engine.Bounded(rho * n.in.ZWeight)
	if across == 0 && n.in.ZWeight > 0 { // an underflow must not part the slices
		across = math.SmallestNonzeroFloat64
	}
	n.rho, n.perRho, n.mostFlow = rho, min(1/rho, math.MaxFloat64), max(rho, across)
	n.capacity = [8]float64{right: rho, left: rho, down: rho, up: rho, behind: across, front: across}
}

// edges returns how many pixels of a row, from its first on, have a neighbour along an axis.
func (n *network) edges(row int, d direction) int {
	switch {
	case d == right:
		return n.cols - 1
	case d == down && (row+1)%n.height == 0, d == behind && (row+n.height >= n.rows || n.capacity[d] == 0):
		return 0
	}
	return n.cols
}

// takeScratch returns size values for the warm start.
func (n *network) takeScratch(size int) []float32 {
	n.scratch = resize(n.scratch, max(size, 2*len(n.u)+(len(n.u)+3)/4))
	return n.scratch
}

// reuseScratch turns the finished warm start's memory into the exact phase's.
func (n *network) reuseScratch() {
	p := len(n.u)
	ints := unsafe.Slice((*int32)(unsafe.Pointer(&n.scratch[0])), len(n.scratch))
	n.label, n.stamp, n.depth = ints[:p], ints[p:2*p], ints[:p]
	n.mark = unsafe.Slice((*uint8)(unsafe.Pointer(&ints[2*p:][:(p+3)/4][0])), p)
}

var outward = [8]float64{right: 1, down: 1, behind: 1, left: -1, up: -1, front: -1}

func (n *network) neighbour(i int32, d direction) int32 { return i + int32(n.toNeighbour[d&7]) }

// flowOf returns the flow of pixel i's edge; outward[d] times it leaves i.
func (n *network) flowOf(i int32, d direction) *float64 { return &n.flow[int(i)+n.toFlow[d&7]] }

// flowRow returns flowOf for each pixel of a row.
func (n *network) flowRow(row int, d direction) []float64 {
	return n.flow[row*n.cols+n.toFlow[d]:][:n.cols]
}

// outflow returns the net flow that leaves pixel i within its slice, and that which leaves the slice.
func (n *network) outflow(i int32) (within, across float64) {
	if n.in.IsVolume() {
		across = *n.flowOf(i, behind) - *n.flowOf(i, front)
	}
	return (*n.flowOf(i, right) - *n.flowOf(i, left)) + (*n.flowOf(i, down) - *n.flowOf(i, up)), across
}

// tolerance is the excess that rounding can leave on a pixel of this value.
func (n *network) tolerance(value float64) float64 {
	const ulps = 64 * 0x1p-53
	if n.in.Poisson {
		return ulps * (1 + n.mostFlow)
	}
	return ulps * (math.Abs(value) + n.mostFlow)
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
