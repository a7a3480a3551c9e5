package imgio

import (
	"errors"
	"strings"
	"testing"
)

func TestWhatIsNotReadIsNamedWithAConverter(t *testing.T) {
	for _, other := range others {
		for _, mark := range other.marks {
			file := strings.Repeat("\x00", other.offset) + mark + strings.Repeat("\x01", 2000)
			_, err := OpenStream(t.Context(), "file", strings.NewReader(file), ReadOptions{})
			if !errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), other.name) || !strings.Contains(err.Error(), other.converter) {
				t.Errorf("%q: got %v", mark, err)
			}
		}
	}
}
