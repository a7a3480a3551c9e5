package job

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/refine"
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

	*Tiling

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

	StoredSigma Number  `json:"stored_sigma"`
	StoredRho   *Number `json:"stored_rho,omitempty"` // the Poisson ρ has no unit
	Offset      *Number `json:"offset,omitempty"`
	ReadNoise   *Number `json:"read_noise,omitempty"`
}

// Tiling describes a solve in tiles.
type Tiling struct {
	Tiles  int `json:"tiles"`
	Margin int `json:"margin"`
	// No sample is further than Bound from a whole solve's. Tolerance is the bound aimed for.
	Bound     Number `json:"bound"`
	Tolerance Number `json:"tolerance"`
}

// Number is a float64 that is null in JSON where it is not finite.
type Number = viewer.Number

func (r *Report) note(notes ...string) {
	for _, note := range notes {
		if !slices.Contains(r.Notes, note) {
			r.Notes = append(r.Notes, note)
		}
	}
}

func (r *Report) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *run) newReport() *Report {
	p := r.pages[0]
	report := &Report{
		Input: r.In, Output: r.Out, Snapshots: r.Snapshots, Rows: p.Area.Dy(), Cols: p.Area.Dx(), Pages: len(r.pages),
		Axes: p.Stored.Layout().Letters(), Bayer: p.Mosaic, Slices: len(p.Joined),
		Method:  cmp.Or(r.Settings.Method, tvpath.TV),
		Penalty: cmp.Or(r.Settings.Penalty, tvpath.Anisotropic),
		Noise:   cmp.Or(r.Settings.Noise, tvpath.Gaussian),
	}
	for _, p := range r.pages {
		if name := p.Stored.Name(); name != "" && !slices.Contains(report.HDUs, name) {
			report.HDUs = append(report.HDUs, name)
		}
	}
	report.note(r.file.Notes()...)
	if report.Refined = r.Settings.Refine; report.Refined && !refine.Fits(p.Bounds().Dy(), p.Bounds().Dx()) {
		report.note("the image is too small for groups of patches, so -refine leaves it as solved")
	} else if report.Refined {
		report.note("the result is refined; the status, objective, gap and other figures of the fit are those of its guide")
	}
	return report
}

func (r *run) finishReport() *Report {
	r.tally.fill(r.report)
	if r.report.Jump = r.Settings.Jump; r.method().Kinks {
		r.report.Kinks = new(r.tally.sum.Kinks)
	}
	if !r.HasRho() && r.report.SuggestedRho == nil {
		r.report.SuggestedRho = new(r.report.Rho)
	}
	if r.HotPixels {
		r.report.HotPixels = &r.tally.filled
	}
	r.remarkOnNoise()
	r.remarkOnVolume()
	r.remarkOnSamples()
	r.remarkOnOutput()
	r.remarkOnStatus()
	return r.report
}

// Count puts a number before a noun, in the plural where that is due.
func Count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
