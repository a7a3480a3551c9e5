package bench

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"time"

	"example.com/exactpath/sparsechol"
	"example.com/exactpath/tvpath"
)

// workerArg, followed by a task in JSON, makes [Main] the measured process.
const workerArg = "-worker"

// task is one solve, from the file In to the file Out.
type task struct {
	In, Out    string
	Method     tvpath.Method
	Jump       bool
	Rho, Sigma float64
	Threads    int
	MaxMemory  int64
	CacheDir   string
}

// outcome is the last line that a measured process prints. A peer gives at most its seconds.
type outcome struct {
	Seconds *float64 `json:"seconds"`
	Fit     *fit     `json:"exactpath_fit"`
}

type fit struct {
	Gap    float64
	Kinks  int
	Status tvpath.Status
}

func work(ctx context.Context, encoded string, stdout io.Writer) error {
	var t task
	if err := json.Unmarshal([]byte(encoded), &t); err != nil {
		return err
	}
	noisy, err := readArray(ctx, t.In)
	if err != nil {
		return err
	}
	settings := tvpath.Settings{Method: t.Method, Jump: t.Jump, Sigma: t.Sigma, Threads: t.Threads, MaxMemory: t.MaxMemory, CacheDir: t.CacheDir}
	result, err := tvpath.Solve(ctx, tvpath.Image{Rows: noisy.Rows, Cols: noisy.Cols, Planes: [][]float64{noisy.Pix}}, t.Rho, settings)
	if err != nil {
		return err
	}
	noisy.Pix = result.Image.Planes[0]
	if err := writeArray(ctx, t.Out, noisy); err != nil {
		return err
	}
	return json.NewEncoder(stdout).Encode(outcome{new(result.Elapsed.Seconds()), &fit{result.Gap, result.Kinks, result.Status}})
}

// factorFigures describe the lasso's Cholesky factor of VᵀV.
type factorFigures struct {
	NonZeros      int      `json:"factor_nonzeros,omitempty"`
	ColdSeconds   *float64 `json:"factor_cold_seconds,omitempty"`
	CachedSeconds *float64 `json:"factor_cached_seconds,omitempty"`
}

// measureFactor times computing the factor and loading it, and leaves it cached in dir.
func measureFactor(ctx context.Context, s size, dir string) (factorFigures, error) {
	start := time.Now()
	factor, err := sparsechol.FactorGrid(ctx, s.Rows, s.Cols)
	if err != nil {
		return factorFigures{}, err
	}
	figures := factorFigures{NonZeros: factor.NonZeros(), ColdSeconds: new(time.Since(start).Seconds())}

	_, _, storeErr := (&sparsechol.Cache{Dir: dir}).Grid(ctx, s.Rows, s.Cols)
	start = time.Now()
	_, source, err := (&sparsechol.Cache{Dir: dir}).Grid(ctx, s.Rows, s.Cols)
	if source == sparsechol.FromDisk {
		figures.CachedSeconds = new(time.Since(start).Seconds())
	}
	return figures, errors.Join(storeErr, err)
}
