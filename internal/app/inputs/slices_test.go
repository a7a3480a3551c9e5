package inputs

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSlicesComeInNaturalOrder(t *testing.T) {
	for names, want := range map[string]string{
		"s2_z9 s2_z10 s2_z11":         "",
		"t0 t33 t67 t100":             "",
		"5 10 15":                     "",
		"z1 z2 z4 z5":                 "a gap between",
		"z01 z1 z2 z3":                "the same one in",
		"z1c1 z1c2 z2c1 z10c1":        "one number alone",
		"a B c":                       "one number alone",
		"z1 z99999999999999999999999": "one number alone",
	} {
		folder := t.TempDir()
		for name := range strings.FieldsSeq(names) {
			if err := os.WriteFile(filepath.Join(folder, name+".png"), nil, 0o666); err != nil {
				t.Fatal(err)
			}
		}
		l, remark, err := Slices(folder)
		if err != nil {
			remark = err.Error()
		}
		got := strings.NewReplacer(folder+string(filepath.Separator), "", ".png", "").Replace(strings.Join(l.Files, " "))
		if got != names || !strings.Contains(remark, want) || (want == "") != (remark == "") {
			t.Errorf("%s come as %s, with %q", names, got, remark)
		}
	}
}
