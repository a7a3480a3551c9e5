package tiles

import (
	"bytes"
	"context"
	"errors"
	"os"
	"runtime"
	"testing"

	"example.com/exactpath/tvpath"
)

// interrupt runs a job until half of a stage is done.
func interrupt(t *testing.T, job Job, stage tvpath.Stage, do func(*run, context.Context) (*Report, error)) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	job.Settings.Progress = func(p tvpath.Progress) {
		if p.Stage == stage && 2*p.Done > p.Total {
			cancel()
		}
	}
	if _, err := do(cramped(t, job, 0, 1, 50), ctx); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want an interruption", err)
	}
}

func TestInterruptionLeavesNoFile(t *testing.T) {
	for _, stage := range []tvpath.Stage{tvpath.Solving, Writing} {
		job := plainJob(t, 1)
		if interrupt(t, job, stage, (*run).denoise); beside(job) != "" {
			t.Errorf("%s: left %s", stage, beside(job))
		}
	}
}

// A kill or a full disk can cut the file anywhere, and a crash can lose any block.
func TestResumeFinishesFromAnyDamage(t *testing.T) {
	job := plainJob(t, 1)
	must(cramped(t, job, 0, 1, 50).denoise(t.Context()))
	want := load(t, job.Out)
	os.Remove(job.Out)

	job.Resume = true
	interrupt(t, job, tvpath.Solving, (*run).denoise)
	name := unfinishedName(job.Out, 0, 1)
	saved := must(os.ReadFile(name))
	flipped := bytes.Clone(saved)
	flipped[len(saved)-9] ^= 0x40

	resumed := map[string]int{}
	for damage, data := range map[string][]byte{
		"none": saved, "junk after": append(bytes.Clone(saved), make([]byte, 999)...),
		"a bit": flipped, "cut": saved[:len(saved)-1], "in the recipe": saved[:50], "empty": nil,
	} {
		if err := os.WriteFile(name, data, 0o666); err != nil {
			t.Fatal(err)
		}
		resumed[damage] = must(cramped(t, job, 0, 1, 70).denoise(t.Context())).Resumed
		if off := load(t, job.Out).distance(want); off > 1.001/65535 || beside(job) != "clean.npy" {
			t.Errorf("%s: off by %g, with the files %s", damage, off, beside(job))
		}
	}
	if all := resumed["none"]; all == 0 || resumed["junk after"] != all || resumed["a bit"] >= all || resumed["cut"] >= all {
		t.Errorf("rows kept: %v", resumed)
	}
}

func TestResumeIgnoresOtherWork(t *testing.T) {
	for change, other := range map[string]func(*Job){
		"ρ":     func(j *Job) { j.Rho = new(0.02) },
		"input": func(j *Job) { other := plainJob(t, 2); j.Input, j.In = other.Input, other.In },
	} {
		job := plainJob(t, 1)
		job.Resume = true
		interrupt(t, job, tvpath.Solving, (*run).shard)
		other(&job)
		if report := must(Shard(t.Context(), job, 0, 1)); report.Resumed != 0 {
			t.Errorf("kept %d rows of another %s", report.Resumed, change)
		}
	}
}

func TestFinishedShardIsKeptOnlyIfWhole(t *testing.T) {
	job := plainJob(t, 1)
	job.Resume = true
	name := must(Shard(t.Context(), job, 1, 2)).File
	if report := must(Shard(t.Context(), job, 1, 2)); report.Resumed != 45 {
		t.Errorf("kept %d of 45 rows", report.Resumed)
	}
	if err := os.Truncate(name, 2000); err != nil {
		t.Fatal(err)
	}
	if report := must(Shard(t.Context(), job, 1, 2)); report.Resumed != 0 {
		t.Errorf("kept %d rows of a cut-off shard", report.Resumed)
	}
}

func TestResumeRedoesWhatMoreMemoryCanProve(t *testing.T) {
	job := plainJob(t, 1)
	job.Rho, job.Resume = new(1.0), true
	must(cramped(t, job, 0, 2, 40).shard(t.Context()))
	if same := must(cramped(t, job, 0, 2, 40).shard(t.Context())); same.Resumed != 45 || same.Status != tvpath.MemoryLimit {
		t.Errorf("under the same budget: %s, %d rows kept", same.Status, same.Resumed)
	}
	if more := must(Shard(t.Context(), job, 0, 2)); more.Status != tvpath.Optimal {
		t.Errorf("under a larger budget: %s, %d rows kept", more.Status, more.Resumed)
	}
}

func TestSecondRunOfAShardIsRefused(t *testing.T) {
	job := plainJob(t, 1)
	first := must(cramped(t, job, 0, 2, 50).openUnfinished(t.Context()))
	defer first.abandon(false)
	if _, err := Shard(t.Context(), job, 0, 2); runtime.GOOS != "windows" {
		wantError(t, err, "in use by another run")
	}
}
