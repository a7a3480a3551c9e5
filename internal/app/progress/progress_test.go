package progress

import (
	"testing"
	"time"
)

func TestTimeLeftFollowsThePace(t *testing.T) {
	var p pace
	at := func(seconds int) time.Time { return time.Unix(int64(seconds), 0) }
	for _, step := range []struct {
		seconds, done, total int
		want                 string
	}{
		{0, 40, 100, "solving"}, // as after -resume
		{1, 41, 100, "solving"},
		{10, 50, 100, "solving, 50 s left"},
		{15, 50, 100, "solving, 45 s left"},
		{90, 50, 100, "solving"},
		{100, 60, 100, "solving, 3 min left"},
		{101, 0, 100, "solving"},
		{201, 1, 100, "solving, 2.8 h left"},
	} {
		p.at(at(step.seconds), step.done, step.total)
		if got := (Progress{Text: "solving", Left: p.left(at(step.seconds))}).String(); got != step.want {
			t.Errorf("%+v: %q", step, got)
		}
	}
}
