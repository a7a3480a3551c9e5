package picture

import (
	"context"
	"fmt"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/inputs"
	"example.com/exactpath/internal/app/option"
)

// IsOneVolume reports whether the many files of a command are the slices of one volume, and no batch of volumes.
func IsOneVolume(ctx context.Context, c option.Command) bool {
	options := readOptions(&c)
	options.HDUs, options.Series = c.HDU, c.Series
	return c.ReadsSlices() && (c.Out != "" && !c.WritesSlices() || inputs.AreSlices(ctx, c.In, options))
}

func (f *File) openSlices(ctx context.Context, options imgio.ReadOptions) error {
	if !f.Volume {
		return fmt.Errorf("%s: many files make one image only under -volume", f.In)
	}
	if l, err := inputs.List(f.In); err == nil && imgio.IsSeries(l.Files) { // whose names say nothing of their order
		if f.Reader, err = imgio.OpenSlices(ctx, f.In, l.Files, options); err == nil {
			f.Slices = f.Reader.Files()
		}
		return err
	}
	found, doubt, err := inputs.Slices(f.In)
	if err != nil {
		return err
	}
	if f.Slices = found.Files; doubt != "" {
		f.Warnf("%s", doubt)
	}
	if note := found.Note(f.In); note != "" {
		f.Notes = append(f.Notes, note)
	}
	f.Reader, err = imgio.OpenSlices(ctx, f.In, f.Slices, options)
	return err
}

// SliceOutputs describes the pages of the k-th of Slices, as they are written to a file of their own.
func (f *File) SliceOutputs(k int) []imgio.Page {
	pages := f.Reader.SlicePages(k)
	for i, stored := range pages {
		own := *f.All[k*len(pages)+i]
		own.Stored = stored
		_ = own.addNoData() // which the page of the stack has passed
		pages[i] = own.Output()
	}
	return pages
}
