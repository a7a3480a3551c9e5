package tvpath

import (
	"time"

	"example.com/exactpath/internal/engine"
)

// Status says why a solver stopped.
type Status string

// The statuses. Only Optimal means that the solver met its stopping rule.
const (
	Optimal        = Status(engine.Optimal)
	IterationLimit = Status(engine.IterationLimit) // an iterative model did not reach Settings.Tol, or a jump did not converge
	KinkLimit      = Status(engine.KinkLimit)      // a Lasso path reached Settings.MaxKinks
	MemoryLimit    = Status(engine.MemoryLimit)    // a Lasso path reached Settings.MaxMemory
	ZeroPixel      = Status(engine.ZeroPixel)      // a pixel of a Poisson Lasso path was about to reach zero
	Stalled        = Status(engine.Stalled)        // rounding prevented further progress
)

// NoiseLevel describes the noise in an image, as given or as estimated.
type NoiseLevel struct {
	// Sigma is the standard deviation of one sample's noise. It is the root mean square over the
	// channels, and under Poisson noise over the pixels too. Under Rician noise it describes each part
	// of the complex signal. Under Speckle it describes a sample's logarithm.
	Sigma float64 `json:"sigma"`
	// Gain is the size of one Poisson count, and 0 under Gaussian noise.
	Gain float64 `json:"gain,omitempty"`
	// Clean reports that there is almost no noise to remove.
	Clean bool `json:"clean,omitempty"`
	// Correlated reports that neighbours share their noise, as they do after
	// JPEG compression or demosaicing. The suggested ρ allows for it.
	Correlated bool `json:"correlated,omitempty"`
	// Contrast is the range of the samples, without the lowest and highest 5%.
	Contrast float64 `json:"contrast,omitempty"`
	// Zero is the value at which the variance of Poisson counts would be 0. It is their offset minus
	// ReadNoise²/Gain.
	Zero float64 `json:"zero,omitempty"`
	// Shift plus Settings.Offset is the value that the solver takes as zero counts. That value is
	// normally Zero. Under EstimateReadNoise it is lower if a few parts of the image are far brighter
	// than the rest. [Suggestion.Ratios] then keeps ρ's effect the same at the mean brightness.
	Shift float64 `json:"shift,omitempty"`
	// NotCounts reports that the noise does not rise with brightness as Poisson noise does. Shift then
	// makes the model nearly Gaussian.
	NotCounts bool `json:"not_counts,omitempty"`
	// HotPixels counts lone hot or dead pixels in the sample that was measured.
	HotPixels int `json:"hot_pixels,omitempty"`
	// Padded is the share of a noisy grey image that is noiseless padding, or 0 if there is none.
	Padded float64 `json:"padded,omitempty"`
	// Padding is the value of that padding, which is the image's least value.
	Padding float64 `json:"padding,omitempty"`
	// Harmed is the share of the image that the suggested ρ would make worse, because other parts are
	// far noisier.
	Harmed float64 `json:"harmed,omitempty"`
	// Law is "rician" or "speckle" under those kinds of [Noise]. Under Speckle, Contrast, ρ and the
	// risk refer to the samples' logarithms.
	Law string `json:"law,omitempty"`
	// Looks is the equivalent number of looks of speckle.
	Looks float64 `json:"looks,omitempty"`
	// Floor is the least intensity under Speckle: lower samples are raised to it. It is set if some
	// samples were rounded or clipped to 0. If Floor is 0, samples of 0 or less are missing.
	Floor float64 `json:"floor,omitempty"`
	// Coarse is the power of speckle at the scale of a few pixels, as a multiple of white noise's
	// power.
	Coarse float64 `json:"coarse,omitempty"`
	// Doubt names what may be wrong with a Rician or Speckle estimate:
	//   - "no-background": the image shows no air, so a Rician σ is rough;
	//   - "high-floor": the dark background may be the noise floor of several coils;
	//   - "amplitudes", "decibels": the samples seem to be in that form, not intensities;
	//   - "unlike-channels": the channels differ in their noise, but share one estimate.
	Doubt string `json:"doubt,omitempty"`
	// Resembles is "rician" or "speckle" where a grey image clearly has that noise, and was measured as Gaussian.
	Resembles string `json:"resembles,omitempty"`
}

