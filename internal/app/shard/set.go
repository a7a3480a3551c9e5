package shard

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Set is the shard files beside an output.
type Set struct {
	// Recipe is the one that most files share, and Files holds those, in order.
	Recipe Recipe
	Files  []*File

	out    string
	faults []string
}

// Verify reads every file, and returns the refusal.
func (s *Set) Verify(ctx context.Context, l Layout) error {
	for _, f := range s.Files {
		if err := f.verify(ctx, l, 0); err != nil {
			s.blame(f.Name, err.Error())
		}
	}
	return cmp.Or(ctx.Err(), s.Refusal())
}

// Find returns the shards of out, if there is any that can be read.
func Find(out string) (*Set, error) {
	folder, base := filepath.Split(out)
	entries, err := os.ReadDir(cmp.Or(folder, "."))
	if err != nil {
		return nil, err
	}
	set := &Set{out: out}
	var files []*File
	present := map[int][]int{} // the shards' numbers, by their count
	for _, entry := range entries {
		var index, count int
		_, err := fmt.Sscanf(strings.TrimPrefix(entry.Name(), base), ".shard-%d-of-%d", &index, &count)
		if err != nil || index < 0 || index >= count || entry.Name() != Name(base, index, count) {
			continue
		}
		name := folder + entry.Name()
		present[count] = append(present[count], index)
		switch f, err := open(name); {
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
	if len(files) == 0 {
		return nil, set.Refusal()
	}
	set.sort(files)
	set.findMissing(present[set.Recipe.Shards])
	return set, nil
}

// sort keeps the files of the commonest recipe, and blames the others.
func (s *Set) sort(files []*File) {
	slices.SortStableFunc(files, func(a, b *File) int { return a.Shard - b.Shard })
	key := func(f *File) string { return fmt.Sprint(f.Source.SHA256, f.Refined, f.traits()) }
	votes := map[string]int{}
	for _, f := range files {
		votes[key(f)]++
	}
	s.Recipe = slices.MaxFunc(files, func(a, b *File) int { return votes[key(a)] - votes[key(b)] }).Recipe
	for _, f := range files {
		if difference := f.differs(&s.Recipe); difference != "" {
			s.blame(f.Name, difference)
		} else {
			s.Files = append(s.Files, f)
		}
	}
}

// findMissing lists shards in the form that sbatch takes for --array.
func (s *Set) findMissing(present []int) {
	count := s.Recipe.Shards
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

func (s *Set) blame(name, fault string) {
	s.faults = append(s.faults, filepath.Base(name)+" "+fault)
}

// Refusal names each shard that is missing, damaged or foreign, or is nil.
func (s *Set) Refusal() error {
	if len(s.faults) == 0 {
		return nil
	}
	return fmt.Errorf("cannot merge %s: %s", s.out, strings.Join(s.faults, "; "))
}
