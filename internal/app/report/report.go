// Package report sums the fits of a job, and puts its counts and its status into words.
package report

import (
	"cmp"
	"slices"

	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

// Report describes a finished job. Its JSON form is what -json prints, and
// docs/denoise.md defines its fields.
type Report struct {
	Input     string   `json:"input,omitempty"`
	Output    string   `json:"output,omitempty"`
	Snapshots string   `json:"snapshots,omitempty"`
	Frames    int      `json:"frames,omitempty"`
	Rows      int      `json:"rows,omitempty"`
	Cols      int      `json:"cols,omitempty"`
	Pages     int      `json:"pages,omitempty"`
	Axes      string   `json:"axes,omitempty"`
	Bayer     string   `json:"bayer,omitempty"`
	HDUs      []string `json:"hdus,omitempty"`
	Slices    int      `json:"slices,omitempty"`

	Method  tvpath.Method  `json:"method"`
	Jump    bool           `json:"jump,omitempty"`
	Penalty tvpath.Penalty `json:"penalty,omitempty"`
	Refined bool           `json:"refined,omitempty"`
	Noise   tvpath.Noise   `json:"noise,omitempty"`

	// Channel is the first stack channel. StackChannels lists them if there are more.
	Channel
	StackChannels []Channel `json:"stack_channels,omitempty"`
	SuggestedRho  *Number   `json:"suggested_rho,omitempty"`

	DF         Number        `json:"df"`
	Objective  Number        `json:"objective"`
	Gap        Number        `json:"gap"`
	Status     tvpath.Status `json:"status"`
	Seconds    float64       `json:"seconds"`
	Iterations int           `json:"iterations"`
	Kinks      *int          `json:"kinks,omitempty"`

	*Stripes
	*Tiling
	*Proof

	Missing   int     `json:"missing"`
	Clamped   int     `json:"clamped"`
	Clipped   int64   `json:"clipped"`
	HotPixels *int    `json:"hot_pixels,omitempty"`
	LightLost *Number `json:"light_lost,omitempty"`
	PSNR      *Number `json:"psnr,omitempty"`
	SSIM      *Number `json:"ssim,omitempty"`

	// Notes are worth knowing. Warnings say that the result falls short.
	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Skipped says that an earlier run did the work, and made this report.
	Skipped bool `json:"skipped,omitempty"`
}

// Channel holds what the pages of one stack channel share.
type Channel struct {
	Name      string   `json:"name,omitempty"`
	Rho       Number   `json:"rho"`
	PlaneRhos []Number `json:"plane_rhos,omitempty"`
	ZWeight   *Number  `json:"z_weight,omitempty"`
	Sigma     Number   `json:"sigma"`
	Gain      Number   `json:"gain,omitempty"` // in stored units, like the rest
	Looks     Number   `json:"looks,omitempty"`

	StoredSigma Number  `json:"stored_sigma"`
	StoredRho   *Number `json:"stored_rho,omitempty"` // under counts and speckle, ρ has no unit
	Offset      *Number `json:"offset,omitempty"`
	ReadNoise   *Number `json:"read_noise,omitempty"`

	// FileRho and FileSigma are as -units file takes them, and RhoScale takes any other ρ there.
	// A report that an earlier release recorded has none of them.
	FileRho   *Number `json:"file_rho,omitempty"`
	FileSigma *Number `json:"file_sigma,omitempty"`
	RhoScale  Number  `json:"rho_scale,omitempty"`
	Unit      string  `json:"unit,omitempty"`
}

// Tiling describes a solve in tiles.
type Tiling struct {
	Tiles  int `json:"tiles"`
	Margin int `json:"margin"`
}

// Proof describes a result that may not be exact: one in tiles, or one that is proved to a level.
type Proof struct {
	// No sample is further than Bound from the minimiser's. Tolerance is the bound aimed for.
	Bound     Number `json:"bound"`
	Tolerance Number `json:"tolerance"`
}

// Number is a float64 that is null in JSON where it is not finite.
type Number = viewer.Number

// NewTally starts the report of a job on a file.
func NewTally(f *picture.File) *Tally {
	p := f.Pages[0]
	t := &Tally{file: f, channels: map[int]channelFit{}, Draft: Report{
		Input: f.In, Output: f.Out, Snapshots: f.Snapshots, Rows: p.Area.Dy(), Cols: p.Area.Dx(), Pages: len(f.Pages),
		Axes: p.Stored.Layout().Letters(), Bayer: p.Mosaic, Slices: len(p.Joined), Refined: f.Refine,
		Method: cmp.Or(f.Method, tvpath.TV), Penalty: cmp.Or(f.Penalty, tvpath.Anisotropic), Noise: cmp.Or(f.Noise, tvpath.Gaussian),
	}}
	for _, p := range f.Pages {
		if name := p.Stored.Name(); name != "" && !slices.Contains(t.Draft.HDUs, name) {
			t.Draft.HDUs = append(t.Draft.HDUs, name)
		}
	}
	RemarkOnOptions(f)
	return t
}

// Report finishes it.
func (t *Tally) Report() *Report {
	f, r := t.file, &t.Draft
	t.fill(r)
	if r.Jump = f.Jump; f.Engine().Kinks {
		r.Kinks = new(t.sum.Kinks)
	}
	if f.Rho == nil && r.SuggestedRho == nil {
		r.SuggestedRho = new(r.Rho)
	}
	if f.HotPixels {
		r.HotPixels = new(t.Filled)
	}
	t.reportStripes(r)
	t.remarkOnNoise()
	t.remarkOnVolume()
	t.remarkOnSamples()
	t.remarkOnOutput()
	t.remarkOnStatus()
	r.Notes, r.Warnings = f.Notes, f.Warnings
	return new(*r) // which holds on to no page
}
