// The scripts are tested on a real cluster: the private one that .ci/slurm starts.
package slurm_test

import (
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/sys/atomicfile"
)

// awkward would run commands, split or expand if a shell or Slurm read it again.
const awkward = `é $(touch ran) 'a' "b" %j;` + "`touch ran`"

// cluster is a folder to submit from, with denoise built into it.
type cluster struct {
	*testing.T
	dir, submit, denoise string
}

func newCluster(t *testing.T) cluster {
	conf := os.Getenv("EXACTPATH_SLURM_CONF")
	if conf == "" {
		t.Skip("no test cluster: set EXACTPATH_SLURM_CONF to what `.ci/slurm start DIR` prints")
	}
	dir := t.TempDir()
	submit, err := filepath.Abs("submit")
	if err != nil {
		t.Fatal(err)
	}
	c := cluster{t, dir, submit, filepath.Join(dir, "denoise")}
	if out, err := exec.Command("go", "build", "-o", c.denoise, "../cmd/denoise").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	t.Setenv("SLURM_CONF", conf)
	t.Setenv("DENOISE", c.denoise)
	t.Chdir(dir)
	return c
}

func (c cluster) run(program string, args ...string) string {
	c.Helper()
	out, err := exec.Command(program, args...).CombinedOutput()
	if err != nil {
		c.Fatalf("%s %q: %v: %s", program, args, err, out)
	}
	return string(out)
}

// start submits, and returns the numbers of the array and of the merge job, if any.
func (c cluster) start(args ...string) (jobs []string) {
	c.Helper()
	for line := range strings.Lines(c.run(c.submit, args...)) {
		jobs = append(jobs, strings.Fields(line)[1])
	}
	c.Cleanup(func() { _ = exec.Command("scancel", jobs...).Run() })
	return jobs
}

func (c cluster) await(what string, done func() bool) {
	c.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !done(); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.Fatalf("gave up waiting for %s\n%s%s", what, c.run("squeue"), c.logs())
		}
	}
}

func (c cluster) finish(jobs []string) {
	c.Helper()
	c.await("the jobs", func() bool { return c.run("squeue", "--noheader", "--jobs="+strings.Join(jobs, ",")) == "" })
}

func (c cluster) logs() (text string) {
	names, _ := filepath.Glob("denoise-*.log")
	for _, name := range names {
		data, _ := os.ReadFile(name)
		text += name + ":\n" + string(data)
	}
	return text
}

func exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}

func (c cluster) writeNoisy(name string, rows, cols int) { c.writeStack(name, 1, rows, cols) }

func (c cluster) writeStack(name string, pages, rows, cols int) {
	c.Helper()
	page := imgio.Page{Rows: rows, Cols: cols, Channels: []imgio.Channel{imgio.Gray}, Sample: imgio.Uint16}
	err := atomicfile.Write(name, func(to io.Writer) error {
		w, err := imgio.NewWriter(to, imgio.TIFF, slices.Repeat([]imgio.Page{page}, pages), imgio.WriteOptions{})
		if err != nil {
			return err
		}
		for i := range pages {
			_ = w.Write(c.Context(), [][]float64{synth.Gaussian(synth.Camera(rows, cols), 0.08, uint64(1+i)).Pix}) // Close fails too
		}
		return w.Close()
	})
	if err != nil {
		c.Fatal(err)
	}
}

func (c cluster) read(name string) (samples []float64) {
	c.Helper()
	file, err := imgio.Open(c.Context(), name, imgio.ReadOptions{})
	if err != nil {
		c.Fatalf("%v\n%s", err, c.logs())
	}
	defer file.Close()
	for page := range file.Pages() {
		planes, err := file.Read(c.Context(), page)
		if err != nil {
			c.Fatal(err)
		}
		samples = append(samples, planes[0]...)
	}
	return samples
}

// checkOutput compares out with in denoised in one piece, at the suggested ρ.
func (c cluster) checkOutput(in, out string, flags ...string) {
	c.Helper()
	c.run(c.denoise, append(flags, "-in", in, "-out", "whole.tif")...)
	if !slices.EqualFunc(c.read(out), c.read("whole.tif"), func(a, b float64) bool { return math.Abs(a-b) < 1.5/65535 }) {
		c.Errorf("%s is more than one level from the whole result", out)
	}
	if exists("ran") {
		c.Error("a file's name was run as a command")
	}
}

