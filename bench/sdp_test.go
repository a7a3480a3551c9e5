package bench_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"testing"

	"example.com/exactpath/core"
	"example.com/exactpath/core/sdp"
	"example.com/exactpath/internal/codec/sdpa"
)

// BenchmarkSDPLIB follows the whole path of six SDPLIB programs, with the
// command's settings. The error is relative to the published seven digits.
func BenchmarkSDPLIB(b *testing.B) {
	corpus := os.Getenv("EXACTPATH_CORPUS")
	if corpus == "" {
		b.Skip("EXACTPATH_CORPUS is not set")
	}
	for _, c := range []struct {
		name      string
		published float64
	}{
		{"control1", 17.78463}, {"mcp100", 226.1574}, {"qap5", -436},
		{"theta1", 23}, {"truss1", -8.999996}, {"truss4", -9.009996},
	} {
		b.Run(c.name, func(b *testing.B) {
			text, err := os.ReadFile(filepath.Join(corpus, "programs", "sdplib", c.name+".dat-s"))
			if err != nil {
				b.Fatal(err)
			}
			p, err := sdpa.Read(bytes.NewReader(text))
			if err != nil {
				b.Fatal(err)
			}
			var r *sdp.Result
			for b.Loop() {
				if r, err = sdp.Solve(b.Context(), p.Program, nil); err != nil {
					b.Fatal(err)
				}
			}
			miss := math.Abs(r.Objective/c.published - 1)
			if r.Status != core.Optimal || !(miss <= 1e-6) {
				b.Fatalf("%s with %.10g, want %.7g", r.Status, r.Objective, c.published)
			}
			b.ReportMetric(float64(r.Steps), "steps")
			b.ReportMetric(float64(len(r.Events)), "events")
			b.ReportMetric(r.EventError, "bracket")
			b.ReportMetric(1e9*miss, "error-ppb")
		})
	}
}
