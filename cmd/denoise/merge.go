package main

import (
	"context"

	"example.com/exactpath/internal/app/job"
	"example.com/exactpath/internal/app/option"
)

const mergeExamples = `Example:
  denoise -in big.tif -out clean.tif -shard 0/2
  denoise -in big.tif -out clean.tif -shard 1/2
  denoise merge -out clean.tif

merge joins the shards of one image, and then removes them. It names any that
are missing, damaged or from other flags.
`

// merge is the subcommand that joins shards.
func merge(ctx context.Context, c option.Command, out *console) error {
	if err := c.CheckMerge(); err != nil {
		return err
	}
	out.attach(&c)
	limitResources(&c.Options)
	return out.finish(job.Job{Command: c}.Merge(ctx))
}
