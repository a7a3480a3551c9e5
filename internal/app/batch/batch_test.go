package batch

import (
	"slices"
	"strconv"
	"testing"

	"example.com/exactpath/internal/app/option"
)

// The command's scripts test whole batches.

func TestShardsTakeEachFileOnce(t *testing.T) {
	var all []item
	for i := range 7 {
		all = append(all, item{in: strconv.Itoa(i)})
	}
	for count := 1; count < 10; count++ {
		var taken []string
		for index := range count {
			mine := share(all, option.Shard{Index: index, Count: count})
			if len(mine) > (len(all)+count-1)/count {
				t.Errorf("shard %d/%d takes %d files", index, count, len(mine))
			}
			for _, it := range mine {
				taken = append(taken, it.in)
			}
		}
		if slices.Sort(taken); !slices.Equal(taken, []string{"0", "1", "2", "3", "4", "5", "6"}) {
			t.Errorf("%d shards take %q", count, taken)
		}
	}
}
