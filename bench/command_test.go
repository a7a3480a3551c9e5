package bench

import (
	"bytes"
	"context"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/exactpath/bench/internal/benchtest"
	"example.com/exactpath/internal/num/synth"
)

// TestMain lets the test binary serve as the measured process, as cmd/denoise does.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == "bench" {
		os.Exit(Main(context.Background(), os.Args[2:], os.Stdout, os.Stderr))
	}
	os.Exit(m.Run())
}

// runBench checks the exit code, and that no scratch file is left.
func runBench(ctx context.Context, t *testing.T, wantCode int, args ...string) (stdout, stderr string) {
	t.Helper()
	if testing.Short() {
		t.Skip("measures other processes")
	}
	scratch := filepath.Join(t.TempDir(), "it's $(scratch)")
	if err := os.Mkdir(scratch, 0o777); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", scratch)
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	var out, messages strings.Builder
	if code := Main(ctx, append([]string{"-repeat", "1"}, args...), &out, &messages); code != wantCode {
		t.Fatalf("%v: exit %d, want %d: %s", args, code, wantCode, &messages)
	}
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
	return out.String(), messages.String()
}

func runReport(t *testing.T, wantCode int, args ...string) report {
	t.Helper()
	stdout, _ := runBench(t.Context(), t, wantCode, append(args, "-json")...)
	var r report
	if err := json.Unmarshal([]byte(stdout), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestBothMethodsAreMeasuredOrSkipped(t *testing.T) {
	r := runReport(t, 0, "-sizes", "8,20x12,900000")
	var got []string
	for _, row := range r.Results {
		got = append(got, fmt.Sprint(row.label(), " ", row.Method, " ", row.Status))
		if row.Status == skipped {
			if row.Reason == "" || row.Seconds != 0 {
				t.Errorf("skipped row: %+v", row)
			}
		} else if row.Timed != solveAlone || row.Seconds > row.ProcessSeconds || *row.Gap > 1e-8 {
			t.Errorf("measured row: %+v", row)
		}
	}
	want := "8x8 tv optimal, 8x8 lasso optimal, 8x8 lasso-jump optimal, 20x12 tv optimal, 20x12 lasso optimal, 20x12 lasso-jump optimal, " +
		"900000x900000 tv skipped, 900000x900000 lasso skipped, 900000x900000 lasso-jump skipped"
	if strings.Join(got, ", ") != want {
		t.Fatalf("rows: %v", got)
	}
	if lasso := r.Results[4]; *lasso.Kinks == 0 || lasso.NonZeros < 240 || lasso.ColdSeconds == nil {
		t.Errorf("lasso row: %+v", lasso)
	}
	if len(r.Growth) != 3 || r.Growth[0].Exponent == nil || r.Growth[1].Exponent == nil {
		t.Errorf("growth: %+v", r.Growth)
	}
}

func TestLongPathIsSkippedButItsFactorMeasured(t *testing.T) {
	row := runReport(t, 0, "-sizes", "96", "-method", "lasso", "-max-time", "1ns").Results[0]
	if row.Status != skipped || !strings.Contains(row.Reason, "-max-time") || row.NonZeros == 0 || row.CachedSeconds == nil {
		t.Errorf("%+v", row)
	}
}

func TestPeersAreJudgedAgainstTheExactResult(t *testing.T) {
	// At so large a ρ the exact result is the mean, so a copy's error is known.
	r := runReport(t, 0, "-sizes", "6x9", "-rho", "100", "-method", "tv",
		"-peer", "cp {in} {out}", "-peer", `f() { test "$3" = 100 && cp "$1" "$2"; echo '{"seconds": 42}'; }; f`)
	noisy := synth.Gaussian(synth.Camera(6, 9), 0.1, noiseSeed).Pix
	var mean, worst float64
	for _, v := range noisy {
		mean += v / float64(len(noisy))
	}
	for _, v := range noisy {
		worst = max(worst, math.Abs(v-mean))
	}
	for _, row := range r.Results[1:] {
		if !row.Peer || math.Abs(*row.MaxError-worst) > 1e-9 {
			t.Errorf("%s: error %g, want %g", row.Method, *row.MaxError, worst)
		}
	}
	if silent, timed := r.Results[1], r.Results[2]; silent.Timed != wholeProcess || timed.Timed != solveAlone || timed.Seconds != 42 {
		t.Errorf("timings: %+v and %+v", silent.timing, timed.timing)
	}
}

func TestFailingPeerStopsNoOther(t *testing.T) {
	other := filepath.Join(t.TempDir(), "other.npy")
	if err := writeArray(t.Context(), other, synth.Camera(2, 3)); err != nil {
		t.Fatal(err)
	}
	r := runReport(t, 1, "-sizes", "4", "-method", "tv", "-peer", "cp {in} {out}", "-peer", "true",
		"-peer", "echo no licence >&2; false", "-peer", "cp '"+other+"' {out}", "-peer", "echo junk > {out}")
	for i, want := range []string{"", "wrote nothing", "no licence", "2x3", "peer.npy"} {
		row := r.Results[1+i]
		if (row.Status == failed) != (want != "") || (row.Seconds == 0) != (want != "") || !strings.Contains(row.Reason, want) {
			t.Errorf("want %q: %+v", want, row)
		}
	}
}

func TestScikitImageSolvesTheSameProblem(t *testing.T) {
	benchtest.Python(t, "skimage")
	row := runReport(t, 0, "-sizes", "96", "-method", "tv", "-peer", "skimage").Results[1]
	// Half or twice the right weight would be off by more than 0.02.
	if row.Timed != solveAlone || *row.RMSError > 0.015 {
		t.Errorf("timed %s, error %g", row.Timed, *row.RMSError)
	}
}

func TestTableAndPlots(t *testing.T) {
	for name, check := range map[string]func([]byte) error{
		"growth.PNG": func(data []byte) error { _, err := png.Decode(bytes.NewReader(data)); return err },
		"growth.svg": func(data []byte) error { return xml.Unmarshal(data, new(struct{})) },
	} {
		file := filepath.Join(t.TempDir(), name)
		table, progress := runBench(t.Context(), t, 0, "-sizes", "1,8", "-peer", "cat <{in} >{out}", "-plot", file, "-quiet")
		for _, want := range []string{"peak memory", "kinks", "max error", "8x8", "growth exponent of lasso", "* the whole process"} {
			if !strings.Contains(table, want) || progress != "" {
				t.Errorf("no %q in\n%s%s", want, table, progress)
			}
		}
		data, _ := os.ReadFile(file)
		if err := check(data); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestWrongUsageIsOneLine(t *testing.T) {
	for _, line := range []string{
		"-sizes=", "-sizes 0", "-sizes 4x", "-sizes 4,,8", "-sizes 99999999999", "-method fast", "-rho NaN", "-rho -1",
		"-sigma 0", "-repeat 0", "-threads -1", "-max-memory lots", "-max-time 0", "-plot a.gif", "-peer=", "-what", "64",
	} {
		if stdout, stderr := runBench(t.Context(), t, 2, strings.Fields(line)...); stdout != "" || strings.Count(stderr, "\n") != 1 {
			t.Errorf("%s: printed %q and %q", line, stdout, stderr)
		}
	}
}

func TestInterruptPrintsNoResults(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if stdout, _ := runBench(ctx, t, 130, "-sizes", "8"); stdout != "" {
		t.Error(stdout)
	}
}

func TestExponentOfAPowerLaw(t *testing.T) {
	var rows []row
	for _, s := range []size{{4, 8}, {8, 4}, {16, 16}, {100, 3}} {
		rows = append(rows, row{size: s, timing: timing{Seconds: 3 * math.Pow(s.pixels(), 1.5)}})
	}
	if got := *fitExponent(rows); math.Abs(got-1.5) > 1e-12 {
		t.Errorf("exponent %g", got)
	}
	if fitExponent(rows[:2]) != nil {
		t.Error("an exponent from one number of pixels")
	}
}
