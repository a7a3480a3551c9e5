package warm

import (
	"context"

	"example.com/exactpath/internal/sys/parallel"
)

// A slice's planes follow each other in this order, each with a row of padding at
// its end. That of the flows to the right doubles as the flow into the first row.
const (
	uSlice = iota
	wSlice
	rightSlice
	downSlice
	behindSlice
	slicePlanes
)

// A Volume is the iteration's state for a stack of slices.
//
// Ghost slices would cost too much, so threads share it. They take blocks that lean
// back by a row and a slice with each iteration. A block then depends only on
// those before it along the rows, the slices and the iterations.
type Volume struct {
	slices, height, cols int
	width                int // cols with its padding
	threads              int
	data                 []float32
	zeros                []float32 // the flow into a block's rows of the first slice
}

// The sides of a block, of which the rows in flight should stay in the cache.
const blockSlices, blockIterations = 16, 8

func blockRows(width int) int { return max(32, 4096/width) }

// VolumeSize returns the number of values that a Volume needs.
func VolumeSize(slices, height, cols int) int64 {
	width := roundUp(cols + 1)
	return (int64(slices)*slicePlanes*int64(height+1)+int64(min(blockRows(width), height)))*int64(width) + lanes
}

// NewVolume is NewGrid for slices of this height.
func NewVolume(slices, height, cols, threads int, alloc func(n int) []float32) *Volume {
	v := &Volume{slices: slices, height: height, cols: cols, width: roundUp(cols + 1), threads: threads}
	memory := onCacheLine(alloc(int(VolumeSize(slices, height, cols))))
	v.data = memory[:v.index(slices, 0, 0)]
	v.zeros = memory[len(v.data):][:min(blockRows(v.width), height)*v.width]
	clear(v.zeros)
	return v
}

func (v *Volume) index(slice, plane, y int) int {
	return ((slice*slicePlanes+plane)*(v.height+1) + y) * v.width
}

func (v *Volume) row(slice, y int) Row {
	at := func(plane int) []float32 { return v.data[v.index(slice, plane, y):][:v.width] }
	return Row{U: at(uSlice), W: at(wSlice), Down: at(downSlice), Right: at(rightSlice), Behind: at(behindSlice)}
}

// Near returns row i of all slices or, for a step of ±1, its neighbour in the slice. That may be padding.
func (v *Volume) Near(i, step int) Row {
	y := i%v.height + step
	if y < 0 {
		y = v.height
	}
	return v.row(i/v.height, y)
}

// Fill is Grid.Fill. It counts the rows of all slices.
func (v *Volume) Fill(set func(i int, r Row)) {
	parallel.For(v.threads, v.slices, func(_, slice int) {
		for y := range v.height {
			r := v.row(slice, y)
			set(slice*v.height+y, r)
			r.pad(v.cols)
		}
		v.row(slice, v.height).pad(0)
	})
}

// A block is numbered along the rows and the slices, both counted with the iteration added, and along the iterations.
type block struct{ y, z, round int }

// Run iterates, and returns early only with ctx's error.
func (v *Volume) Run(ctx context.Context, s Schedule, k Kernel) error {
	step := k.gaussianRun
	if s.PoissonRho > 0 {
		step = k.poissonRun
	}
	runs := make([]run, parallel.Threads(v.threads))
	for _, blocks := range v.fronts(s.Iterations) {
		parallel.For(len(runs), len(blocks), func(worker, i int) {
			if ctx.Err() == nil {
				v.runBlock(blocks[i], s, step, &runs[worker])
			}
		})
	}
	return ctx.Err()
}

// fronts lists the blocks by the sum of their numbers. Those of one front are independent.
func (v *Volume) fronts(iterations int) (fronts [][]block) {
	rows := blockRows(v.width)
	for first := 0; first < iterations; first += blockIterations {
		last := first + blockIterations - 1
		for z := first / blockSlices; z <= (last+v.slices-1)/blockSlices; z++ {
			for y := first / rows; y <= (last+v.height-1)/rows; y++ {
				b := block{y, z, first / blockIterations}
				for len(fronts) <= y+z+b.round {
					fronts = append(fronts, nil)
				}
				fronts[y+z+b.round] = append(fronts[y+z+b.round], b)
			}
		}
	}
	return fronts
}

// runBlock takes a slice at a time through all iterations, each trailing the one before.
func (v *Volume) runBlock(b block, s Schedule, step runStep, shared *run) {
	first, rows := b.round*blockIterations, blockRows(v.width)
	var sizes [blockIterations]stepSize
	for k := range sizes {
		sizes[k] = s.stepSize(first + k)
	}
	for front := b.z * blockSlices; front < (b.z+1)*blockSlices; front++ {
		for k := first; k < min(first+blockIterations, s.Iterations); k++ {
			slice, top, bottom := front-k, max(b.y*rows-k, 0), min((b.y+1)*rows-k, v.height)
			if slice >= 0 && slice < v.slices && top < bottom {
				v.aim(shared, slice, top, bottom)
				size := sizes[k-first]
				shared.sigma, shared.sigmaAcross, shared.tau = size.sigma, size.sigma/float32(max(s.ZWeight, 1)), size.tau
				shared.rho, shared.weight = float32(s.PoissonRho), float32(s.ZWeight)
				step(shared)
			}
		}
	}
}

// aim points r at some rows of a slice. The last slice is its own neighbour, so no flow leaves it.
func (v *Volume) aim(r *run, slice, top, bottom int) {
	n := (bottom - top) * v.width
	at := func(slice, plane, y int) []float32 { return v.data[v.index(slice, plane, y):][:n] }
	r.u, r.w, r.behind = at(slice, uSlice, top), at(slice, wSlice, top), at(slice, behindSlice, top)
	r.right, r.down = at(slice, rightSlice, top), at(slice, downSlice, top)
	r.uBelow, r.downAbove = at(slice, uSlice, top+1), at(slice, downSlice, top-1)
	r.uBehind, r.behindInFront = at(min(slice+1, v.slices-1), uSlice, top), v.zeros[:n]
	if slice > 0 {
		r.behindInFront = at(slice-1, behindSlice, top)
	}
}
