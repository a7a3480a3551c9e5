package cosine

import (
	"encoding/binary"
	"math"
)

// lanes is the number of lines that are transformed together.
const lanes = 32

// Float is the precision of a transform.
type Float interface{ float32 | float64 }

// Slot holds one complex number for each pair of lines: the real parts, then the imaginary ones.
type Slot[T Float] = [lanes]T

type slot = Slot[float64]

// mostTargets is the number of slots whose sums the registers hold.
const mostTargets = 4

// step sets a few slots to a matrix times others. The assembly knows its layout.
type step struct {
	sources, targets int32 // how many
	// Where they start in the program's lists. The weights of one source are adjacent.
	firstSource, firstWeight int32
	target                   [mostTargets]int32
}

// program is a linear map from the slots inputs to the slots outputs.
type program struct {
	inputs, outputs []int32
	steps           []step
	sources         []int32
	weights         []complex128
	singles         []complex64 // the weights, if it is to run on float32
}

func (p *program) run(slots []slot) { run(p, slots) }

// value is a slot times a factor, which the step that reads it takes into its matrix.
// So twiddle factors cost no work of their own.
type value struct {
	slot   int32
	factor complex128
}

// builder records a program, in which each value is read by one product.
type builder struct {
	*program
	slots int
	free  []int32 // the last is the likeliest to be in the cache
	known map[string]int32
	key   []byte
	roots map[int][]complex128
}

func newBuilder(slots int) *builder { return &builder{slots: slots, roots: map[int][]complex128{}} }

// upTo lists the first n slots.
func upTo(n int) []int32 {
	at := make([]int32, n)
	for j := range at {
		at[j] = int32(j)
	}
	return at
}

// start begins a program, and returns its inputs.
func (b *builder) start(inputs []int32) (x []value) {
	b.program, b.known, b.free = &program{inputs: inputs}, map[string]int32{}, nil
	used := make([]bool, b.slots)
	for _, at := range inputs {
		used[at], x = true, append(x, value{at, 1})
	}
	for at := range used {
		if !used[at] {
			b.free = append(b.free, int32(at))
		}
	}
	return x
}

// finish returns the program whose outputs are y, which carry no factors.
func (b *builder) finish(y []value) *program {
	for _, v := range y {
		b.outputs = append(b.outputs, v.slot)
	}
	return b.program
}

// product returns a matrix of n rows times x, which it uses up.
func (b *builder) product(n int, x []value, entry func(row, col int) complex128) []value {
	y, firstSource := make([]value, n), int32(len(b.sources))
	for _, v := range x {
		b.sources = append(b.sources, v.slot)
	}
	for row := 0; row < n; {
		steps := (n - row + mostTargets - 1) / mostTargets
		s := step{sources: int32(len(x)), targets: int32((n - row + steps - 1) / steps), firstSource: firstSource}
		s.firstWeight = int32(len(b.weights))
		for col, v := range x {
			for i := range int(s.targets) {
				b.weights = append(b.weights, entry(row+i, col)*v.factor)
			}
		}
		s.firstWeight = b.share(s.firstWeight)
		for i := 0; steps == 1 && i < len(x); i++ { // the last step may overwrite them
			b.free = append(b.free, x[i].slot)
		}
		for i := range s.targets {
			s.target[i] = b.take()
			y[row], row = value{s.target[i], 1}, row+1
		}
		b.steps = append(b.steps, s)
	}
	return y
}

func (b *builder) take() (at int32) {
	if n := len(b.free); n > 0 {
		at, b.free = b.free[n-1], b.free[:n-1]
		return at
	}
	b.slots++
	return int32(b.slots - 1)
}

// share drops the weights from first on if the program has them already, and returns where they are.
func (b *builder) share(first int32) int32 {
	b.key = b.key[:0]
	for _, w := range b.weights[first:] {
		b.key = binary.LittleEndian.AppendUint64(b.key, math.Float64bits(real(w)))
		b.key = binary.LittleEndian.AppendUint64(b.key, math.Float64bits(imag(w)))
	}
	if earlier, ok := b.known[string(b.key)]; ok {
		b.weights = b.weights[:first]
		return earlier
	}
	b.known[string(b.key)] = first
	return first
}

// rootsOf returns a function that gives exp(−2πik/n), for any k.
func (b *builder) rootsOf(n int) func(k int) complex128 {
	roots := b.roots[n]
	if roots == nil {
		for k := range n {
			sin, cos := math.Sincos(-2 * math.Pi * float64(k-2*k/n*n) / float64(n))
			roots = append(roots, complex(cos, sin))
		}
		b.roots[n] = roots
	}
	return func(k int) complex128 { return roots[(k%n+n)%n] }
}