func TestCancelledTaskRunsAgain(t *testing.T) {
	c := newCluster(t)
	in, out := awkward+".tif", "clean "+awkward+".tif"
	c.writeNoisy(in, 300, 260)

	// Task 1 waits the first time, so that it is sure to be running when it is cancelled.
	const slow = `#!/bin/sh
if [ "$SLURM_ARRAY_TASK_ID" = 1 ] && mkdir waiting; then sleep 600; fi
exec ./denoise "$@"
`
	if err := os.WriteFile("slow", []byte(slow), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("DENOISE", "./slow")
	jobs := c.start("3", "--mem=300M", "--", "-in", in, "-out", out)
	c.await("task 1 to start", func() bool { return exists("waiting") })
	c.run("scancel", jobs[0]+"_1")
	c.finish(jobs)
	if exists(out) || !strings.Contains(c.logs(), "shard 1 of 3 is missing") {
		t.Fatalf("the merge did not name the cancelled shard:\n%s", c.logs())
	}

	c.finish(c.start("3", "--array=1", "--mem-per-cpu=200M", "--", "-in="+in, "-out="+out))
	c.checkOutput(in, out)
	if left, _ := filepath.Glob("*shard*"); len(left) > 0 {
		t.Errorf("left behind: %q", left)
	}
}

func TestBatchIsSharedOut(t *testing.T) {
	c := newCluster(t)
	if err := os.Mkdir("my scans", 0o777); err != nil {
		t.Fatal(err)
	}
	names := []string{"a.tif", "b.tif", awkward + ".tif"}
	for i, name := range names {
		c.writeNoisy("my scans/"+name, 40+i, 50)
	}
	jobs := c.start("2", "--mem=300M", "--", "-in", "my scans/*.tif", "-out", "cleaned/")
	if len(jobs) != 1 {
		t.Errorf("got the jobs %v, but a batch needs no merge", jobs)
	}
	c.finish(jobs)
	for _, name := range names {
		c.checkOutput("my scans/"+name, "cleaned/"+name)
	}
}

func TestWrongUsageSubmitsNothing(t *testing.T) {
	c := newCluster(t)
	for args, want := range map[string]string{
		"":                             "number of shards",
		"08 -- -in a -out b":           "number of shards",
		"2 -in a -out b":               "must follow --",
		"2 --array":                    "needs a value",
		"2 -- -in denoise -out b/":     "must name a file",
		"2 -- -in a":                   "-out are both needed",
		"2 -- -in a -out b -shard 0/2": "its own -shard",
	} {
		out, err := exec.Command(c.submit, strings.Fields(args)...).CombinedOutput()
		if err == nil || !strings.Contains(string(out), want) {
			t.Errorf("submit %s: %v: %s", args, err, out)
		}
	}
}

func TestSubmittingFromAJobIntoAnotherFolder(t *testing.T) {
	c := newCluster(t)
	const tell = "#!/bin/sh\necho \"$@\" >>arguments\nexec ../denoise \"$@\"\n"
	if err := errors.Join(os.Mkdir("scans", 0o777), os.WriteFile("tell", []byte(tell), 0o755)); err != nil {
		t.Fatal(err)
	}
	c.writeNoisy("scans/in.tif", 40, 50)
	t.Setenv("DENOISE", "./tell")
	t.Setenv("SLURM_MEM_PER_NODE", "3072")
	c.finish(c.start("1", "--mem-per-cpu=200M", "--chdir", "scans", "--", "-in", "in.tif", "-out", "out.tif"))
	c.checkOutput("scans/in.tif", "scans/out.tif")
	if got, _ := os.ReadFile("scans/arguments"); !strings.Contains(string(got), "-max-memory 170M") {
		t.Errorf("the tasks were run with %s", got)
	}
}

func TestVolume(t *testing.T) {
	c := newCluster(t)
	c.writeStack("in.tif", 8, 90, 40)
	c.finish(c.start("2", "--mem=300M", "--", "-in", "in.tif", "-volume", "-out", "out.tif"))
	c.checkOutput("in.tif", "out.tif", "-volume")
}
