package sdp_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"testing"

	"example.com/exactpath/core/sdp"
	"example.com/exactpath/internal/codec/sdpa"
)

func TestSDPLIB(t *testing.T) {
	corpus := os.Getenv("EXACTPATH_CORPUS")
	if corpus == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	published := map[string]float64{"control1": 17.78463, "qap5": -436, "truss1": -8.999996, "truss4": -9.009996}
	if !testing.Short() {
		published["mcp100"], published["theta1"] = 226.1574, 23
	}
	for name, optimum := range published {
		t.Run(name, func(t *testing.T) {
			text := must(os.ReadFile(filepath.Join(corpus, "programs", "sdplib", name+".dat-s")))
			p := must(sdpa.Read(bytes.NewReader(text))).Program
			// The search for events comes after the optimum, and the benchmark covers it.
			r := optimal(t, p, sdp.Settings{EventTolerance: math.Inf(1)})
			near(t, "the optimum", r.Objective, optimum, 1e-6)
		})
	}
}
