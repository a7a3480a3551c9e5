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
	// TV minimises f(u) + ρ‖Du‖₁, where f is the loss of the [Noise]. It gives flat regions with sharp
	// edges, and serves images of any size.
	TV Method = "tv"
	// Lasso gives a few edges with smooth shading between them. It minimises f(Bx) + ρ‖x₋‖₁, where u =
	// Bx is the image whose differences are closest to x. It follows the path from one [Kink] to the
	// next, in memory that grows with the square of the number of edges, unless [Settings.Jump] is
	// set.
	Lasso Method = "lasso"
)

// Color says which planes are solved when an image has several channels.
type Color string

// The treatments of colour.
const (
	// Opponent solves red, green and blue as luminance and two chroma planes: the orthonormal basis
	// along (1,1,1), (1,0,−1) and (1,−2,1). The luminance is solved at ρ, and the chroma at the
	// multiples of ρ in [Suggestion.Ratios].
	Opponent Color = "opponent"
	// Channels solves every channel at the same ρ.
	Channels Color = "channels"
	// Separate solves each channel at its own ρ, which suits dyes and bands. [Settings.Shares] relates
	// those to the image's ρ.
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

// Noise names the kind of noise. It decides the loss f, and any transform of the samples.
type Noise string

// The kinds of noise. K is the blur, or the identity.
const (
	Gaussian Noise = "gaussian" // ½‖w − Ku‖²
	Poisson  Noise = "poisson"  // Σ(Ku − w·log Ku), for photon counts
	// Rician is for magnitudes, as in MRI. They are solved under the Gaussian loss, and the bias that
	// noise adds to a magnitude is then removed.
	Rician Noise = "rician"
	// Speckle is for intensities, as in radar and ultrasound. Their logarithms are solved under the
	// Gaussian loss, so ρ has no unit. The logarithm's bias is then removed.
	Speckle Noise = "speckle"
)

// Kernel is a point-spread function in row-major order, centred at
// (Rows/2, Cols/2). It is scaled to sum 1, and the image's border is mirrored
// unless [Settings.OpenBorder] is set.
type Kernel struct {
	Rows, Cols int
	Pix        []float64
}

// GaussianKernel returns a Gaussian blur whose standard deviation is sigma pixels.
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

	// OpenBorder allows for light that the blur brought in from beyond the frame. Otherwise the border
	// is mirrored: see [RefutesMirror]. It needs Blur and TV.
	OpenBorder bool
	// Saturation, if not 0, is the value at which samples were clipped. Saturated spots up to twice as
	// wide as the kernel take no part in the loss, and come out unchanged. If channels are mixed, all
	// of them must reach the value. It needs Blur and TV. With Saturation or OpenBorder, missing
	// samples do take part in the penalty.
	Saturation float64

	// Slices, if above 1, makes the image a volume. The slices lie one below another, as in an array
	// of shape (slices, rows, columns). It excludes Lasso.
	Slices int
	// BlurSlices, if above 1, makes Blur a volume in the same way, centred at slice BlurSlices/2.
	// Otherwise Blur acts on each slice alone.
	BlurSlices int
	// ZWeight is the penalty on differences between slices, as a multiple of ρ, from 0 to 100. At 0
	// each slice is solved alone. Default: suggested.
	ZWeight *float64
	// ZStep is the distance between slices, in pixel widths. The search for ZWeight starts from
	// 1/ZStep. Under BlurSlices there is no search, and 1/ZStep is the default weight. Default 1.
	ZStep float64
	// KeepEvents is for slices that are time points. It keeps the suggested ZWeight low enough for
	// brief events to survive.
	KeepEvents bool

	// Refine filters the input in groups of similar patches, guided by the minimiser, and returns the
	// filtered image. The filter's strength follows the ratio of ρ to the suggested ρ. The [Fit] still
	// describes the minimiser. Refine excludes Blur, and Lasso with Poisson or MaxKinks.
	Refine bool

	// Sigma is the standard deviation of Gaussian noise in each channel, on the samples' scale. Under
	// Rician noise it describes each part of the complex signal. Default: estimated.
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
	// EstimateOffset and EstimateReadNoise replace Offset and ReadNoise by estimates, if the image's
	// noise contradicts them. With EstimateReadNoise alone, negative samples are clamped.
	EstimateOffset, EstimateReadNoise bool

	// Shares gives each channel's ρ under [Separate], as a multiple of the image's ρ. Default: the
	// ratios of the channels' suggested ρ, scaled so that the largest is 1.
	Shares []float64

	// Suggestion, if not nil, is used in place of measuring the image. It must
	// come from the same model and number of channels.
	Suggestion *Suggestion

	// Tol is the duality gap at which the iterative models stop, as a share of the objective. Default
	// 1e-5.
	Tol float64
	// MaxError is how far each sample may be from the exact minimiser. It saves time on wide, even
	// backgrounds, and [Fit.Bound] reports the error that remains. It applies to anisotropic TV
	// without Poisson, Blur or Refine. Default: every result is exact.
	MaxError float64
	// Jump solves Lasso directly at each ρ, and lists no kinks. It excludes Poisson, and a Blur that
	// is not symmetric about both axes. With MaxKinks, only the first ρ is a jump, and the kinks are
	// followed from there. A large image jumps unasked: see [Settings.Sized].
	Jump bool
	// MaxKinks ends a Lasso path after that many kinks in a plane. Default: no limit.
	MaxKinks int
	// MaxMemory limits the memory of Lasso, in bytes. Default 4 GiB. Under TV and jumps, a Plan or a
	// Trace keeps one solver for each plane if they fit this limit, and otherwise one for all.
	MaxMemory int64
	// CacheDir holds the Lasso method's factors. Default: under the user's cache folder.
	CacheDir string
	// Threads is the most cores to use. Default: all.
	Threads int
	// Overwrite lets [Solve] and [Denoise] work in the input's planes, to save memory. The input's
	// samples are then undefined, and the result may share them.
	Overwrite bool
	// NoRisk lets [Solve] and [Denoise] leave [Fit.Risk] at 0, to save time.
	NoRisk bool

	// Progress, if not nil, is called at each step. Calls never overlap.
	Progress func(Progress)
	// Kink, if not nil, is called at each kink of a Lasso path, in falling ρ within each plane. Calls
	// never overlap.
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
