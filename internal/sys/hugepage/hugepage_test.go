package hugepage

import (
	"slices"
	"testing"
)

func TestAdviseKeepsTheValues(t *testing.T) {
	for _, n := range []int{0, 1, pageSize/4 - 1, pageSize/2 + 3} {
		s := Make[int32](n + 1)[1:]
		for i := range s {
			s[i] += int32(i)
		}
		Advise(s)
		if len(s) != n || !slices.IsSorted(s) || n > 0 && s[n-1] != int32(n-1) {
			t.Errorf("a slice of %d values changed", n)
		}
	}
}
