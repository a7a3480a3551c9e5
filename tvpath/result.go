package tvpath

import (
	"time"

	"example.com/exactpath/internal/engine"
)

// Status says why a solver stopped.
type Status string

// The statuses. Only Optimal means that the solver's stopping rule was met.
const (
	Optimal        = Status(engine.Optimal)
	IterationLimit = Status(engine.IterationLimit) // an iterative model did not reach Settings.Tol, or a jump its conditions
	KinkLimit      = Status(engine.KinkLimit)      // a Lasso path reached Settings.MaxKinks
	MemoryLimit    = Status(engine.MemoryLimit)    // a Lasso path reached Settings.MaxMemory
	ZeroPixel      = Status(engine.ZeroPixel)      // a Poisson Lasso path would leave the positive images
	Stalled        = Status(engine.Stalled)        // rounding prevented further progress
)

// NoiseLevel describes the noise in an image, as given or as estimated.
type NoiseLevel struct {
	// Sigma is the standard deviation of one sample: the root mean square over
	// the channels, and under Poisson noise over the pixels too. Under Rician noise it is
	// that of each part of the complex signal, and under Speckle that of a sample's logarithm.
	Sigma float64 `json:"sigma"`
	// Gain is the size of one Poisson count, and 0 under Gaussian noise.
	Gain float64 `json:"gain,omitempty"`
	// Clean reports that there is next to no noise to remove.
	Clean bool `json:"clean,omitempty"`
	// Correlated reports that neighbours share their noise, as they do after
	// JPEG compression or demosaicing. The suggested ρ allows for it.
	Correlated bool `json:"correlated,omitempty"`
	// Contrast is the range of the samples, without their extreme twentieths.
	Contrast float64 `json:"contrast,omitempty"`
	// Zero is the value at which the variance of Poisson counts would be 0: their
	// offset, less ReadNoise²/Gain.
	Zero float64 `json:"zero,omitempty"`
	// Shift is added to Settings.Offset for the value that counts are solved from.
	// That is Zero, or under EstimateReadNoise lower still if a few parts are far
	// brighter than the rest. Ratios then keep ρ's effect at the mean brightness.
	Shift float64 `json:"shift,omitempty"`
	// NotCounts reports that the noise does not rise with brightness as that of
	// counts does. Shift then makes the model nearly Gaussian.
	NotCounts bool `json:"not_counts,omitempty"`
	// HotPixels counts lone hot or dead pixels in the sample that was measured.
	HotPixels int `json:"hot_pixels,omitempty"`
	// Padded, if not 0, is the share of a noisy grey image that has its least value, Padding, and no noise.
	Padded  float64 `json:"padded,omitempty"`
	Padding float64 `json:"padding,omitempty"`
	// Harmed is the share of the image that the suggested ρ would leave worse than it was, since other parts are far noisier.
	Harmed float64 `json:"harmed,omitempty"`
	// Law is "rician" or "speckle" under those kinds of [Noise]. Under Speckle, Contrast, ρ and the risk are of logarithms.
	Law string `json:"law,omitempty"`
	// Looks is the equivalent number of looks of speckle.
	Looks float64 `json:"looks,omitempty"`
	// Floor is the least intensity, where some were rounded or clipped to 0. Without one, samples up to 0 are missing.
	Floor float64 `json:"floor,omitempty"`
	// Coarse is the power of speckle at the scale of a few pixels, over that of white noise.
	Coarse float64 `json:"coarse,omitempty"`
	// Doubt names what may be wrong about the law:
	//   - "no-background": there is no air, so a Rician σ is rough;
	//   - "high-floor": the dark ground may be the floor of several coils;
	//   - "amplitudes", "decibels": the samples seem to be such, not intensities;
	//   - "unlike-channels": they differ in their noise, and share one estimate.
	Doubt string `json:"doubt,omitempty"`
	// Resembles is "rician" or "speckle" where a grey image clearly has that noise, and was measured as Gaussian.
	Resembles string `json:"resembles,omitempty"`
}

// Fit describes a solution. Its sums run over the planes that were solved.
type Fit struct {
	// Rho exceeds the ρ asked for only where a Lasso path ended early.
	Rho float64
	// PlaneRhos and PlaneSigmas hold the ρ and the noise level of each solved plane.
	PlaneRhos, PlaneSigmas []float64
	// Shares gives each channel's ρ as a multiple of Rho. It is nil unless they are [Separate].
	Shares []float64
	// ZWeights holds each solved plane's [Settings.ZWeight]. It is nil unless the image is a volume.
	ZWeights []float64
	NoiseLevel
	// DF is the degrees of freedom: the number of flat regions under TV, that
	// of non-zero x under Lasso, and an estimate for the iterative models.
	DF float64
	// Under Rician noise and Speckle, Risk, Objective and Gap are those of the solved planes, before the map back.
	//
	// Risk estimates the sum of squared differences between Ku and the
	// noiseless input. Under white noise of a given Sigma it is ‖Ku − w‖² − pσ² + 2σ²·DF
	// for p samples, which is negative if Sigma is far too high. See docs/choosing-rho.md.
	Risk float64
	// PlaneRisks and PlaneDFs hold each solved plane's part of Risk and DF.
	PlaneRisks, PlaneDFs []float64
	// Objective is the loss plus the penalty. Under Poisson noise it is in
	// counts if Settings.Gain was given, and else takes the gain as 1.
	Objective float64
	// Gap is the duality gap. For the iterative models it is the share of the
	// objective that Settings.Tol bounds, in the worst plane.
	Gap float64
	// RelativeGap is Gap where that is such a share, and else 0.
	RelativeGap float64
	// Bound is the most that a sample differs from the minimiser's. It is 0 unless [Settings.MaxError] was made use of.
	Bound  float64
	Status Status
	// Light and LightKept sum the Poisson input and result above their zero.
	// The penalty takes light away: ρ times the result's total variation.
	Light, LightKept float64
	// Iterations and Kinks count the solver's work.
	Iterations, Kinks int
	// Missing counts the input's samples that are not finite, and Clamped
	// those that lay below Settings.Offset and were taken as zero counts. Under Rician
	// noise and Speckle, Clamped counts the negative ones: see also [NoiseLevel.Floor].
	Missing, Clamped int
	// Elapsed is the time spent solving, without that spent choosing ρ on a
	// sample. A frame's counts from the frame before.
	Elapsed time.Duration
}

// Result is a solution. Its planes belong to the caller.
type Result struct {
	Image Image
	Fit
	// Suggestion is the one that was given or made. It is nil where none
	// was needed, and in Lasso frames emitted before it was known.
	Suggestion *Suggestion
}

// Kink is a point of a Lasso path at which an edge joins or leaves the active set.
type Kink struct {
	Plane int // index of the solved plane
	Rho   float64
	// The edge runs from the pixel at Row and Col to the one on its right, or
	// to the one below it if Down is set.
	Row, Col int
	Down     bool
	Joined   bool
	// Count is the number of kinks in this plane so far, and Active that of
	// its active edges, both with this kink.
	Count, Active int
}
