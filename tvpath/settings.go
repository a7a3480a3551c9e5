package tvpath

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/planes"
)

// Method names what is penalised.
type Method string

// The methods.
const (
	// TV minimises f(u) + ρ‖Du‖₁: flat regions with sharp edges, at any size.
	TV Method = "tv"
	// Lasso minimises f(Bx) + ρ‖x₋‖₁, where u = Bx is the image whose differences
	// are closest to x: a few edges with smooth shading between them. It goes kink
	// by kink, in memory quadratic in the number of edges, or by [Settings.Jump].
	Lasso Method = "lasso"
)

// Color says which planes are solved when an image has several channels.
type Color string

// The treatments of colour.
const (
	// Opponent solves red, green and blue in the orthonormal basis along
	// (1,1,1), (1,0,−1) and (1,−2,1). ρ is the first plane's; the other two
	// take the multiples of it in [Suggestion.Ratios].
	Opponent Color = "opponent"
	// Channels solves every channel at the same ρ.
	Channels Color = "channels"
	// Separate solves every channel at a ρ of its own, as suits dyes and bands. ρ is
	// the largest of them: see [Settings.Shares].
	Separate Color = "separate"
	// Gray solves and returns one plane: the Rec. 601 luma of three channels,
	// or the mean of any other number.
	Gray Color = "gray"
)

// Penalty names the measure of variation.
type Penalty string

// The penalties.
const (
	Anisotropic Penalty = "anisotropic" // Σ(|dx| + |dy|)
	Isotropic   Penalty = "isotropic"   // Σ√(dx² + dy²), which keeps round edges round
)

// Noise names the loss f, and any map of the samples that it is applied under.
type Noise string

// The kinds of noise. K is the blur, or the identity.
const (
	Gaussian Noise = "gaussian" // ½‖w − Ku‖²
	Poisson  Noise = "poisson"  // Σ(Ku − w·log Ku), for photon counts
	// Rician is for magnitudes, as in MRI. They are solved under the Gaussian loss,
	// and the result is the signal whose magnitudes have the minimiser for their mean.
	Rician Noise = "rician"
	// Speckle is for intensities, as in radar and ultrasound. Their logarithms are solved
	// under the Gaussian loss, so ρ has no unit, and the result is freed of the logarithm's bias.
	Speckle Noise = "speckle"
)

// Kernel is a point-spread function in row-major order, centred at
// (Rows/2, Cols/2). It is scaled to sum 1, and the image's border is mirrored
// unless [Settings.OpenBorder] is set.
type Kernel struct {
	Rows, Cols int
	Pix        []float64
}

// GaussianKernel returns a Gaussian blur of that standard deviation in pixels.
func GaussianKernel(sigma float64) (*Kernel, error) {
	return flatKernel(blur.Gaussian(sigma))
}

// MotionKernel returns the blur of a straight movement of length pixels, turned
// anticlockwise from the horizontal by degrees.
func MotionKernel(length, degrees float64) (*Kernel, error) {
	return flatKernel(blur.Motion(length, degrees))
}

func flatKernel(k *engine.Kernel, err error) (*Kernel, error) {
	if err != nil {
		return nil, err
	}
	return &Kernel{Rows: k.Rows, Cols: k.Cols, Pix: k.Pix}, nil
}

