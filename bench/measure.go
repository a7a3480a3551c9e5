package bench

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"time"

	"example.com/exactpath/bench/internal/child"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

const noiseSeed = 1

// jumps names the rows of the lasso without its kinks.
const jumps = "lasso-jump"

// trial measures every solver at one size, through files in a scratch folder.
type trial struct {
	*options
	size     size
	dir      string
	progress io.Writer
	// exact is the tv method's row, once its result is on the disk.
	exact *row
}

// measure returns a row for each size and solver. A solver's failure stands in its row.
func measure(ctx context.Context, o *options, progress io.Writer) ([]row, error) {
	dir, err := os.MkdirTemp("", "denoise-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	peers, err := preparePeers(ctx, o.peers, dir)
	if err != nil {
		return nil, err
	}
	methods := o.methods
	if len(peers) > 0 && !slices.Contains(methods, tvpath.TV) {
		methods = append([]tvpath.Method{tvpath.TV}, methods...) // peers are judged against it
	}

	var rows []row
	for _, s := range o.sizes {
		t := &trial{options: o, size: s, dir: dir, progress: progress}
		if err := os.RemoveAll(t.input()); err != nil {
			return nil, err
		}
		for _, method := range methods {
			rows = append(rows, t.fill(string(method), func(r *row) error { return t.runMethod(ctx, method, r) }))
			if method == tvpath.Lasso {
				rows = append(rows, t.fill(jumps, func(r *row) error { return t.runMethod(ctx, method, r) }))
			}
		}
		for _, p := range peers {
			rows = append(rows, t.fill(p.name, func(r *row) error { return t.runPeer(ctx, p, r) }))
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

func (t *trial) input() string { return filepath.Join(t.dir, "noisy.npy") }

func (t *trial) output(solver string) string { return filepath.Join(t.dir, solver+".npy") }

// skipError says why a solver was not run.
type skipError struct{ reason string }

func (e skipError) Error() string { return e.reason }

func skipf(format string, args ...any) error { return skipError{fmt.Sprintf(format, args...)} }

// fill returns the row that run completes, or that says why it did not.
func (t *trial) fill(solver string, run func(*row) error) row {
	r := row{Method: solver, size: t.size}
	if err := run(&r); errors.As(err, new(skipError)) {
		r.Status, r.Reason = skipped, err.Error()
	} else if err != nil {
		r.Status, r.Reason = failed, err.Error()
	}
	return r
}

func (t *trial) runMethod(ctx context.Context, method tvpath.Method, r *row) error {
	job := task{
		In: t.input(), Out: t.output(r.Method), CacheDir: filepath.Join(t.dir, "cache"),
		Method: method, Jump: r.Method == jumps, Rho: t.rho, Sigma: t.sigma, Threads: t.threads, MaxMemory: t.maxMemory,
	}
	kinks := method == tvpath.Lasso && !job.Jump
	if kinks {
		if err := t.prepareLasso(ctx, job.CacheDir, r); err != nil {
			return err
		}
	} else if need := (tvpath.Settings{Method: method, Jump: job.Jump}).Memory(t.size.Rows, t.size.Cols, 1); need > t.maxMemory {
		return skipf("needs about %s, and -max-memory is %s", memlimit.Format(need), memlimit.Format(t.maxMemory))
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	encoded, err := json.Marshal(job)
	if err != nil {
		return err
	}
	solved, err := t.fastest(ctx, r, job.Out, func() *exec.Cmd {
		return exec.CommandContext(ctx, self, "bench", workerArg, string(encoded))
	})
	if err != nil {
		return err
	}
	if solved == nil {
		return errors.New("the program did not hand its arguments to bench.Main")
	}
	r.Status, r.Gap = string(solved.Status), &solved.Gap
	if kinks {
		r.Kinks = &solved.Kinks
	} else if method == tvpath.TV {
		t.exact = r
	}
	return nil
}

// prepareLasso measures the factor, and skips a path that is too large or too long.
func (t *trial) prepareLasso(ctx context.Context, cacheDir string, r *row) error {
	problem := engine.Problem{Plane: engine.Plane{Rows: t.size.Rows, Cols: t.size.Cols}}
	cost, err := lasso.Estimate(problem, lasso.Options{MaxMemory: t.maxMemory})
	forecast := (time.Duration(min(cost.Seconds, 1e9)) * time.Second).String()
	if err != nil {
		return skipf("too large for this method: about %d kinks and %s", cost.Kinks, memlimit.Format(cost.Bytes))
	}
	if r.factorFigures, err = measureFactor(ctx, t.size, cacheDir); err != nil {
		return err
	}
	if cost.Seconds > t.maxTime.Seconds() {
		return skipf("the path would take about %s, and -max-time is %s", forecast, t.maxTime)
	}
	return nil
}

// fastest runs a command that writes the file out, repeatedly while that is
// cheap, and puts the figures of the fastest run into r.
func (t *trial) fastest(ctx context.Context, r *row, out string, command func() *exec.Cmd) (*fit, error) {
	const budget = 10 * time.Second
	if err := t.ensureInput(ctx); err != nil {
		return nil, err
	}
	fmt.Fprintf(t.progress, "timing %s at %s\n", r.Method, r.label())
	var best timing
	var solved *fit
	for runs, start := 0, time.Now(); runs < t.repeat && time.Since(start) < budget; runs++ {
		if err := os.RemoveAll(out); err != nil {
			return nil, err
		}
		cmd := command()
		cmd.WaitDelay = 250 * time.Millisecond // a shell's children may outlive it
		result, err := child.Run(cmd)
		if err != nil {
			return nil, err
		}
		if this, fit := readTiming(result); runs == 0 || this.Seconds < best.Seconds {
			best, solved = this, fit
		}
	}
	r.timing = best
	return solved, nil
}

func readTiming(result child.Result) (timing, *fit) {
	whole := result.Elapsed.Seconds()
	var said outcome
	if json.Unmarshal([]byte(child.LastLine(result.Stdout)), &said) != nil || said.Seconds == nil || *said.Seconds <= 0 {
		return timing{Seconds: whole, Timed: wholeProcess, ProcessSeconds: whole, PeakBytes: result.PeakBytes}, said.Fit
	}
	return timing{Seconds: *said.Seconds, Timed: solveAlone, ProcessSeconds: whole, PeakBytes: result.PeakBytes}, said.Fit
}

// ensureInput writes the noisy image when a solver first needs it.
func (t *trial) ensureInput(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	defer debug.FreeOSMemory() // leave the memory to the solver
	if _, err := os.Stat(t.input()); err == nil {
		return nil
	}
	return writeArray(ctx, t.input(), synth.Gaussian(synth.Camera(t.size.Rows, t.size.Cols), t.sigma, noiseSeed))
}
