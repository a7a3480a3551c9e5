package qrupdate

import "example.com/exactpath/internal/sys/parallel"

// Solves and deletions each read the triangle once, a panel of columns at a
// time. Threads share the rectangle above a panel, and one does the rest.
// Columns go in fours; those left over come first, where nothing is above them.
const (
	panelColumns = 256
	taskColumns  = 32      // of a rectangle, on the way down
	taskRows     = 1024    // of a rectangle, on the way up
	sharedFrom   = 1 << 19 // entries of a rectangle that pay for waking a thread
)

// A blockFunc works on rows [lo, hi) of the four columns from j on.
type blockFunc func(j, lo, hi int)

// A cornerFunc works on the triangle of rows and columns [lo, hi), at most four.
type cornerFunc func(lo, hi int)

// block returns the four columns from j on, from row lo on.
func (r *R) block(j, lo int) (a, b, c, d []float64) {
	return r.columns[j][lo:], r.columns[j+1][lo:], r.columns[j+2][lo:], r.columns[j+3][lo:]
}

func (r *R) threadsFor(entries int) int {
	if entries < sharedFrom {
		return 1
	}
	return r.Threads
}

// sweepDown covers the rows and columns from first on. It goes down each
// column, and reaches a row only after that row's corner.
func (r *R) sweepDown(first int, block blockFunc, corner cornerFunc) {
	n := r.Len()
	whole := first + (n-first)%4
	corner(first, whole)
	for left := whole; left < n; left += panelColumns {
		right := min(left+panelColumns, n)
		tasks := (right - left + taskColumns - 1) / taskColumns
		parallel.For(r.threadsFor((left-first)*(right-left)), tasks, func(_, task int) {
			from := left + task*taskColumns
			for j := from; j < min(from+taskColumns, right); j += 4 {
				block(j, first, left)
			}
		})
		for j := left; j < right; j += 4 {
			block(j, left, j)
			corner(j, j+4)
		}
	}
}

// sweepUp covers the triangle. It goes leftward along each row, and reaches a
// column only after that column's corner.
func (r *R) sweepUp(block blockFunc, corner cornerFunc) {
	whole := r.Len() % 4
	for right := r.Len(); right > whole; right -= panelColumns {
		left := max(right-panelColumns, whole)
		for j := right - 4; j >= left; j -= 4 {
			corner(j, j+4)
			block(j, left, j)
		}
		tasks := 2 * ((left + 2*taskRows - 1) / (2 * taskRows)) // even, to balance two threads
		parallel.For(r.threadsFor(left*(right-left)), tasks, func(_, task int) {
			for j := right - 4; j >= left; j -= 4 {
				block(j, task*left/tasks, (task+1)*left/tasks)
			}
		})
	}
	corner(0, whole)
}
