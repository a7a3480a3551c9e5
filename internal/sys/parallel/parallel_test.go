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

// Lingering helpers go from one loop to another, of any caller and depth.
func TestLoopsNestAndFollowEachOther(t *testing.T) {
	var sums [4]int
	For(len(sums), len(sums), func(_, k int) {
		for range 500 {
			var byWorker [3]int
			For(len(byWorker), 10, func(worker, i int) { byWorker[worker] += i })
			sums[k] += byWorker[0] + byWorker[1] + byWorker[2]
		}
	})
	if sums != [4]int{22500, 22500, 22500, 22500} {
		t.Errorf("the sums are %v", sums)
	}
}
