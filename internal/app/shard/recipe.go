package shard

import (
	"cmp"
	"fmt"
	"image"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/tvpath"
)

// Keep stores the options of a command that change the result, in a recipe that has its groups and its mask.
// Those that [Flags] has a field for go there, and all others in More.
func (r *Recipe) Keep(c option.Command) {
	s := c.Settings()
	r.Suggested, r.Sigma, r.Rules, r.More = c.Rho == nil, c.Sigma, 3, nil
	r.Flags = Flags{
		Page: c.Page, Color: string(c.Color), Depth: uint8(c.Depth), Noise: string(cmp.Or(c.Noise, tvpath.Gaussian)),
		Offset: s.Offset, Gain: c.Gain, OffsetGiven: c.Offset != nil, HotPixels: c.HotPixels, Axes: c.Axes, HDUs: c.HDU, Bayer: c.Bayer,
		Mask: r.Flags.Mask, Quality: c.Quality, Refine: c.Refine, Volume: c.Volume, ZWeight: c.ZWeight,
	}
	r.Flags.Crop.Min, r.Flags.Crop.Max = Point(c.Crop.Min), Point(c.Crop.Max)
	if value, err := strconv.ParseFloat(c.NoData, 64); err == nil {
		r.Flags.NoData = &value
	}
	for i := 0; len(c.Rho) > 1 && i < len(c.Rho); i++ {
		if r.Flags.Rhos = append(r.Flags.Rhos, &c.Rho[i]); math.IsNaN(c.Rho[i]) {
			r.Flags.Rhos[i] = nil
		}
	}
	kept, _ := r.Apply(option.Command{}) // which fails only for More
	r.More = values(c)
	held := values(kept)
	maps.DeleteFunc(r.More, func(name, value string) bool { return held[name] == value })
}

// HoldsGuide reports whether the samples are still to be refined, as formats 1 and 2 left them.
func (r *Recipe) HoldsGuide() bool { return r.Flags.Refine && !r.Refined }

// FilledByEarlierRule reports whether hot pixels were told as earlier releases told them.
func (r *Recipe) FilledByEarlierRule() bool { return r.Flags.HotPixels && r.Rules < 3 }

// filling says how hot pixels were filled. Where none was, the rule makes no difference.
func (r *Recipe) filling() string {
	switch {
	case !slices.ContainsFunc(r.Groups, func(g Group) bool { return g.Mended > 0 }):
		return "none"
	case r.FilledByEarlierRule():
		return "some, by the rule of an earlier release"
	}
	return "some"
}

// values returns those of the options that change the result, by name.
func values(c option.Command) map[string]string {
	all := map[string]string{}
	for _, row := range c.Rows(option.Result) {
		if row.Portable() != "" {
			all[row.Name] = row.Portable()
		}
	}
	return all
}

// Apply gives a command, which has none of them, the options that Keep stored.
func (r *Recipe) Apply(c option.Command) (option.Command, error) {
	f := r.Flags
	c.Page, c.Depth, c.Crop = f.Page, imgio.Sample(f.Depth), image.Rect(f.Crop.Min.X, f.Crop.Min.Y, f.Crop.Max.X, f.Crop.Max.Y)
	c.Color, c.Noise, c.Gain, c.Sigma, c.HotPixels = tvpath.Color(f.Color), tvpath.Noise(f.Noise), f.Gain, r.Sigma, f.HotPixels
	c.Axes, c.HDU, c.Bayer, c.Quality, c.FirstRules = f.Axes, f.HDUs, f.Bayer, f.Quality, r.Rules == 0
	c.Refine, c.Volume, c.ZWeight, c.SecondRules = f.Refine, f.Volume, f.ZWeight, r.Rules == 1
	if f.OffsetGiven || f.Offset != 0 {
		c.Offset = &f.Offset
	}
	if f.NoData != nil {
		c.NoData = fmt.Sprint(*f.NoData)
	}
	if f.Mask != nil {
		c.Mask = string(f.Mask.Path)
	}
	for _, rho := range f.Rhos {
		c.Rho = append(c.Rho, *cmp.Or(rho, new(math.NaN())))
	}
	if !r.Suggested && c.Rho == nil {
		c.Rho = []float64{r.Groups[0].Rho}
	}
	rows := c.Rows(option.Result)
	for name, value := range r.More {
		i := slices.IndexFunc(rows, func(row option.Row) bool { return row.Name == name })
		if i < 0 {
			return c, fmt.Errorf("came from a later version, with -%s", name)
		}
		if err := rows[i].Set(value); err != nil {
			return c, fmt.Errorf("has %w", err)
		}
	}
	if err := c.Check(); err != nil {
		return c, fmt.Errorf("has flags that cannot be: %s", err.Error()) // which are no fault of this command line
	}
	return c, nil
}

