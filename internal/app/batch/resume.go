package batch

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"example.com/exactpath/internal/app/job"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/internal/sys/digest"
	"example.com/exactpath/tvpath"
)

const (
	// recordFolder lies beside the outputs, and holds a record for each.
	recordFolder = ".denoise"
	recordFormat = 1
)

// record says how an output was made. It is written after the output and holds
// its digest, so a record that outlives its output matches nothing.
type record struct {
	Format int `json:"format"`
	// Recipe is the digest of the flags and of every file that was read.
	Recipe string         `json:"recipe"`
	Output string         `json:"output"`
	Report *report.Report `json:"report"`
}

// RunRecorded runs a job between two files, and records how the output was made.
// Under j.Resume, it skips a job whose output is still what a record says the
// same input and flags gave.
func RunRecorded(ctx context.Context, j job.Job) (*report.Report, error) {
	recipe, err := j.Digest(ctx)
	if err != nil {
		return j.Run(ctx) // which says best what is wrong with the files
	}
	if j.Resume {
		if made := finished(ctx, j.Out, recipe); made != nil {
			made.Input, made.Output, made.Skipped = j.In, j.Out, true
			return made, nil
		}
	}
	made, err := j.Run(ctx)
	if err != nil {
		return nil, err
	}
	// More memory, which is no part of the recipe, would give a better result.
	if made.Status == tvpath.MemoryLimit {
		return made, nil
	}
	if err := writeRecord(ctx, j.Out, recipe, made); err != nil {
		made.Warnings = append(made.Warnings, fmt.Sprintf("-resume will do this file again: %v", err))
	}
	return made, nil
}

// recordName digests the output's name, which may be too long to add an extension to.
func recordName(out string) string {
	sum := sha256.Sum256([]byte(filepath.Base(out)))
	return filepath.Join(filepath.Dir(out), recordFolder, fmt.Sprintf("%x.json", sum[:12]))
}

// finished returns the report of the run that made out by this recipe, or nil.
func finished(ctx context.Context, out, recipe string) *report.Report {
	var r record
	data, err := os.ReadFile(recordName(out))
	if err != nil || json.Unmarshal(data, &r) != nil || r.Format != recordFormat || r.Recipe != recipe {
		return nil
	}
	if sum, err := digest.File(ctx, out); err != nil || sum != r.Output {
		return nil
	}
	return r.Report
}

func writeRecord(ctx context.Context, out, recipe string, made *report.Report) error {
	sum, err := digest.File(ctx, out)
	if err != nil {
		return err
	}
	data, err := json.Marshal(record{Format: recordFormat, Recipe: recipe, Output: sum, Report: made})
	if err != nil {
		return err
	}
	name := recordName(out)
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	return atomicfile.WriteBytes(name, append(data, '\n'))
}
