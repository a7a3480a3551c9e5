package job

import (
	"bytes"
	"context"
	"errors"
	"os"
	"testing"

	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/sys/lock"
	"example.com/exactpath/tvpath"
)

// interrupt runs a job until half of a stage is done.
func interrupt(t *testing.T, job Job, stage string) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	job.Progress = func(p progress.Progress) {
		if p.Text == stage && 2*p.Done > p.Total {
			cancel()
		}
	}
	if _, err := job.cramped(ctx, 50); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want an interruption", err)
	}
}

func TestInterruptionLeavesNoFile(t *testing.T) {
	for _, stage := range []string{"solving", "writing"} {
		job := plainJob(t, 1)
		if interrupt(t, job, stage); beside(job) != "" {
			t.Errorf("%s: left %s", stage, beside(job))
		}
	}
}

// A kill or a full disk can cut the file anywhere, and a crash can lose any block.
func TestResumeFinishesFromAnyDamage(t *testing.T) {
	if testing.Short() {
		t.Skip("solves the image eight times")
	}
	job := plainJob(t, 1)
	must(job.cramped(t.Context(), 50))
	want := load(t, job.Out)
	os.Remove(job.Out)

	job.Resume = true
	interrupt(t, job, "solving")
	name := shard.UnfinishedName(job.Out, 0, 1)
	saved := must(os.ReadFile(name))
	flipped := bytes.Clone(saved)
	flipped[len(saved)-9] ^= 0x40

	kept := map[string]int{}
	for damage, data := range map[string][]byte{
		"none": saved, "junk after": append(bytes.Clone(saved), make([]byte, 999)...),
		"a bit": flipped, "cut": saved[:len(saved)-1], "in the recipe": saved[:50], "empty": nil,
	} {
		if err := os.WriteFile(name, data, 0o666); err != nil {
			t.Fatal(err)
		}
		kept[damage] = resumed(must(job.cramped(t.Context(), 70)))
		if off := distance(load(t, job.Out), want); off > 1.001/65535 || beside(job) != "clean.npy" {
			t.Errorf("%s: off by %g, with the files %s", damage, off, beside(job))
		}
	}
	if all := kept["none"]; all == 0 || kept["junk after"] != all || kept["a bit"] >= all || kept["cut"] >= all {
		t.Errorf("rows kept: %v", kept)
	}
}

func TestResumeIgnoresOtherWork(t *testing.T) {
	for change, other := range map[string]func(*Job){
		"ρ":     func(j *Job) { j.Rho = []float64{0.02} },
		"input": func(j *Job) { j.In = plainJob(t, 2).In },
	} {
		job := plainJob(t, 1)
		job.Resume = true
		interrupt(t, job.shard(0, 1), "solving")
		other(&job)
		if made := must(job.shard(0, 1).Run(t.Context())); resumed(made) != 0 {
			t.Errorf("kept %d rows of another %s", resumed(made), change)
		}
	}
}

func TestFinishedShardIsKeptOnlyIfWhole(t *testing.T) {
	job := plainJob(t, 1)
	job.Resume = true
	name := must(job.shard(1, 2).Run(t.Context())).Output
	if made := must(job.shard(1, 2).Run(t.Context())); resumed(made) != 45 {
		t.Errorf("kept %d of 45 rows", resumed(made))
	}
	if err := os.Truncate(name, 2000); err != nil {
		t.Fatal(err)
	}
	if made := must(job.shard(1, 2).Run(t.Context())); resumed(made) != 0 {
		t.Errorf("kept %d rows of a cut-off shard", resumed(made))
	}
}

func TestResumeRedoesWhatMoreMemoryCanProve(t *testing.T) {
	job := plainJob(t, 1)
	job.Rho, job.Resume = []float64{1}, true
	must(job.shard(0, 2).cramped(t.Context(), 40))
	if same := must(job.shard(0, 2).cramped(t.Context(), 40)); resumed(same) != 45 || same.Status != tvpath.MemoryLimit {
		t.Errorf("under the same budget: %s, %d rows kept", same.Status, resumed(same))
	}
	if more := must(job.shard(0, 2).Run(t.Context())); more.Status != tvpath.Optimal {
		t.Errorf("under a larger budget: %s, %d rows kept", more.Status, resumed(more))
	}
}

func TestSecondRunOfAShardIsRefused(t *testing.T) {
	job := plainJob(t, 1)
	defer must(lock.Claim(shard.UnfinishedName(job.Out, 0, 2))).Close()
	_, err := job.shard(0, 2).Run(t.Context())
	wantError(t, err, "in use by another run")
}