// Fit describes a solution. Its sums run over the solved planes. Under Rician noise and Speckle,
// Risk, Objective and Gap describe those planes before they are transformed back. A figure that
// overflows becomes the largest float64, so a Fit always encodes as JSON.
type Fit struct {
	// Rho is the ρ that was solved for. It exceeds the ρ asked for only if a Lasso path ended early.
	Rho float64
	// PlaneRhos and PlaneSigmas hold the ρ and the noise level of each solved plane.
	PlaneRhos, PlaneSigmas []float64
	// Shares gives each channel's ρ as a multiple of Rho. It is nil unless the channels are
	// [Separate].
	Shares []float64
	// ZWeights holds each solved plane's [Settings.ZWeight]. It is nil unless the image is a volume.
	ZWeights []float64
	NoiseLevel
	// DF is the degrees of freedom. It counts the flat regions under TV and the non-zero x under
	// Lasso. For the iterative models it is an estimate.
	DF float64
	// Risk estimates the sum of squared differences between Ku and the noiseless input. For p samples
	// with white noise of a given Sigma, it is ‖Ku − w‖² − pσ² + 2σ²·DF. That is negative if Sigma is
	// far too high. See docs/internals/estimation.md.
	Risk float64
	// PlaneRisks and PlaneDFs hold each solved plane's part of Risk and DF.
	PlaneRisks, PlaneDFs []float64
	// Objective is the loss plus the penalty. Under Poisson noise it is in counts if Settings.Gain was
	// given. Otherwise it takes the gain as 1.
	Objective float64
	// Gap is the duality gap, which bounds how far Objective is above its minimum. For the iterative
	// models it is a share of the objective, as Settings.Tol is, and comes from the worst plane.
	Gap float64
	// RelativeGap equals Gap for the iterative models, and is 0 for the others.
	RelativeGap float64
	// Bound is the most that any sample differs from the exact minimiser. It is 0 unless the solver
	// made use of [Settings.MaxError].
	Bound float64
	// Status says why the solver stopped.
	Status Status
	// Light and LightKept are the sums of a Poisson input and of its result, above the zero of the
	// counts. The penalty removes light: ρ times the result's total variation.
	Light, LightKept float64
	// Iterations and Kinks count the solver's work.
	Iterations, Kinks int
	// Missing counts the input's samples that are not finite. Clamped counts the samples below
	// Settings.Offset, which were taken as zero counts. Under Rician noise and Speckle, Clamped counts
	// the negative samples: see also [NoiseLevel.Floor].
	Missing, Clamped int
	// Elapsed is the time spent solving, without the time spent choosing ρ on a sample. For a frame,
	// it is the time since the previous frame.
	Elapsed time.Duration
}

// Result is a solution. Its planes belong to the caller.
type Result struct {
	Image Image
	Fit
	// Suggestion is the suggestion that was given or made. It is nil if none was needed, and in Lasso
	// frames that were emitted before it was known.
	Suggestion *Suggestion
}

// Kink is a point of a Lasso path at which an edge joins or leaves the active set.
type Kink struct {
	Plane int // index of the solved plane
	Rho   float64
	// Row and Col give the pixel at which the edge starts.
	Row, Col int
	// Down is true if the edge runs to the pixel below, and false if it runs to the right.
	Down bool
	// Joined is true if the edge joins the active set, and false if it leaves.
	Joined bool
	// Count is the number of kinks in this plane so far, including this one. Active is the number of
	// the plane's active edges after it.
	Count, Active int
}
