// Package tvpath denoises images by total variation: at one strength ρ, along
// a path of falling ρ, or at the ρ that it suggests.
//
// For an input w, the default model returns the exact minimiser of
//
//	½‖w − u‖² + ρ‖Du‖₁
//
// where D holds the differences of horizontal and vertical neighbours. A larger
// ρ smooths more, and ρ = 0 returns the input. [Settings] selects other models:
// photon counts, blur, round edges and the lasso path. [Settings.Refine] uses the
// minimiser to guide a patch filter, which gives a better picture.
//
// [Denoise] works at the suggested ρ, [Solve] at a given one, and [Trace] at
// many. [Suggest] makes one suggestion for the pages of a stack, or for an image
// too large for memory. A [Plan] prepares an image once, for any ρ that may follow.
//
// Under [Settings.Slices] an image is a volume, and D also holds the differences
// between slices, times a weight. Every function accepts a volume.
//
// The comments use these terms:
//   - A solved plane is one grid of numbers that is denoised: a channel, or under
//     [Opponent] the luminance or a chroma.
//   - A frame is the result at one ρ of a path.
//   - The risk is an estimate of the squared error against the noiseless image.
//   - The iterative models are [TV] with [Isotropic] or with a blur.
//
// No function prints, and none changes its input unless [Settings.Overwrite] is set.
// The number of threads affects only rounding. A function returns the context's
// error soon after the context is done. A solver that stops early returns no
// error, so check [Fit.Status].
package tvpath
