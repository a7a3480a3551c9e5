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
	if threads == 1 || n <= 1 { // without the memory that goroutines share
		for i := range n {
			do(0, i)
		}
		return
	}
	l := &loop{n: n, do: do}
	l.left.Store(int64(n))
	l.done.Add(1)
	recruit(l, min(Threads(threads), n)-1)
	l.work(0)
	if !spinUntil(func() bool { return l.left.Load() <= 0 }) {
		l.done.Wait()
	}
}

type loop struct {
	n                   int
	do                  func(worker, i int)
	next, left, helpers atomic.Int64
	done                sync.WaitGroup
}

func (l *loop) work(worker int) {
	var count int64
	for i := int(l.next.Add(1)) - 1; i < l.n; i = int(l.next.Add(1)) - 1 {
		l.do(worker, i)
		count++
	}
	if count > 0 && l.left.Add(-count) == 0 {
		l.done.Done()
	}
}

// Runs calls do for runs [from, to) that make up [0, n), as For does. They depend on n alone.
func Runs(threads, n int, do func(from, to int)) {
	const length = 1 << 15
	For(threads, (n+length-1)/length, func(_, k int) { do(k*length, min((k+1)*length, n)) })
}