// Settings chooses the model and the resources. The zero value is exact
// anisotropic total variation under Gaussian noise of an estimated level.
type Settings struct {
	Method  Method  // default TV
	Penalty Penalty // default Anisotropic
	Noise   Noise   // default Gaussian
	Color   Color   // default Opponent for three channels under Gaussian noise, else Channels
	Blur    *Kernel // the blur to undo; default none

	// OpenBorder lets the blur bring light from beyond the frame, which is solved for and
	// dropped. Otherwise the border is mirrored: see [RefutesMirror].
	OpenBorder bool
	// Saturation, if not 0, is the value at which samples were clipped. Spots that reach it, up to twice
	// as wide as the kernel, carry no loss and come out as they went in. Where channels mix, all must reach it.
	// It and OpenBorder need Blur and TV. With either, missing samples keep their edges.
	Saturation float64

	// Slices, if above 1, makes a volume of the image: its rows are those of each slice in
	// turn, as they lie in an array of the shape (slices, rows, columns). It excludes Lasso.
	Slices int
	// BlurSlices, if above 1, makes a volume of Blur in the same way, centred at slice BlurSlices/2.
	// Otherwise Blur acts on each slice alone.
	BlurSlices int
	// ZWeight prices the edges between slices, as a multiple of ρ, from 0 to 100.
	// At 0 each slice is solved alone. Default: suggested.
	ZWeight *float64
	// ZStep is the distance between slices in widths of a pixel. The search for
	// ZWeight starts from its inverse, and under BlurSlices that is the weight. Default 1.
	ZStep float64
	// KeepEvents, where the slices are times, holds the suggested ZWeight so low that brief events stay.
	KeepEvents bool

	// Refine filters the input in groups of similar patches, steered by the minimiser,
	// and returns that. The filter's strength follows ρ over the suggested ρ. A [Fit]
	// still describes the minimiser. It excludes Blur, and a Lasso path that seeks its own ρ.
	Refine bool

	// Sigma is the standard deviation of Gaussian noise in each channel, on the
	// samples' scale. Under Rician noise it is that of each part of the complex signal. Default: estimated.
	Sigma float64
	// Looks is the equivalent number of looks of Speckle, from 0.5 up. Default: estimated.
	Looks float64
	// Gain and Offset, both on the samples' scale, give Poisson counts as
	// (sample − Offset)/Gain. The gain, estimated by default, moves the
	// suggested ρ but not the result at a given ρ. Results keep the input's units.
	Gain, Offset float64
	// ReadNoise is the standard deviation that a sensor adds to Poisson counts.
	// It lowers their zero by ReadNoise²/Gain: see [NoiseLevel.Zero].
	ReadNoise float64
	// EstimateOffset and EstimateReadNoise let the image overrule those two, where
	// its noise refutes them. Under the second alone, negative samples are clamped.
	EstimateOffset, EstimateReadNoise bool

	// Shares gives each channel's ρ under [Separate], as a multiple of the image's.
	// Default: as suggested, which makes the largest 1.
	Shares []float64

	// Suggestion, if not nil, is used in place of measuring the image. It must
	// come from the same model and number of channels.
	Suggestion *Suggestion

	// Tol is the gap, as a share of the objective, at which the iterative
	// models stop: Isotropic and Blur under TV. Default 1e-5.
	Tol float64
	// MaxError lets each sample of a result be this far from the minimiser's, where a wide region of even
	// ground would take long to make exact. [Fit.Bound] then says how far. It serves anisotropic TV under
	// any noise but Poisson, without Blur or Refine. Default: every result is exact.
	MaxError float64
	// Jump solves Lasso at each ρ directly, and lists no kinks. It serves Gaussian
	// noise, with a Blur that is symmetric about both axes. With MaxKinks, only the
	// first ρ is a jump, and the kinks are followed from there. See also [Settings.Sized].
	Jump bool
	// MaxKinks ends a Lasso path after that many kinks in a plane. Default: no limit.
	MaxKinks int
	// MaxMemory bounds Lasso, in bytes; default 4 GiB. Under TV and jumps, the
	// planes of a Plan or a Trace share one solver where one each would pass it.
	MaxMemory int64
	// CacheDir holds the Lasso method's factors. Default: under the user's cache folder.
	CacheDir string
	// Threads is the most cores to use. Default: all.
	Threads int
	// Overwrite lets [Solve] and [Denoise] work in the image's memory, where that saves
	// some. Its samples are then undefined, and may be the result's.
	Overwrite bool
	// NoRisk lets them leave [Fit.Risk] at 0, where that saves time.
	NoRisk bool

	// Progress, if not nil, is told of each step. Calls never overlap.
	Progress func(Progress)
	// Kink, if not nil, is told of every kink of a Lasso path, in falling ρ
	// within each plane. Calls never overlap.
	Kink func(Kink)
}

// SettingError reports a setting that is wrong, or that the others rule out.
type SettingError struct {
	// Setting is "Rho", or the name of a field of [Settings] or [Ladder].
	Setting string
	// Reason completes a sentence that starts with the setting's name.
	Reason string
}

// Error returns the setting's name and the reason.
func (e *SettingError) Error() string { return e.Setting + " " + e.Reason }

func refuse(setting, format string, args ...any) error {
	return &SettingError{Setting: setting, Reason: fmt.Sprintf(format, args...)}
}

// Validate returns a [*SettingError] for settings that no image could be solved
// with. Every function of the package checks this itself.
func (s Settings) Validate() error {
	return cmp.Or(
		checkChoice("Method", s.Method, TV, Lasso),
		checkChoice("Penalty", s.Penalty, Anisotropic, Isotropic),
		checkChoice("Noise", s.Noise, Gaussian, Poisson, Rician, Speckle),
		checkChoice("Color", s.Color, Opponent, Channels, Separate, Gray),
		checkAmount("Sigma", s.Sigma),
		checkAmount("Looks", s.Looks),
		checkAmount("Gain", s.Gain),
		checkAmount("ReadNoise", s.ReadNoise),
		checkAmount("Saturation", s.Saturation),
		checkAmount("Tol", s.Tol),
		checkAmount("MaxError", s.MaxError),
		checkAmount("MaxKinks", float64(s.MaxKinks)),
		checkAmount("MaxMemory", float64(s.MaxMemory)),
		checkAmount("Threads", float64(s.Threads)),
		s.checkShares(),
		s.checkBlur(),
		s.checkCombination(),
		s.checkLaw(),
		s.checkJump(),
		s.checkVolume(),
	)
}

