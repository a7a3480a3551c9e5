// Package report sums the fits of a job, and puts its counts and its status into words.
package report

import (
	"cmp"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

// Report describes a finished job. Its JSON form is what -json prints, and
// docs/denoise.md defines its fields.
type Report struct {
	// Input, Output and Snapshots are the names as they were given.
	Input     string `json:"input,omitempty"`
	Output    string `json:"output,omitempty"`
	Snapshots string `json:"snapshots,omitempty"`
	// Frames counts the frames in Snapshots.
	Frames int `json:"frames,omitempty"`
	// Rows and Cols give the first page's size after any crop, and Pages counts the pages.
	Rows  int `json:"rows,omitempty"`
	Cols  int `json:"cols,omitempty"`
	Pages int `json:"pages,omitempty"`
	// Axes names the axes as they were read.
	Axes string `json:"axes,omitempty"`
	// Bayer is the mosaic's pattern in the output.
	Bayer string `json:"bayer,omitempty"`
	// HDUs names the FITS images that were denoised.
	HDUs []string `json:"hdus,omitempty"`
	// Slices counts the slices of the first volume.
	Slices int `json:"slices,omitempty"`

	// Method, Jump, Penalty, Refined and Noise give the model that was used.
	Method  tvpath.Method  `json:"method"`
	Jump    bool           `json:"jump,omitempty"`
	Penalty tvpath.Penalty `json:"penalty,omitempty"`
	Refined bool           `json:"refined,omitempty"`
	Noise   tvpath.Noise   `json:"noise,omitempty"`

	// Channel describes the first stack channel: the pages that show one dye or detector.
	Channel
	// StackChannels lists all stack channels, if there are several.
	StackChannels []Channel `json:"stack_channels,omitempty"`
	// SuggestedRho is set if a ρ was suggested.
	SuggestedRho *Number `json:"suggested_rho,omitempty"`

	// DF, Objective, Gap and Status are as in [tvpath.Fit], over all pages.
	DF        Number        `json:"df"`
	Objective Number        `json:"objective"`
	Gap       Number        `json:"gap"`
	Status    tvpath.Status `json:"status"`
	// Seconds is the time of the solve alone.
	Seconds float64 `json:"seconds"`
	// Iterations and Kinks count the solver's work. Kinks is set if the lasso followed them.
	Iterations int  `json:"iterations"`
	Kinks      *int `json:"kinks,omitempty"`

	// Stripes, Tiling and Proof are nil if they do not apply. Check that before you read their fields.
	*Stripes
	*Tiling
	*Proof

	// Missing counts the missing samples.
	Missing int `json:"missing"`
	// Clamped counts the samples below the offset, or under Rician noise and speckle below 0.
	Clamped int `json:"clamped"`
	// Clipped counts the result's samples that lay outside the output type's range.
	Clipped int64 `json:"clipped"`
	// HotPixels counts the samples that Options.HotPixels filled.
	HotPixels *int `json:"hot_pixels,omitempty"`
	// LightLost is the share of the light above the offset that a Poisson result lacks.
	LightLost *Number `json:"light_lost,omitempty"`
	// PSNR and SSIM score the result against Options.Reference.
	PSNR *Number `json:"psnr,omitempty"`
	SSIM *Number `json:"ssim,omitempty"`

	// Notes say what was guessed, changed or left out.
	Notes []string `json:"notes,omitempty"`
	// Warnings say where the result may fall short.
	Warnings []string `json:"warnings,omitempty"`
	// Skipped says that an earlier run did the work, and made this report.
	Skipped bool `json:"skipped,omitempty"`
}

// Channel holds what the pages of one stack channel share.
type Channel struct {
	// Name is the channel's name in the file.
	Name string `json:"name,omitempty"`
	// Rho is the ρ that was solved for, and PlaneRhos gives each plane's ρ.
	Rho       Number   `json:"rho"`
	PlaneRhos []Number `json:"plane_rhos,omitempty"`
	// ZWeight is the weight between the slices of a volume.
	ZWeight *Number `json:"z_weight,omitempty"`
	// Sigma is the noise level, given or estimated.
	Sigma Number `json:"sigma"`
	// Gain is the size of one photon count, in the file's own numbers.
	Gain Number `json:"gain,omitempty"`
	// Looks is the equivalent number of looks of speckle.
	Looks Number `json:"looks,omitempty"`

	// StoredSigma and StoredRho are σ and ρ in the numbers that other programs show. StoredRho is nil
	// under Poisson noise and speckle, where ρ has no unit.
	StoredSigma Number  `json:"stored_sigma"`
	StoredRho   *Number `json:"stored_rho,omitempty"` // under counts and speckle, ρ has no unit
	// Offset and ReadNoise describe Poisson noise, in the file's own numbers.
	Offset    *Number `json:"offset,omitempty"`
	ReadNoise *Number `json:"read_noise,omitempty"`

	// FileRho and FileSigma are ρ and σ as -units file takes them. Like RhoScale, they are absent from
	// a report that an earlier release recorded.
	FileRho   *Number `json:"file_rho,omitempty"`
	FileSigma *Number `json:"file_sigma,omitempty"`
	// RhoScale is the factor that converts any other ρ to those units.
	RhoScale Number `json:"rho_scale,omitempty"`
	// Unit is the samples' unit, if the file names one.
	Unit string `json:"unit,omitempty"`
}

// Tiling describes a solve in tiles.
type Tiling struct {
	// Tiles counts the tiles.
	Tiles int `json:"tiles"`
	// Margin is the widest margin around a tile, in pixels.
	Margin int `json:"margin"`
}

// Proof gives the proved error of a result that may not be exact, such as one solved in tiles.
type Proof struct {
	// Bound is the most that any sample differs from the exact minimiser, before rounding.
	Bound Number `json:"bound"`
	// Tolerance is the bound that was aimed for.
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
		if name := p.Stored.Name(); name != "" && f.Reader.Format() == imgio.FITS && !slices.Contains(t.Draft.HDUs, name) {
			t.Draft.HDUs = append(t.Draft.HDUs, name)
		}
	}
	RemarkOnOptions(f)
	return t
}

// Report finishes the report and returns it.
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
