package scene

import (
	"encoding/hex"
	"image/color"
	"strings"
	"testing"
)

func TestColoursTellChannelsApart(t *testing.T) {
	for _, c := range []struct{ names, stored, want string }{
		{"DAPI GFP", "#00ffff #ff00ff", "#00ffff #ff00ff"},
		{"DAPI eGFP", "#ffffff #ffffff", "#2060ff #00ff00"},
		{"a b", "#000000 #ff00ff", "#ff0000 #00ff00"},
		{"a b c", "#00ffff #ff00ff", "#ff0000 #00ff00 #2060ff"},
		{"a mCherry RFP", "", "#00ff00 #ff0000 #2060ff"},
	} {
		var stored []color.RGBA
		for word := range strings.FieldsSeq(c.stored) {
			rgb, _ := hex.DecodeString(word[1:])
			stored = append(stored, color.RGBA{rgb[0], rgb[1], rgb[2], 255})
		}
		if got := dyeColours(strings.Fields(c.names), stored); strings.Join(got, " ") != c.want {
			t.Errorf("%+v: %q", c, got)
		}
	}
}
