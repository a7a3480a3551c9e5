package job

import (
	"errors"
	"fmt"
	"image"
	"math"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/tvpath"
)

// Options say how a file is denoised. They mirror the command's flags, and the
// zero value is the command's default.
type Options struct {
	// Settings has its Gain and Offset in the file's stored units. Its Blur is
	// set by SetBlur, and its callbacks are the job's own.
	Settings tvpath.Settings
	Rho      *float64 // nil for the suggested one
	Ladder   tvpath.Ladder

	Page      *int            // nil for every page
	Crop      image.Rectangle // empty for the whole page
	Reference string

	Depth       imgio.Sample // zero for the input's
	Format      imgio.Format // empty to follow the output's extension
	FrameFormat imgio.Format // empty for PNG where it holds the samples, else TIFF

	Shard  Shard
	Resume bool

	blur       string // as the user gave it
	kernelFile string // blur, where it names a file
}

// Shard is the Index-th of Count shares of the work. The zero value is no sharding.
type Shard struct{ Index, Count int }

// Validate refuses options that no image could be denoised with.
func (o Options) Validate() error {
	if o.Rho != nil && !(*o.Rho >= 0 && *o.Rho <= math.MaxFloat64) {
		return fmt.Errorf("-rho must be finite and not negative, not %v", *o.Rho)
	}
	if err := o.Settings.Validate(); err != nil {
		return inFlags(err)
	}
	return inFlags(o.Ladder.Validate())
}

// Files lists what the options make every job read, besides its input.
func (o Options) Files() (names []string) {
	for _, name := range []string{o.Reference, o.kernelFile} {
		if name != "" {
			names = append(names, name)
		}
	}
	return names
}

func (o Options) hasLadder() bool {
	l := o.Ladder
	return l.Frames != 0 || l.Max != 0 || l.Min != 0 || len(l.Rhos) > 0
}

func (o Options) choice() cutout.Choice {
	return cutout.Choice{Page: o.Page, Crop: o.Crop, Color: o.Settings.Color, Depth: o.Depth}
}

func (o Options) readOptions() imgio.ReadOptions {
	return imgio.ReadOptions{MaxMemory: o.Settings.MaxMemory, Threads: o.Settings.Threads}
}

// flagOf names the flag behind each of tvpath's settings.
var flagOf = map[string]string{
	"Method": "-method", "Penalty": "-penalty", "Noise": "-noise", "Color": "-color", "Blur": "-blur",
	"Rho": "-rho", "Sigma": "-sigma", "Gain": "-gain", "Offset": "-offset", "Tol": "-tol",
	"MaxKinks": "-max-kinks", "MaxMemory": "-max-memory", "CacheDir": "-cache-dir", "Threads": "-threads",
	"Frames": "-frames", "Max": "-rho-max", "Min": "-rho-min", "Rhos": "-rhos",
}

// inFlags restates an error of tvpath in terms of the command's flags.
func inFlags(err error) error {
	if setting, ok := errors.AsType[*tvpath.SettingError](err); ok && flagOf[setting.Setting] != "" {
		return errors.New(strings.Replace(err.Error(), setting.Error(), flagOf[setting.Setting]+" "+setting.Reason, 1))
	}
	if errors.Is(err, tvpath.ErrNegativeCount) {
		return fmt.Errorf("%w; give the stored value of zero photons with -offset", err)
	}
	return err
}
