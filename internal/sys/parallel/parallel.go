// Package parallel spreads a loop over a fixed number of goroutines.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Threads returns n, or the number of usable cores when n is not positive.
func Threads(n int) int {
	if n > 0 {
		return n
	}
	return runtime.GOMAXPROCS(0)
}

// For calls do(worker, i) for every i in [0, n), handing out i in rising order,
// and waits. Calls that share a worker, which is below Threads(threads), never
// overlap, so it can index scratch space.
func For(threads, n int, do func(worker, i int)) {
	if threads == 1 || n == 1 { // without the memory that goroutines share
		for i := range n {
			do(0, i)
		}
		return
	}
	var next atomic.Int64
	work := func(worker int) {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			do(worker, i)
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < min(Threads(threads), n); worker++ {
		others.Go(func() { work(worker) })
	}
	work(0)
	others.Wait()
}
