package shard

import (
	"cmp"
	"fmt"
	"strings"

	"example.com/exactpath/imgio"
)

// traits lists what shards of one image must share, each in words.
func (r *Recipe) traits() [][2]string {
	f := r.Flags
	page, crop, depth, noData, mask := "unset", "unset", "unset", "unset", "unset"
	if f.NoData != nil {
		noData = fmt.Sprint(*f.NoData)
	}
	if f.Mask != nil {
		mask = fmt.Sprintf("that of SHA-256 %.16s", f.Mask.SHA256)
	}
	if f.Page != nil {
		page = fmt.Sprint(*f.Page)
	}
	if from, to := f.Crop.Min, f.Crop.Max; from != to {
		crop = fmt.Sprintf("%d,%d,%d,%d", from.X, from.Y, to.X-from.X, to.Y-from.Y)
	}
	if f.Depth != 0 {
		depth = imgio.Sample(f.Depth).String()
	}
	var rhos, filters []string
	var shifts, weights []float64
	missing := 0
	for _, g := range r.Groups {
		shifts, missing = append(shifts, g.Noise.Shift), missing+g.Missing
		weights = append(weights, g.ZWeights...)
		rhos = append(rhos, strings.Trim(fmt.Sprint(g.PlaneRhos), "[]"))
		for _, filter := range g.Filters { // the last digits may differ between processors
			filters = append(filters, fmt.Sprintf("%.6g and %.6g", filter.Sigma, filter.Strength))
		}
	}
	return [][2]string{
		{"the number of shards", fmt.Sprint(r.Shards)},
		{"-page", page},
		{"-crop", crop},
		{"-depth", depth},
		{"-color", cmp.Or(f.Color, "unset")},
		{"-noise", f.Noise},
		{"-offset", fmt.Sprint(f.Offset)},
		{"-hot-pixels", fmt.Sprint(f.HotPixels)},
		{"-axes", cmp.Or(f.Axes, "unset")},
		{"-hdu", cmp.Or(f.HDUs, "unset")},
		{"-bayer", cmp.Or(f.Bayer, "unset")},
		{"-nodata", noData},
		{"-mask", mask},
		{"-refine", fmt.Sprint(f.Refine)},
		{"-volume", fmt.Sprint(f.Volume)},
		{"-z-weight", strings.Trim(fmt.Sprint(weights), "[]")},
		{"-quality", fmt.Sprint(f.Quality)},
		{"the number of missing samples", fmt.Sprint(missing)},
		{"the shift of the offset", fmt.Sprint(shifts)},
		{"-rho", strings.Join(rhos, "; ")},
		{"the noise level and strength of -refine", strings.Join(filters, "; ")},
	}
}

// differs says how r departs from want, or returns "" if their shards fit together.
func (r *Recipe) differs(want *Recipe) string {
	if r.Source.SHA256 != want.Source.SHA256 {
		return fmt.Sprintf("came from another input (%s, with SHA-256 %.8s, not %.8s)",
			r.Source.Path, r.Source.SHA256, want.Source.SHA256)
	}
	wanted := want.traits()
	for i, trait := range r.traits() {
		if trait != wanted[i] {
			return fmt.Sprintf("came from other flags (%s was %s, not %s)", trait[0], trait[1], wanted[i][1])
		}
	}
	return ""
}
