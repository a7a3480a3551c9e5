package tiling

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"example.com/exactpath/internal/app/budget"
	"example.com/exactpath/internal/app/inputs"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/sys/digest"
)

// Recall returns c with the input and the options that a recipe came from.
func Recall(ctx context.Context, c option.Command, made *shard.Recipe) (option.Command, error) {
	c.In = cmp.Or(c.In, string(made.Source.Path))
	switch sum, err := inputs.Digest(ctx, c.In); {
	case err != nil:
		return c, fmt.Errorf("merging needs the shards' input for its metadata; if it has moved, give it as -in: %w", err)
	case sum != made.Source.SHA256:
		return c, fmt.Errorf("the shards of %s came from another input than %s now holds", c.Out, c.In)
	}
	if mask := made.Flags.Mask; mask != nil {
		if sum, err := digest.File(ctx, string(mask.Path)); err != nil || sum != mask.SHA256 {
			return c, fmt.Errorf("merging needs the shards' mask %s, which has moved or changed", mask.Path)
		}
	}
	return made.Apply(c)
}

// Merge writes the output from a whole set of shards, and removes them.
func (s Solver) Merge(ctx context.Context, set *shard.Set) error {
	f := s.File
	if len(f.Selected()) != len(set.Recipe.Groups) {
		return fmt.Errorf("the shards of %s came from a version that read %s differently", f.Out, f.In)
	}
	if !set.Recipe.ShiftedMosaic {
		f.UnshiftMosaic()
	}
	stage := budget.Writing(f)
	if set.Recipe.HoldsGuide() {
		stage = max(stage, budget.Refining(f))
	}
	if err := cmp.Or(set.Verify(ctx, s.layout()), budget.Require(f, budget.Tiling(f)+stage)); err != nil {
		return err
	}
	s.Tally.AddShards(&set.Recipe, set.Files...)
	if err := s.write(ctx, set.Files...); err != nil {
		return err
	}
	for _, file := range set.Files {
		if err := os.Remove(file.Name); err != nil {
			f.Note(err.Error())
		}
	}
	return nil
}
