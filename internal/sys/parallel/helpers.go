package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// linger is how long a goroutine looks for more work before it sleeps or ends. Waking a core
// takes about as long as a step of a small solve does, and most loops are soon followed by another.
const linger = 200 * time.Microsecond

// A seat holds nil, or waiting while a helper lingers there, or the loop that it has been given.
var (
	seats = make([]struct {
		atomic.Pointer[loop]
		_ [56]byte // keeps each on a cache line of its own
	}, runtime.NumCPU()-1)
	waiting = new(loop)
)

func recruit(l *loop, helpers int) {
	for k := 0; k < len(seats) && helpers > 0; k++ {
		if seats[k].CompareAndSwap(waiting, l) {
			helpers--
		}
	}
	for range helpers {
		go help(l)
	}
}

func help(l *loop) {
	for ; l != nil; l = await() {
		l.work(int(l.helpers.Add(1)))
	}
}

// await returns the next loop, or nil if none comes soon.
func await() *loop {
	for k := range seats {
		if seat := &seats[k]; seat.CompareAndSwap(nil, waiting) {
			spinUntil(func() bool { return seat.Load() != waiting })
			if l := seat.Swap(nil); l != waiting {
				return l
			}
			break
		}
	}
	return nil
}

// spinUntil reports whether something happens soon. Meanwhile it gives way to other goroutines.
func spinUntil(happened func() bool) bool {
	for start, spins := time.Now(), 1; !happened(); spins++ {
		if time.Since(start) > linger {
			return false
		}
		if spins%256 == 0 {
			runtime.Gosched()
		}
	}
	return true
}
