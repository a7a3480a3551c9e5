package job

import (
	"cmp"
	"errors"
	"image"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/engine/method"
	"example.com/exactpath/tvpath"
)

// Options say how a file is denoised. They mirror the command's flags, and the
// zero value is the command's default.
type Options struct {
	// Settings has its Gain, Offset and ReadNoise in the file's stored units. Its Blur is
	// set by SetBlur, and its callbacks are the job's own.
	Settings tvpath.Settings
	// OffsetGiven and ReadNoiseGiven say that those are not to be estimated, even if they are 0.
	OffsetGiven, ReadNoiseGiven bool
	HotPixels                   bool
	// Volume joins the pages. The job sets Settings.Slices and ZStep.
	Volume bool
	Rho    *float64 // nil for the suggested one
	// Rhos, in place of Rho, has one for each channel. NaN stands for the suggested one.
	Rhos   []float64
	Ladder tvpath.Ladder

	Page      *int            // nil for every page
	Crop      image.Rectangle // empty for the whole page
	Reference string
	// Axes and HDUs are as in imgio.ReadOptions. Bayer is a pattern, or NoMosaic.
	Axes, HDUs, Bayer string
	NoData            *float64
	Mask              string

	Depth       imgio.Sample // zero for the input's
	Format      imgio.Format // empty to follow the output's extension
	Quality     int          // of JPEG; zero for the default
	FrameFormat imgio.Format // empty for PNG where it holds the samples, else TIFF

	Shard  Shard
	Resume bool

	blur       string // as the user gave it
	kernelFile string // blur, where it names a file
	// firstRules reads the input as the first release did, to finish its shards.
	firstRules bool
}

// Shard is the Index-th of Count shares of the work. The zero value is no sharding.
type Shard struct{ Index, Count int }

// Validate refuses options that no image could be denoised with.
func (o Options) Validate() error {
	if o.Volume && o.Page != nil {
		return errors.New("-volume joins the pages, so it cannot take one -page")
	}
	if o.Volume {
		o.Settings.Slices = 2
	}
	return cmp.Or(o.Settings.Validate(), o.Ladder.Validate())
}

// method says what the model's engine can do.
func (o Options) method() method.Method {
	s := o.Settings
	return method.For(string(s.Method), o.problem(), lasso.Options{Jump: s.Jump, MaxKinks: s.MaxKinks})
}

// problem returns the model, without any samples.
func (o Options) problem() engine.Problem {
	s := o.Settings
	return engine.Problem{Poisson: s.Noise == tvpath.Poisson, Isotropic: s.Penalty == tvpath.Isotropic, Blur: (*engine.Plane)(s.Blur)}
}

// Files lists what the options make every job read, besides its input.
func (o Options) Files() (names []string) {
	for _, name := range []string{o.Reference, o.kernelFile, o.Mask} {
		if name != "" {
			names = append(names, name)
		}
	}
	return names
}

// HasRho reports whether -rho was given.
func (o Options) HasRho() bool { return o.Rho != nil || o.Rhos != nil }

func (o Options) hasLadder() bool {
	l := o.Ladder
	return l.Frames != 0 || l.Max != 0 || l.Min != 0 || len(l.Rhos) > 0
}

func (o Options) readOptions() imgio.ReadOptions {
	return imgio.ReadOptions{MaxMemory: o.Settings.MaxMemory, Threads: o.Settings.Threads}
}