// traits lists what shards of one image must share, each in words.
func (r *Recipe) traits() [][2]string {
	traits := [][2]string{{"the number of shards", fmt.Sprint(r.Shards)}}
	c, _ := r.Apply(option.Command{}) // reading the recipe has seen its error
	for _, row := range c.Rows(option.Pixels) {
		value := cmp.Or(row.Portable(), "unset")
		if row.Arg == "" {
			value = cmp.Or(row.Text(), "false")
		} else if row.Name == "mask" && r.Flags.Mask != nil { // which may have another name on another node
			value = fmt.Sprintf("that of SHA-256 %.16s", r.Flags.Mask.SHA256)
		}
		traits = append(traits, [2]string{"-" + row.Name, value})
	}
	var rhos, filters, laws []string
	var shifts, weights []float64
	missing := 0
	for _, g := range r.Groups {
		shifts, missing = append(shifts, g.Noise.Shift), missing+g.Missing
		weights = append(weights, g.ZWeights...)
		rhos = append(rhos, strings.Trim(fmt.Sprint(g.PlaneRhos), "[]"))
		if n := g.Noise; n.Law != "" {
			laws = append(laws, fmt.Sprintf("σ %.6g, %g looks, floor %g", n.Sigma, n.Looks, n.Floor))
		}
		for _, filter := range g.Filters { // the last digits may differ between processors
			filters = append(filters, fmt.Sprintf("%.6g and %.6g", filter.Sigma, filter.Strength))
		}
	}
	return append(traits, [][2]string{
		{"-offset", fmt.Sprint(r.Flags.Offset)},
		{"-z-weight", strings.Trim(fmt.Sprint(weights), "[]")},
		{"the number of missing samples", fmt.Sprint(missing)},
		{"whether the Bayer pattern follows the header's offsets", fmt.Sprint(r.ShiftedMosaic)},
		{"the shift of the offset", fmt.Sprint(shifts)},
		{"the level of the noise", strings.Join(laws, "; ")},
		{"-rho", strings.Join(rhos, "; ")},
		{"the noise level and strength of -refine", strings.Join(filters, "; ")},
	}...)
}

// answers reports whether r came from the input and the options of request, whatever it found for itself.
func (r *Recipe) answers(request Recipe) bool {
	if !slices.EqualFunc(r.Groups, request.Groups, func(a, b Group) bool {
		return a.Missing == b.Missing && len(a.PlaneRhos) == len(b.PlaneRhos) && len(a.Filters) == len(b.Filters)
	}) || r.filling() != request.filling() {
		return false
	}
	asked, err := request.Apply(option.Command{})
	made, _ := r.Apply(option.Command{})
	if r.Rules < 2 {
		asked.ReadNoise, asked.Tol = made.ReadNoise, made.Tol
	}
	if r.Rules == 0 { // the first release kept none of these, nor whether ρ was given
		asked.Sigma, asked.Gain, asked.Offset = made.Sigma, made.Gain, made.Offset
		if asked.Rho == nil {
			made.Rho = nil
		}
	}
	request.Groups, request.Refined = r.Groups, r.Refined
	return err == nil && r.differs(&request) == "" && slices.Equal(asked.Args(option.Level), made.Args(option.Level))
}

// differs says how r departs from want, or returns "" if their shards fit together.
func (r *Recipe) differs(want *Recipe) string {
	if r.Source.SHA256 != want.Source.SHA256 {
		return fmt.Sprintf("came from another input (%s, with SHA-256 %.8s, not %.8s)",
			r.Source.Path, r.Source.SHA256, want.Source.SHA256)
	}
	switch {
	case r.HoldsGuide() && want.Refined:
		return "is not refined, as an earlier release wrote it, and the others are: remove it, and run it again"
	case r.Refined && want.HoldsGuide():
		return "is refined, and the others are not, as an earlier release wrote them: remove those, and run them again"
	}
	if r.Flags.HotPixels && want.Flags.HotPixels && r.FilledByEarlierRule() != want.FilledByEarlierRule() && r.filling() != want.filling() {
		return "has other hot pixels filled than the others, as an earlier release told them by another rule: remove that release's shards, and run them again"
	}
	wanted := want.traits()
	for i, trait := range r.traits() {
		if trait != wanted[i] {
			return fmt.Sprintf("came from other flags (%s was %s, not %s)", trait[0], trait[1], wanted[i][1])
		}
	}
	return ""
}
