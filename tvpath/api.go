package tvpath

import (
	"context"
	"errors"
)

// Suggestion is what was learnt about an image's noise, and the ρ that suits
// it. It is plain data: store it as JSON, and pass it in [Settings.Suggestion]
// to treat other pages, tiles or shards alike.
type Suggestion struct {
	// Format is the version of this structure, 1.
	Format int     `json:"format"`
	Rho    float64 `json:"rho"`
	// Color is the treatment of colour, with the default resolved.
	Color Color `json:"color"`
	// Ratios gives each solved plane's ρ as a multiple of the image's.
	Ratios []float64 `json:"ratios"`
	NoiseLevel
}

// Ladder chooses the ρ of a path's frames. The zero value gives 16 frames: the
// flat image, then falling ρ, at least half of them within a factor of 4 of the
// suggested one, which is among them.
type Ladder struct {
	// Frames is the number of frames. Default 16.
	Frames int
	// Max and Min, where not 0, are the ρ of the first and of the last frame.
	Max, Min float64
	// Rhos lists the ρ outright, in any order, and excludes the other fields.
	Rhos []float64
}

// Validate returns a [*SettingError] for a ladder that [Trace] would refuse.
func (l Ladder) Validate() error { return nil }

// Path describes the frames that [Trace] delivered.
type Path struct {
	Frames []Fit
	// Suggested indexes the frame at the suggested ρ, or the nearest to it.
	Suggested  int
	Suggestion *Suggestion
	// Status is Optimal, or else why a frame fell short or the path ended early.
	Status Status
}

// Solve returns the minimiser at rho.
func Solve(ctx context.Context, img Image, rho float64, s Settings) (*Result, error) {
	return nil, errors.ErrUnsupported
}

// Denoise returns the minimiser at the suggested ρ.
func Denoise(ctx context.Context, img Image, s Settings) (*Result, error) {
	return nil, errors.ErrUnsupported
}

// Trace solves at each ρ of the ladder, largest first, and hands each frame to
// emit, which may keep it. An error from emit ends the path and is returned.
func Trace(ctx context.Context, img Image, ladder Ladder, s Settings, emit func(index int, frame *Result) error) (*Path, error) {
	return nil, errors.ErrUnsupported
}

// Suggest measures the noise of one or more pages and finds the ρ of least risk
// for them together, from a bounded sample of their pixels.
//
// Under [Lasso] it follows the whole path of the first page. To follow it only
// once, call [Denoise] on that page and reuse [Result.Suggestion].
func Suggest(ctx context.Context, s Settings, pages ...Source) (*Suggestion, error) {
	return nil, errors.ErrUnsupported
}

// Memory estimates the most bytes that [Solve] or [Denoise] holds at once for
// an image of this size, the input and the result included. Under [Lasso] it
// is for the path down to a typical suggested ρ.
func (s Settings) Memory(rows, cols, planes int) int64 {
	return int64(rows) * int64(cols) * int64(34+16*planes)
}
