package parallel

import "testing"

func TestForVisitsEachIndexOnce(t *testing.T) {
	for _, threads := range []int{0, 1, 3} {
		for _, n := range []int{0, 1, 2, 100} {
			visits := make([]int, n)
			byWorker := make([]int, Threads(threads))
			For(threads, n, func(worker, i int) {
				visits[i]++
				byWorker[worker]++
			})
			for i, v := range visits {
				if v != 1 {
					t.Errorf("%d threads, n = %d: index %d visited %d times", threads, n, i, v)
				}
			}
		}
	}
}
