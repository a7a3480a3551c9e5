package main

import (
	"context"

	"example.com/exactpath/cmd/internal/terminal"
	"example.com/exactpath/imgio"
)

const mergeExamples = `Example:
  denoise -in big.tif -out clean.tif -shard 0/2
  denoise -in big.tif -out clean.tif -shard 1/2
  denoise merge -out clean.tif

merge joins the shards of one image, and then removes them. It names any that
are missing, damaged or from other flags.
`

// merge is the subcommand that joins shards.
func merge(ctx context.Context, args []string, out *console) error {
	var c commandLine
	j := &c.job
	f := newFlagSet("denoise merge", mergeExamples)
	f.section("Files")
	f.value("out FILE", into(&j.Out, text), "the output that the shards were given")
	f.value("in FILE", into(&j.In, text), "the shards' input, if it has moved")
	f.value("format NAME", into(&j.Format, imgio.ParseFormat), "the output's format (default: that of its extension)")
	f.section("Resources")
	c.machineFlags(f)
	c.reportFlags(f)
	if err := f.parse(args, out.stdout); err != nil {
		return err
	}
	if err := j.ValidateMerge(); err != nil {
		return usageError{err}
	}
	j.Progress, j.Version = out.progress, terminal.Release()
	out.configure(c.json, c.quiet, j.Out)
	limitResources(&j.Settings)

	report, err := j.Merge(ctx)
	if err != nil {
		return err
	}
	out.report(report)
	return out.err
}