func (s Settings) checkShares() error {
	if s.Shares != nil && s.Color != Separate {
		return refuse("Shares", "applies only to separate channels")
	}
	for _, share := range s.Shares {
		if err := checkAmount("Shares", share); err != nil {
			return err
		}
	}
	return nil
}

func (s Settings) checkBlur() error {
	switch served := s.Blur != nil && s.Method != Lasso; {
	case s.OpenBorder && !served:
		return refuse("OpenBorder", "can be open only under a blur and the tv method")
	case s.Saturation != 0 && !served:
		return refuse("Saturation", "applies only to a blur under the tv method")
	case s.Blur == nil:
		return nil
	}
	if err := blur.Validate(s.problem().Blur); err != nil {
		return refuse("Blur", "cannot be used: %v", err)
	}
	return nil
}

func (s Settings) checkCombination() error {
	poisson, can := s.Noise == Poisson, s.spec().Engine()
	switch {
	case !engine.Finite(s.Offset):
		return refuse("Offset", "must be finite, not %v", s.Offset)
	case s.Tol >= 1:
		return refuse("Tol", "is a share of the objective, so it must be below 1, not %v", s.Tol)
	case !poisson && s.Gain != 0:
		return refuse("Gain", "applies only to poisson noise")
	case !poisson && (s.Offset != 0 || s.EstimateOffset):
		return refuse("Offset", "applies only to poisson noise")
	case !poisson && (s.ReadNoise != 0 || s.EstimateReadNoise):
		return refuse("ReadNoise", "applies only to poisson noise")
	case poisson && s.Sigma != 0:
		return refuse("Sigma", "applies only to gaussian and rician noise; the gain sets the level of poisson noise")
	case poisson && s.Color == Opponent:
		return refuse("Color", "cannot be opponent under poisson noise: differences of counts are not counts")
	case !can.Isotropic && s.Penalty == Isotropic:
		return refuse("Penalty", "cannot be isotropic with the %s method", s.Method)
	case !can.Tol && s.Tol != 0:
		return refuse("Tol", "does not apply to the %s method, which is exact", s.Method)
	case !can.Kinks && s.MaxKinks != 0:
		return refuse("MaxKinks", "applies only to the lasso method")
	case s.Refine && s.Blur != nil:
		return refuse("Refine", "cannot undo a blur: it filters the input itself")
	case s.Refine && !can.Sampled:
		return refuse("Refine", "cannot follow a lasso path that may end early: one under poisson noise, or with a limit on its kinks")
	}
	return nil
}

func (s Settings) checkLaw() error {
	switch {
	case s.Looks != 0 && s.Noise != Speckle:
		return refuse("Looks", "applies only to speckle")
	case s.Looks != 0 && s.Looks < planes.FewestLooks:
		return refuse("Looks", "must be at least %v, not %v", planes.FewestLooks, s.Looks)
	case s.spec().Law() == "":
	case s.Noise == Speckle && s.Sigma != 0:
		return refuse("Sigma", "applies only to gaussian and rician noise; the number of looks sets the level of speckle")
	case s.Color == Opponent || s.Color == Gray:
		return refuse("Color", "cannot be %s under %s noise: a mix of channels has another kind of noise", s.Color, s.Noise)
	case s.Blur != nil:
		return refuse("Blur", "cannot be undone under %s noise, whose map does not commute with it", s.Noise)
	}
	return nil
}

func (s Settings) checkJump() error {
	switch err := lasso.CheckJump(s.problem()); {
	case s.Jump && s.Method != Lasso:
		return refuse("Jump", "applies only to the lasso method")
	case s.Jump && err != nil:
		return refuse("Jump", "%v; the kinks and the tv method can", err)
	}
	return nil
}

func (s Settings) checkVolume() error {
	switch {
	case s.ZWeight != nil && s.Slices == 0:
		return refuse("ZWeight", "applies only to a volume")
	case s.ZWeight != nil && !(*s.ZWeight >= 0 && *s.ZWeight <= engine.MostZWeight):
		return refuse("ZWeight", "must be from 0 to %d, not %v", engine.MostZWeight, *s.ZWeight)
	case s.BlurSlices > 1 && (s.Slices <= 1 || s.Blur == nil):
		return refuse("Blur", "has %d slices, so it applies only to a volume", s.BlurSlices)
	case s.Slices <= 1:
	case s.Method == Lasso:
		return refuse("Slices", "cannot join pages under the lasso method")
	}
	return cmp.Or(checkAmount("Slices", float64(s.Slices)), checkAmount("BlurSlices", float64(s.BlurSlices)), checkAmount("ZStep", s.ZStep))
}

func checkChoice[T ~string](setting string, value T, choices ...T) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return refuse(setting, "must be one of %q, not %q", choices, value)
}

func checkAmount(setting string, value float64) error {
	if engine.Finite(value) && value >= 0 {
		return nil
	}
	return refuse(setting, "must be finite and not negative, not %v", value)
}
