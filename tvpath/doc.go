// Package tvpath denoises images by total variation: at one strength ρ, along
// a path of falling ρ, or at the ρ that it suggests.
//
// For an input w, the default model returns the exact minimiser of
//
//	½‖w − u‖² + ρ‖Du‖₁
//
// where D holds the differences of horizontal and vertical neighbours. A larger
// ρ smooths more, and ρ = 0 returns the input. [Settings] selects other models:
// photon counts, blur, round edges and the lasso path. [Settings.Refine] takes the
// minimiser as the guide of a patch filter, for a better picture.
//
// [Denoise] works at the suggested ρ, [Solve] at a given one, and [Trace] at
// many. [Suggest] makes one suggestion for the pages of a stack, or for an image
// too large for memory. A [Plan] prepares an image once, for any ρ that may follow.
//
// Under [Settings.Slices] an image is a volume, and D also holds the differences
// between slices, times a weight. Every call serves it as it does a plane.
//
// No function changes its input, prints, or depends on the number of threads
// beyond rounding. Each returns soon after its context is done, with the
// context's error. A solver that stops early is not an error: see [Fit.Status].
package tvpath
