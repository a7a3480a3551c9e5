package job

import (
	"bytes"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/shard"
)

func TestMergeNamesEveryFault(t *testing.T) {
	job := plainJob(t, 1)
	_, err := mergeOf(job).Merge(t.Context())
	wantError(t, err, "all its shards are missing")

	shardAll(t, job, 12, 0, 1, 2, 3, 9)
	otherRho, otherDepth, otherInput := job, job, plainJob(t, 2)
	otherRho.Rho, otherDepth.Depth, otherInput.Out = []float64{0.5}, imgio.Uint8, job.Out
	shardAll(t, otherRho, 12, 4)
	shardAll(t, otherDepth, 12, 5)
	shardAll(t, otherInput, 12, 11)
	shardAll(t, job, 2, 1)
	edit := func(index, at int) {
		data := must(os.ReadFile(shard.Name(job.Out, index, 12)))
		data[(at+len(data))%len(data)] ^= 4
		if err := os.WriteFile(shard.Name(job.Out, index, 12), data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	edit(1, -1)
	edit(9, len("exactpath shard\n"))

	before := beside(job)
	_, err = mergeOf(job).Merge(t.Context())
	wantError(t, err,
		"shards 6-8,10 of 12 are missing",
		"shard-1-of-12 is cut off or damaged",
		"shard-9-of-12 has format 7",
		"shard-4-of-12 came from other flags (-rho was 0.5, not 0.03)",
		"shard-5-of-12 came from other flags (-depth was 8, not unset)",
		"shard-11-of-12 came from another input",
		"shard-1-of-2 came from other flags (the number of shards was 2, not 12)")
	if beside(job) != before {
		t.Errorf("the files changed to %s", beside(job))
	}
}

func TestMergeRefusesARenamedShard(t *testing.T) {
	job := plainJob(t, 1)
	shardAll(t, job, 2, 0)
	if err := os.Link(shard.Name(job.Out, 0, 2), shard.Name(job.Out, 1, 2)); err != nil {
		t.Fatal(err)
	}
	_, err := mergeOf(job).Merge(t.Context())
	wantError(t, err, "shard-1-of-2 holds shard 0 of 2")
}

func TestMergeChecksTheInput(t *testing.T) {
	job := plainJob(t, 1)
	shardAll(t, job, 2, 0, 1)
	moved := filepath.Join(t.TempDir(), "moved.npy")
	if err := os.Rename(job.In, moved); err != nil {
		t.Fatal(err)
	}
	merge := mergeOf(job)
	_, err := merge.Merge(t.Context())
	wantError(t, err, "give it as -in")
	merge.In = plainJob(t, 2).In
	_, err = merge.Merge(t.Context())
	wantError(t, err, "another input")
	merge.In = moved
	must(merge.Merge(t.Context()))
}

func TestMergeKeepsMetadata(t *testing.T) {
	var header bytes.Buffer
	for _, card := range [][2]string{
		{"SIMPLE", "T"}, {"BITPIX", "8"}, {"NAXIS", "2"}, {"NAXIS1", "48"}, {"NAXIS2", "60"},
		{"EXPTIME", "1234.5"}, {"CRPIX1", "1000.5"},
	} {
		fmt.Fprintf(&header, "%-8s= %20s%50s", card[0], card[1], "")
	}
	data := fmt.Appendf(nil, "%-2880s%s", header.String()+"END", bytes.Repeat([]byte("noise"), 576))
	in := filepath.Join(t.TempDir(), "sky.fits")
	if err := os.WriteFile(in, data, 0o666); err != nil {
		t.Fatal(err)
	}
	job := jobFor(t, in)
	job.Rho, job.Crop = []float64{0.01}, image.Rect(7, 0, 40, 60)
	shardAll(t, job, 2, 0, 1)
	must(mergeOf(job).Merge(t.Context()))
	for _, value := range []string{"1234.5", "993.5"} {
		if !bytes.Contains(must(os.ReadFile(job.Out))[:2880], []byte(value)) {
			t.Errorf("the header lacks %s", value)
		}
	}
}

// A shard that is not whole is an error, never a panic or a wrong image.
func FuzzShardFile(f *testing.F) {
	f.Add(0, byte(1), 0)
	f.Add(24, byte(9), 0)
	f.Add(700, byte(0), 3)
	f.Fuzz(func(t *testing.T, at int, flip byte, cut int) {
		job := plainJob(t, 1)
		name := must(job.shard(0, 1).Run(t.Context())).Output
		whole := must(os.ReadFile(name))
		data := bytes.Clone(whole)
		data[uint(at)%uint(len(data))] ^= flip
		data = data[:len(data)-int(uint(cut)%uint(len(data)))]
		if err := os.WriteFile(name, data, 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := mergeOf(job).Merge(t.Context()); (err == nil) != bytes.Equal(data, whole) {
			t.Errorf("byte %d flipped by %d and %d cut: %v", at, flip, cut, err)
		}
	})
}
