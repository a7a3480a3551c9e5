package job

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"os"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/sys/digest"
	"example.com/exactpath/tvpath"
)

// Merge takes the last steps, write and report, of the job whose shards lie beside
// j.Out, and then removes them. Otherwise its error names each shard that is
// missing, damaged or foreign, and nothing changes. Of the other fields it heeds
// In, Format, Version, Progress and the resources.
func (j Job) Merge(ctx context.Context) (*Report, error) {
	set, err := shard.Find(j.Out)
	if err != nil {
		return nil, err
	}
	r, err := j.reopen(ctx, &set.Recipe)
	if refusal := set.Refusal(); err != nil && refusal != nil {
		return nil, fmt.Errorf("%w; %w", refusal, err)
	} else if err != nil {
		return nil, err
	}
	defer r.close()
	if len(r.channels()) != len(set.Recipe.Groups) {
		return nil, fmt.Errorf("the shards of %s came from a version that read %s differently", r.Out, r.In)
	}
	if err := cmp.Or(set.Verify(ctx, r.layout()), r.require(r.tilingBytes()+r.writingBytes())); err != nil {
		return nil, err
	}
	r.tallyShards(&set.Recipe, set.Files...)
	if err := r.write(ctx, r.fromShards(set.Files...)); err != nil {
		return nil, err
	}
	for _, file := range set.Files {
		if err := os.Remove(file.Name); err != nil {
			r.report.note(err.Error())
		}
	}
	return r.finishReport(), nil
}

// reopen opens the job that a recipe came from.
func (j Job) reopen(ctx context.Context, made *shard.Recipe) (*run, error) {
	j.In = cmp.Or(j.In, string(made.Source.Path))
	switch sum, err := digest.File(ctx, j.In); {
	case err != nil:
		return nil, fmt.Errorf("merging needs the shards' input for its metadata; if it has moved, give it as -in: %w", err)
	case sum != made.Source.SHA256:
		return nil, fmt.Errorf("the shards of %s came from another input than %s now holds", j.Out, j.In)
	}
	f, s := made.Flags, &j.Settings
	j.Page, j.Depth, j.Crop = f.Page, imgio.Sample(f.Depth), image.Rect(f.Crop.Min.X, f.Crop.Min.Y, f.Crop.Max.X, f.Crop.Max.Y)
	s.Color, s.Noise, s.Offset, s.Gain = tvpath.Color(f.Color), tvpath.Noise(f.Noise), f.Offset, f.Gain
	s.Sigma, j.OffsetGiven, j.HotPixels = made.Sigma, f.OffsetGiven, f.HotPixels
	s.Refine, j.Volume, s.ZWeight = f.Refine, f.Volume, f.ZWeight
	j.Axes, j.HDUs, j.Bayer, j.NoData, j.Quality, j.firstRules = f.Axes, f.HDUs, f.Bayer, f.NoData, f.Quality, made.Rules == 0
	for _, rho := range f.Rhos {
		j.Rhos = append(j.Rhos, *cmp.Or(rho, new(math.NaN())))
	}
	if !made.Suggested && j.Rhos == nil {
		j.Rho = &made.Groups[0].Rho
	}
	if f.Mask != nil {
		j.Mask = string(f.Mask.Path)
		if sum, err := digest.File(ctx, j.Mask); err != nil || sum != f.Mask.SHA256 {
			return nil, fmt.Errorf("merging needs the shards' mask %s, which has moved or changed", j.Mask)
		}
	}
	return j.open(ctx)
}

// shardFlags returns what reopen needs of the options.
func (o Options) shardFlags() shard.Flags {
	s := o.Settings
	f := shard.Flags{
		Page: o.Page, Depth: uint8(o.Depth), OffsetGiven: o.OffsetGiven, HotPixels: o.HotPixels,
		Color: string(s.Color), Noise: string(cmp.Or(s.Noise, tvpath.Gaussian)), Offset: s.Offset, Gain: s.Gain,
		Axes: o.Axes, HDUs: o.HDUs, Bayer: o.Bayer, NoData: o.NoData, Quality: o.Quality, Refine: s.Refine,
		Volume: o.Volume, ZWeight: s.ZWeight,
	}
	for _, rho := range o.Rhos {
		if f.Rhos = append(f.Rhos, &rho); math.IsNaN(rho) {
			f.Rhos[len(f.Rhos)-1] = nil
		}
	}
	f.Crop.Min, f.Crop.Max = shard.Point(o.Crop.Min), shard.Point(o.Crop.Max)
	return f
}
