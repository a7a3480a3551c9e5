package tiles

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

// MergeJob is an output whose shards are to be joined.
type MergeJob struct {
	Out    string
	Format imgio.Format
	// In is the shards' input, which gives the metadata and alpha. Default: where they found it.
	In string
	// Budget is as for [Job].
	Budget   int64
	Threads  int
	Progress func(tvpath.Progress)
}

// Merge writes the output from its shards, and then removes them. Otherwise its
// error names each shard that is missing, damaged or foreign, and nothing changes.
func Merge(ctx context.Context, job MergeJob) (*Report, error) {
	defer limitMemory(job.Budget)()
	set, err := findShards(job.Out)
	if err != nil {
		return nil, err
	}
	if len(set.shards) == 0 {
		return nil, set.refusal()
	}
	r, err := reopen(ctx, job, set.recipe)
	if refusal := set.refusal(); err != nil && refusal != nil {
		return nil, fmt.Errorf("%w; %w", refusal, err)
	} else if err != nil {
		return nil, err
	}
	defer r.Input.Close()

	var sum tally
	for _, shard := range set.shards {
		if err := shard.verify(ctx, r.layout, 0); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			set.blame(shard.name, err.Error())
		}
		sum.add(shard.tally)
	}
	if err := set.refusal(); err != nil {
		return nil, err
	}
	report := r.report(job.Out, sum, 0)
	if err := r.writeOutput(ctx, set.shards, report); err != nil {
		return nil, err
	}
	for _, shard := range set.shards {
		if err := os.Remove(shard.name); err != nil {
			report.Notes = append(report.Notes, err.Error())
		}
	}
	return report, nil
}

// reopen returns the run that the shards belong to. The caller closes its input.
func reopen(ctx context.Context, job MergeJob, made recipe) (*run, error) {
	in := cmp.Or(job.In, string(made.Source.Path))
	found, err := identify(ctx, in)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, fmt.Errorf("merging needs the shards' input for its metadata; if it has moved, give it as -in: %w", err)
	case found.SHA256 != made.Source.SHA256:
		return nil, fmt.Errorf("the shards of %s came from another input than %s now holds", job.Out, in)
	}
	input, err := imgio.Open(ctx, in, imgio.ReadOptions{MaxMemory: job.Budget, Threads: job.Threads})
	if err != nil {
		return nil, err
	}
	r := &run{recipe: made, Job: Job{
		Input: input, In: in, Out: job.Out, Format: job.Format, Budget: job.Budget,
		Settings: tvpath.Settings{Threads: job.Threads, Progress: job.Progress},
	}}
	if err := r.checkMerge(); err != nil {
		input.Close()
		return nil, err
	}
	return r, nil
}

func (r *run) checkMerge() (err error) {
	if r.layout, err = newLayout(r.Input, r.Flags); err != nil {
		return r.named(err)
	}
	if len(r.grouped()) != len(r.Groups) {
		return fmt.Errorf("the shards of %s came from a version that read %s differently", r.Out, r.In)
	}
	return cmp.Or(r.checkOutput(), r.require(r.heldBytes()+r.writingBytes()))
}

// shardSet is the shard files beside an output.
type shardSet struct {
	out string
	// recipe is the one that most files share, and shards holds those, in order.
	recipe recipe
	shards []*shardFile
	faults []string
}

func findShards(out string) (*shardSet, error) {
	folder, base := filepath.Split(out)
	entries, err := os.ReadDir(cmp.Or(folder, "."))
	if err != nil {
		return nil, err
	}
	set := &shardSet{out: out}
	var files []*shardFile
	present := map[int][]int{} // the shards' numbers, by their count
	for _, entry := range entries {
		var index, count int
		_, err := fmt.Sscanf(strings.TrimPrefix(entry.Name(), base), ".shard-%d-of-%d", &index, &count)
		if err != nil || index < 0 || index >= count || entry.Name() != shardName(base, index, count) {
			continue
		}
		name := folder + entry.Name()
		present[count] = append(present[count], index)
		switch f, err := readShard(name); {
		case err != nil:
			set.blame(name, err.Error())
		case f.Shard != index || f.Shards != count:
			set.blame(name, fmt.Sprintf("holds shard %d of %d", f.Shard, f.Shards))
		default:
			files = append(files, f)
		}
	}
	if len(present) == 0 {
		return nil, fmt.Errorf("cannot merge %s: all its shards are missing: there is no file %s.shard-I-of-N", out, out)
	}
	if len(files) > 0 {
		set.sort(files)
		set.findMissing(present[set.recipe.Shards])
	}
	return set, nil
}

// sort keeps the files of the commonest recipe, and blames the others.
func (s *shardSet) sort(files []*shardFile) {
	slices.SortStableFunc(files, func(a, b *shardFile) int { return a.Shard - b.Shard })
	key := func(f *shardFile) string { return fmt.Sprint(f.Source.SHA256, f.traits()) }
	votes := map[string]int{}
	for _, f := range files {
		votes[key(f)]++
	}
	s.recipe = slices.MaxFunc(files, func(a, b *shardFile) int { return votes[key(a)] - votes[key(b)] }).recipe
	for _, f := range files {
		if difference := f.differs(&s.recipe); difference != "" {
			s.blame(f.name, difference)
		} else {
			s.shards = append(s.shards, f)
		}
	}
}

// findMissing lists shards in the form that sbatch takes for --array.
func (s *shardSet) findMissing(present []int) {
	count := s.recipe.Shards
	missing := count - len(present)
	slices.Sort(present)
	var ranges []string
	first := 0
	for _, end := range append(present, count) {
		if end == first+1 {
			ranges = append(ranges, fmt.Sprint(first))
		} else if end > first {
			ranges = append(ranges, fmt.Sprintf("%d-%d", first, end-1))
		}
		first = end + 1
	}
	if missing == 1 {
		s.faults = append(s.faults, fmt.Sprintf("shard %s of %d is missing", ranges[0], count))
	} else if missing > 1 {
		s.faults = append(s.faults, fmt.Sprintf("shards %s of %d are missing", strings.Join(ranges, ","), count))
	}
}

func (s *shardSet) blame(name, fault string) {
	s.faults = append(s.faults, filepath.Base(name)+" "+fault)
}

// refusal returns nil if there is no fault.
func (s *shardSet) refusal() error {
	if len(s.faults) == 0 {
		return nil
	}
	return fmt.Errorf("cannot merge %s: %s", s.out, strings.Join(s.faults, "; "))
}
