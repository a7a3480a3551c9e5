// Package option is the one table of the options of denoise. The flags and their help, the
// commands that the pages show, a shard's recipe, the record in an output and the digest
// behind -resume all come from it. So do the refusals that need no input.
//
// A new option is a field of [Options] and a row of [Command.Table].
package option

import (
	"cmp"
	"os"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/inputs"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/method"
	"example.com/exactpath/internal/model"
	"example.com/exactpath/internal/psf"
	"example.com/exactpath/tvpath"
)

const (
	// Pipe is the name of the standard input and of the standard output.
	Pipe = "-"
	// None is the value of -bayer and -nodata that overrules the file.
	None = "none"
	// Auto stands for the suggested ρ in a list of them.
	Auto = "auto"
	// Mirror is the value of -border for the image's reflection.
	Mirror = "mirror"
	// Open is the one for light from beyond the frame.
	Open = "open"
)

// The values of -stripes.
const (
	Columns = "columns"
	Rows    = "rows"
	Both    = "both"
)

// Mends reports whether pages are changed as they are read, before any solve.
func (o *Options) Mends() bool { return o.HotPixels || o.Stripes != "" }

// Command is all that a command line says.
type Command struct {
	// Out and Snapshots may both be empty: a job then only reports.
	In, Out string
	Options
	JSON, Quiet, Version, NoBrowser bool
	Port                            int

	// Kernel is that of Blur, once it is loaded.
	Kernel *engine.Kernel
	// KernelPage is the first of its file, if it has one, and KernelChanges what was done to the file's samples.
	KernelPage    *imgio.Page
	KernelChanges psf.Changes
	// FirstRules reads the input as the first release did, to merge its shards.
	FirstRules bool
	// SecondRules does so for the second release.
	SecondRules bool
}

// Shard is the Index-th of Count shares of the work. The zero value is no sharding.
type Shard struct{ Index, Count int }

// Rows returns those of the table that have one of some effects.
func (c *Command) Rows(effects Effect) []Row {
	return slices.DeleteFunc(c.Table(), func(r Row) bool { return r.Effect&effects == 0 })
}

// Settings returns tvpath's, but with Gain, Offset and ReadNoise in the file's own numbers.
func (c *Command) Settings() tvpath.Settings {
	var unset float64
	counts := c.Noise == tvpath.Poisson
	s := tvpath.Settings{
		Method: c.Method, Penalty: c.Penalty, Noise: c.Noise, Color: c.Color, ZWeight: c.ZWeight, Refine: c.Refine,
		Sigma: c.Sigma, Looks: c.Looks, Gain: c.Gain, Offset: *cmp.Or(c.Offset, &unset), ReadNoise: *cmp.Or(c.ReadNoise, &unset),
		EstimateOffset: counts && c.Offset == nil, EstimateReadNoise: counts && c.ReadNoise == nil,
		Tol: c.Tol, Jump: c.Jump, MaxKinks: c.MaxKinks, MaxMemory: c.MaxMemory, CacheDir: c.CacheDir, Threads: c.Threads,
	}
	s.KeepEvents, s.OpenBorder = c.Along == "T", c.Border == Open
	if k := c.Kernel; k != nil {
		s.Blur, s.BlurSlices = &tvpath.Kernel{Rows: k.Rows, Cols: k.Cols, Pix: k.Pix}, k.Slices
	}
	return s
}

// Spec returns what the shared rules read of some settings.
func Spec(s tvpath.Settings) model.Spec {
	return model.Spec{
		Method: string(s.Method), Penalty: string(s.Penalty), Noise: string(s.Noise), Color: string(s.Color),
		Blur: engine.KernelOf((*engine.Plane)(s.Blur), s.BlurSlices),
		Jump: s.Jump, MaxKinks: s.MaxKinks, Offset: s.Offset, EstimateOffset: s.EstimateOffset, EstimateReadNoise: s.EstimateReadNoise,
	}
}

// Engine says what the model's engine can do.
func (c *Command) Engine() method.Method { return Spec(c.Settings()).Engine() }

// Ladder returns the frames that were asked for.
func (c *Command) Ladder() tvpath.Ladder {
	return tvpath.Ladder{Frames: c.Frames, Max: c.RhoMax, Min: c.RhoMin, Rhos: c.Rhos}
}

// SeeksZWeight reports whether the weight between slices takes a search. Under a blur along Z it does not.
func (c *Command) SeeksZWeight() bool {
	return c.Volume && c.ZWeight == nil && (c.Kernel == nil || c.Kernel.Slices <= 1)
}

// OutputFormat returns the one that -format or -out names. A pipe or a folder without
// either gets the input's, or its stand-in where that can only be read.
func (c *Command) OutputFormat(input imgio.Format) imgio.Format {
	if c.Out != Pipe && !c.WritesSlices() {
		named, _ := imgio.FormatOf(c.Out) // CheckFile has seen its error
		return cmp.Or(c.Format, named).Named(c.Out)
	}
	return cmp.Or(c.Format, input.Writable())
}

// ReadsSlices reports whether a job on one image has a folder or a pattern for it.
func (c *Command) ReadsSlices() bool { return c.Volume && inputs.IsMany(c.In) }

// WritesSlices reports whether such a job has a folder for its output too.
func (c *Command) WritesSlices() bool {
	return c.ReadsSlices() && c.Out != "" && c.Out != Pipe && (IsFolder(c.Out) || !imgio.HasImageExtension(c.Out))
}

// IsFolder reports whether name is a folder for files, or is spelt as one. A store is an image.
func IsFolder(name string) bool {
	if format, _ := imgio.FormatOf(name); name == "" || name == Pipe || format.IsStore() || imgio.IsStore(name) {
		return false
	}
	info, err := os.Stat(name)
	return err == nil && info.IsDir() || os.IsPathSeparator(name[len(name)-1])
}
