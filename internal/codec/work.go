package codec

import (
	"context"
	"sync"
	"sync/atomic"

	"example.com/exactpath/internal/sys/parallel"
)

// ChunkBytes is how much data a worker handles at a time: enough to hide a
// system call, and little enough to stay in cache.
const ChunkBytes = 256 << 10

// Each calls do(worker, i) for i in [0, n) in parallel, until one fails or ctx
// is done, and returns the first error.
func Each(ctx context.Context, threads, n int, do func(worker, i int) error) error {
	var failure atomic.Pointer[error]
	parallel.For(threads, n, func(worker, i int) {
		if failure.Load() != nil {
			return
		}
		err := ctx.Err()
		if err == nil {
			err = do(worker, i)
		}
		if err != nil {
			first := err
			failure.CompareAndSwap(nil, &first)
		}
	})
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}

// InOrder calls produce(worker, i) for i in [0, n) in parallel. After each, the
// same worker calls consume(worker); those calls come one at a time in order of i.
func InOrder(ctx context.Context, threads, n int, produce func(worker, i int), consume func(worker int) error) error {
	var (
		turn    = sync.NewCond(new(sync.Mutex))
		next    int
		failure error
		failed  atomic.Bool
	)
	parallel.For(threads, n, func(worker, i int) {
		if !failed.Load() {
			produce(worker, i)
		}
		turn.L.Lock()
		defer turn.L.Unlock()
		for next != i {
			turn.Wait()
		}
		if failure == nil {
			failure = ctx.Err()
		}
		if failure == nil {
			failure = consume(worker)
		}
		failed.Store(failure != nil)
		next++
		turn.Broadcast()
	})
	return failure
}

// Sized returns *buffer with length n, replacing it if it is too small.
func Sized(buffer *[]byte, n int) []byte {
	if cap(*buffer) < n {
		*buffer = make([]byte, n)
	}
	*buffer = (*buffer)[:n]
	return *buffer
}

// CeilDiv returns a/b rounded up.
func CeilDiv[T int | int64](a, b T) T { return (a + b - 1) / b }
