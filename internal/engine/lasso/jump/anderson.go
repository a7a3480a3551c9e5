package jump

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/exactpath/internal/num/dense"
	"example.com/exactpath/internal/sys/hugepage"
	"example.com/exactpath/internal/sys/parallel"
)

const (
	// memory is the number of steps between extrapolations, a multiple of 4.
	memory = 8
	// A run of edges, widened for every move, fits the first cache. A block is a thread's
	// share, and sums are taken by block so that they do not depend on the threads.
	runEdges, blockEdges = 256, 1 << 14
)

// history is Anderson's acceleration, begun anew after each few steps: it goes to the
// mean of their points whose residual would be least if the step were linear.
type history struct {
	// moves holds each step's residual. Single precision serves, since the next steps mend any error.
	moves [memory][]float32
	runs  []run // for each thread
	sums  []sums
	// least is the smallest squared residual that an extrapolation has started from.
	least float64
}

type (
	run  = [memory][runEdges]float64
	sums = [memory * memory]float64
)

func newHistory(edges, threads int) history {
	h := history{runs: make([]run, threads), sums: make([]sums, (edges+blockEdges-1)/blockEdges)}
	for i := range h.moves {
		h.moves[i] = hugepage.Make[float32](edges)
	}
	return h
}

// eachRun hands over the moves of n edges from first on, and returns the total of what do adds to its sums.
func (h *history) eachRun(do func(first, n int, moves *run, into *sums)) (total sums) {
	edges := len(h.moves[0])
	clear(h.sums)
	parallel.For(len(h.runs), len(h.sums), func(worker, block int) {
		for first := block * blockEdges; first < min((block+1)*blockEdges, edges); first += runEdges {
			n := min(runEdges, edges-first)
			for i, move := range h.moves {
				widen(h.runs[worker][i][:n], move[first:])
			}
			do(first, n, &h.runs[worker], &h.sums[block])
		}
	})
	for i := range h.sums {
		floats.Add(total[:], h.sums[i][:])
	}
	return total
}

// combine adds the moves, each times its share, to dst.
func combine(dst []float64, m *run, shares *[memory]float64) {
	for j := 0; j < memory; j += 4 {
		dense.Axpy4(shares[j], shares[j+1], shares[j+2], shares[j+3], m[j][:], m[j+1][:], m[j+2][:], m[j+3][:], dst)
	}
}

// extrapolate moves v. After one that did harm, it waits until plain steps have made that good.
func (h *history) extrapolate(v []float64) {
	const ridge = 1e-10 // against the rounding of the moves
	total := h.eachRun(func(_, n int, m *run, into *sums) {
		for i := range memory {
			for j := i &^ 3; j < memory; j += 4 {
				a, b, c, d := dense.Dot4(m[j][:], m[j+1][:], m[j+2][:], m[j+3][:], m[i][:n])
				sum := into[i*memory+j:]
				sum[0], sum[1], sum[2], sum[3] = sum[0]+a, sum[1]+b, sum[2]+c, sum[3]+d
			}
		}
	})
	products, ones, last := mat.NewSymDense(memory, total[:]), mat.NewVecDense(memory, nil), total[len(total)-1]
	for i := range memory {
		products.SetSym(i, i, (1+ridge)*products.At(i, i))
		ones.SetVec(i, 1)
	}
	var factor mat.Cholesky
	var weights mat.VecDense
	if !(last < h.least) || !factor.Factorize(products) || factor.SolveVecTo(&weights, ones) != nil {
		return
	}
	h.least = last
	// The point after a step lacks the later moves.
	var shares [memory]float64
	floats.CumSum(shares[1:], weights.RawVector().Data[:memory-1])
	floats.Scale(-relaxation/mat.Sum(&weights), shares[:])
	h.eachRun(func(first, n int, m *run, _ *sums) { combine(v[first:][:n], m, &shares) })
}

// travel returns the squared distances that the steps took the active edges, and the others.
func (h *history) travel(v []float64, rho float64) (active, others float64) {
	var shares [memory]float64
	floats.AddConst(relaxation, shares[:])
	total := h.eachRun(func(first, n int, m *run, into *sums) {
		var way [runEdges]float64
		combine(way[:n], m, &shares)
		var all, active float64
		for i, d := range way[:n] {
			if all += d * d; math.Abs(v[first+i]) > rho {
				active += d * d
			}
		}
		into[0], into[1] = into[0]+active, into[1]+max(all-active, 0)
	})
	return total[0], total[1]
}
