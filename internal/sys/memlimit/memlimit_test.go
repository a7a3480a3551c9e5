package memlimit

import "testing"

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{
		"2G": 2 << 30, "1.5GiB": 3 << 29, "512mb": 512 << 20, " 64 k ": 64 << 10, "1000": 1000, "1e3B": 1000, "1T": 1 << 40,
		"": 0, "G": 0, "0": 0, "-1G": 0, "NaN": 0, "inf": 0, "2X": 0, "2GG": 0, "9999999999T": 0,
	} {
		if got, err := Parse(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("Parse(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestFormatNeverUnderstates(t *testing.T) {
	for _, n := range []int64{1, 1023, 1024, 1025, 3 << 29, 1<<30 + 1, 1 << 55} {
		if again, err := Parse(Format(n)); err != nil || again < n || again > n+n/10 {
			t.Errorf("%d is printed as %s", n, Format(n))
		}
	}
}

func TestDefaultIsPositive(t *testing.T) {
	if n := Default(); n <= 0 {
		t.Errorf("Default() = %d", n)
	}
}
