package job

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/engine"
)

const ample = 1 << 30

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	gray = []imgio.Channel{imgio.Gray}
	rgb  = []imgio.Channel{imgio.Red, imgio.Green, imgio.Blue}
	rgba = []imgio.Channel{imgio.Red, imgio.Green, imgio.Blue, imgio.Alpha}
)

func open(t *testing.T, path string) *imgio.Reader {
	t.Helper()
	file, err := imgio.Open(t.Context(), path, imgio.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	return file
}

func load(t *testing.T, path string) (pages apptest.Stack) {
	t.Helper()
	file := open(t, path)
	for i := range file.Pages() {
		pages = append(pages, must(file.Read(t.Context(), i)))
	}
	return pages
}

// distance is infinite for pictures of different shapes.
func distance(pages, other apptest.Stack) float64 {
	a, b := slices.Concat(slices.Concat(pages...)...), slices.Concat(slices.Concat(other...)...)
	if len(a) != len(b) {
		return 1e300
	}
	return farthest(a, b)
}

// farthest is infinite if a missing sample differs.
func farthest(a, b []float64) (most float64) {
	for i := range a {
		if engine.Finite(a[i]) && engine.Finite(b[i]) {
			most = max(most, math.Abs(a[i]-b[i]))
		} else if a[i] != b[i] && !(math.IsNaN(a[i]) && math.IsNaN(b[i])) {
			return math.Inf(1)
		}
	}
	return most
}

// jobFor returns a job that writes the input's format into a folder of its own.
func jobFor(t *testing.T, in string) Job {
	job := Job{Command: option.Command{In: in, Out: filepath.Join(t.TempDir(), "clean"+filepath.Ext(in))}}
	job.MaxMemory = ample
	return job
}

// plainJob returns a job on a small grey image at a given ρ.
func plainJob(t *testing.T, seed uint64) Job {
	t.Helper()
	p := imgio.Page{Rows: 90, Cols: 60, Channels: gray, Sample: imgio.Uint16}
	job := jobFor(t, apptest.Noisy(p, 1, seed).Save(t, "noisy.npy", p))
	job.Rho = []float64{0.03}
	return job
}

func (j Job) shard(index, count int) Job {
	j.Shard = option.Shard{Index: index, Count: count}
	return j
}

// cramped runs a job in windows that are smaller than any budget would make them.
func (j Job) cramped(ctx context.Context, side int) (*report.Report, error) {
	r := must(j.open(ctx))
	defer r.File.Close()
	return r.denoise(ctx, side*side)
}

func shardAll(t *testing.T, job Job, count int, indices ...int) {
	for _, index := range indices {
		must(job.shard(index, count).Run(t.Context()))
	}
}

// mergeOf knows no more than the command's merge is told.
func mergeOf(job Job) Job {
	return Job{Command: option.Command{Out: job.Out, Options: option.Options{MaxMemory: ample}}}
}

// solveWhole returns the job's result and report when each page is solved in one piece.
func solveWhole(t *testing.T, job Job) (apptest.Stack, *report.Report) {
	job.Out = jobFor(t, job.Out).Out
	made := must(job.Run(t.Context()))
	return load(t, job.Out), made
}

// resumed returns the rows that an earlier run had finished.
func resumed(made *report.Report) (rows int) {
	for _, note := range made.Notes {
		_, _ = fmt.Sscanf(note, "an earlier run had finished %d", &rows)
	}
	return rows
}

// beside returns the names in the output's folder.
func beside(job Job) string {
	var names []string
	for _, entry := range must(os.ReadDir(filepath.Dir(job.Out))) {
		names = append(names, entry.Name())
	}
	return strings.Join(names, " ")
}

func wantError(t *testing.T, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got the error %v, want one with %q", err, phrase)
		}
	}
}
