package bench

import (
	"fmt"
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/exactpath/internal/sys/parallel"
)

// report is what -json prints.
type report struct {
	Format  int      `json:"format"`
	System  string   `json:"system"`
	Threads int      `json:"threads"`
	Rho     float64  `json:"rho"`
	Sigma   float64  `json:"sigma"`
	Results []row    `json:"results"`
	Growth  []growth `json:"growth"`
}

// row is one solver at one size. Figures that do not apply are left out.
type row struct {
	Method string `json:"method"` // a peer's is its command
	Peer   bool   `json:"peer,omitempty"`
	size
	Status string `json:"status"`
	Reason string `json:"reason,omitempty"`
	timing
	Gap   *float64 `json:"gap,omitempty"`
	Kinks *int     `json:"kinks,omitempty"`
	factorFigures
	peerFigures
}

// The statuses of a row, beside those of our solvers.
const (
	finished = "finished" // a peer gave a result
	skipped  = "skipped"
	failed   = "failed"
)

type timing struct {
	Seconds        float64 `json:"seconds,omitempty"`
	Timed          string  `json:"timed,omitempty"` // what Seconds covers
	ProcessSeconds float64 `json:"process_seconds,omitempty"`
	PeakBytes      int64   `json:"peak_bytes,omitempty"`
}

const (
	solveAlone   = "solve"
	wholeProcess = "process"
)

// peerFigures compare a peer with the tv method.
type peerFigures struct {
	MaxError *float64 `json:"max_error,omitempty"`
	RMSError *float64 `json:"rms_error,omitempty"`
	TimesTV  float64  `json:"times_tv,omitempty"`
}

// growth holds the k for which time is nearest to a multiple of pixels^k. It is
// nil unless two different numbers of pixels were measured.
type growth struct {
	Method   string   `json:"method"`
	Exponent *float64 `json:"exponent"`
}

func newReport(o *options, rows []row) *report {
	r := &report{
		Format: 1, System: runtime.GOOS + "/" + runtime.GOARCH, Threads: parallel.Threads(o.threads),
		Rho: o.rho, Sigma: o.sigma, Results: rows,
	}
	for _, row := range rows {
		if !slices.ContainsFunc(r.Growth, func(g growth) bool { return g.Method == row.Method }) {
			r.Growth = append(r.Growth, growth{row.Method, fitExponent(r.measured(row.Method))})
		}
	}
	return r
}

// measured returns the rows of a solver that have a time.
func (r *report) measured(method string) []row {
	return slices.DeleteFunc(slices.Clone(r.Results), func(x row) bool { return x.Method != method || x.Seconds == 0 })
}

// fitExponent fits a line to the logarithms of pixels and time, by least squares.
func fitExponent(rows []row) *float64 {
	var xs, ys []float64
	for _, r := range rows {
		xs, ys = append(xs, math.Log(r.pixels())), append(ys, math.Log(r.Seconds))
	}
	if len(xs) == 0 || slices.Min(xs) == slices.Max(xs) {
		return nil
	}
	_, slope := stat.LinearRegression(xs, ys, nil, false)
	return &slope
}

func (r *report) firstFailure() error {
	for _, row := range r.Results {
		if row.Status == failed {
			return fmt.Errorf("%s failed at %s: %s", row.Method, row.label(), row.Reason)
		}
	}
	return nil
}
