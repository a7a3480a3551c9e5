package option

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/tvpath"
)

// UsageError is a fault in the command line itself, whatever the input holds.
type UsageError struct{ Err error }

func (e UsageError) Error() string { return e.Err.Error() }
func (e UsageError) Unwrap() error { return e.Err }

func usage(err error) error {
	if err == nil {
		return nil
	}
	return UsageError{Denoise.Explain(err)}
}

func refuse(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }

var errNoInput = UsageError{errors.New("-in is missing: name an image, a folder or a pattern")}

// Check refuses options that no image could be denoised with. However they were set, they
// pass through their flags' parsers, which also give them their usual spelling.
func (c *Command) Check() error {
	for _, r := range c.Table() {
		if text := r.Text(); text == "" {
			r.field.SetZero()
		} else if err := r.Set(text); err != nil {
			return usage(err)
		}
	}
	loaded := *c
	if c.Blur != "" && c.Kernel == nil { // of a file, the least is assumed
		loaded.Kernel = cmp.Or(Formula(c.Blur), &engine.Kernel{Rows: 1, Cols: 1, Pix: []float64{1}})
	}
	s := loaded.Settings()
	if (c.KeepKernel || c.Border != "") && c.Blur == "" {
		return refuse("-keep-kernel and -border need -blur")
	}
	if c.InvertMask && c.Mask == "" {
		return refuse("-invert-mask needs -mask")
	}
	if c.Noise == tvpath.Speckle && c.HotPixels {
		return refuse("-hot-pixels cannot serve -noise speckle: it would take bright grains and point targets for defects")
	}
	if c.Noise == tvpath.Speckle && c.Stripes != "" {
		return usage(&tvpath.SettingError{Setting: "Stripes", Reason: "cannot serve speckle, whose stripes are factors and not offsets"})
	}
	if c.Along != "" && !c.Volume {
		return usage(&tvpath.SettingError{Setting: "Along", Reason: "applies only to a volume"})
	}
	if c.Volume {
		if s.Slices = 2; c.Page != nil {
			return refuse("-volume joins the pages, so it cannot take one -page")
		}
	}
	return usage(cmp.Or(s.Validate(), c.Ladder().Validate()))
}

// CheckOutlet refuses a command line for one file whose result would be lost, or would flood a terminal.
func (c *Command) CheckOutlet(terminal bool) error {
	switch {
	case c.In == "":
		return errNoInput
	case c.Out == "" && c.Snapshots == "" && c.Reference == "" && !c.JSON:
		return refuse("nothing to write: give -out FILE or -snapshots FOLDER")
	case c.Out == Pipe && terminal:
		return refuse("-out - would write an image to the terminal; pipe or redirect it")
	}
	return nil
}

// CheckFile is Check for a job on one file.
func (c *Command) CheckFile() error {
	toFile, hasLadder := c.Out != "" && c.Out != Pipe && !c.WritesSlices(), c.Frames != 0 || c.RhoMax != 0 || c.RhoMin != 0 || len(c.Rhos) > 0
	switch err := c.Check(); {
	case err != nil:
		return err
	case c.In == Pipe && IsFolder(c.Out):
		return refuse("-out %s is a folder, and the standard input has no name to put in it", c.Out)
	case c.Out == Pipe && c.Format.IsStore():
		return refuse("-format %s is a folder, and cannot go to a pipe", c.Format)
	case c.Snapshots == Pipe:
		return refuse("-snapshots needs a folder, not a pipe")
	case c.Snapshots == "" && hasLadder:
		return refuse("-frames, -rho-max, -rho-min and -rhos need -snapshots; for one image, use -rho")
	case c.Snapshots == "" && c.FrameFormat != "":
		return refuse("-frame-format needs -snapshots")
	case c.Out == "" && c.Rho != nil && hasLadder:
		return refuse("-rho is the ρ of -out; choose the frames with -rho-max, -rho-min or -rhos")
	case c.Out == "" && c.Format != "":
		return refuse("-format needs -out; for snapshots, use -frame-format")
	case c.Out == "" && c.Quality != 0:
		return refuse("-quality needs a JPEG for -out")
	case c.Shard.Count > 0 && (!toFile || c.In == Pipe || c.Snapshots != ""):
		return refuse("-shard needs files for -in and -out, and no -snapshots")
	case c.Resume && (!toFile || c.In == Pipe || c.Snapshots != ""):
		return refuse("-resume needs files for -in and -out, and no -snapshots")
	}
	named, err := imgio.FormatOf(c.Out)
	switch _, variant := imgio.StandIn(c.Out); {
	case toFile && c.Format == "" && err != nil:
		return refuse("-out %s: %w", c.Out, err)
	case toFile && c.Format != "" && imgio.HasImageExtension(c.Out) && !variant && named.Named(c.Out) != c.Format.Named(c.Out):
		return refuse("-format %s contradicts the extension of -out %s", c.Format, c.Out)
	}
	return c.checkOverwrite()
}

// CheckApart refuses an output within a folder that is read as one image, and a store that holds what is read.
func (c *Command) CheckApart(ins ...string) error {
	for _, in := range append(c.Files(), ins...) {
		for _, out := range []string{c.Out, c.Snapshots} {
			if out != "" && out != Pipe && atomicfile.Holds(in, out) && imgio.IsImageFolder(in) {
				return refuse("%s would be written over or into %s, which is read as one image", out, in)
			}
		}
		if c.Out != "" && atomicfile.Holds(c.Out, in) && imgio.IsStore(c.Out) {
			return refuse("-out %s holds %s, and would overwrite it", c.Out, in)
		}
	}
	return nil
}

// checkOverwrite refuses an output that is, under any name, a file that the job reads.
func (c *Command) checkOverwrite() error {
	const refusal = "-out %s is the same file as the %s, and would overwrite it"
	if err := c.CheckApart(c.In); err != nil {
		return err
	}
	out := statOf(c.Out, os.Stdout)
	if out == nil || !atomicfile.IsOrdinary(out.Mode()) {
		return nil
	}
	if os.SameFile(out, statOf(c.In, os.Stdin)) {
		return refuse(refusal, c.Out, "input")
	}
	for _, r := range c.Table() {
		if os.SameFile(out, statOf(r.File(), nil)) {
			return refuse(refusal, c.Out, r.Reads)
		}
	}
	return nil
}

// statOf describes the named file, or the stream that Pipe stands for, or is nil.
func statOf(name string, stream *os.File) (info fs.FileInfo) {
	if name == Pipe {
		info, _ = stream.Stat()
	} else {
		info, _ = os.Stat(name)
	}
	return info
}

// IsStream reports whether name is a named pipe or a device, which can be read only once.
func IsStream(name string) bool {
	info := statOf(name, nil)
	return info != nil && !atomicfile.IsOrdinary(info.Mode()) && !info.IsDir()
}

// CheckBatch is Check for many files.
func (c Command) CheckBatch() error {
	info, err := os.Stat(c.Out)
	switch {
	case c.In == "":
		return errNoInput
	case c.Snapshots != "":
		return refuse("-snapshots needs one image, and a file name for -out if there is one")
	case c.Out == "" || c.Out == Pipe:
		return refuse("a batch needs a folder for -out")
	case err == nil && !info.IsDir() || !IsFolder(c.Out) && imgio.HasImageExtension(c.Out):
		return refuse("a batch needs a folder for -out, and %s names a file; -volume joins slices into one", c.Out)
	case IsFolder(c.In) && atomicfile.SameFile(c.In, c.Out):
		return refuse("-out %s is the input folder, whose images it would overwrite", c.Out)
	}
	c.Out = filepath.Join(c.Out, "any."+string(cmp.Or(c.Format, imgio.TIFF))) // each file's job has the same flags
	return c.CheckFile()
}

// CheckMerge is Check for the subcommand merge.
func (c *Command) CheckMerge() error {
	if c.Out == "" || c.Out == Pipe || c.In == Pipe {
		return refuse("merge needs the file that the shards were given as -out")
	}
	return c.CheckFile()
}

// CheckView is Check for the subcommand view.
func (c *Command) CheckView() error {
	switch {
	case c.In == "":
		return errNoInput
	case c.In == Pipe || c.Out == Pipe:
		return refuse("view needs files, not pipes")
	case imgio.HasImageExtension(c.Out) && !IsFolder(c.Out):
		return refuse("-out %s must be a folder: the file is named on the page", c.Out)
	}
	return c.Check()
}

// CheckTiles refuses what tiles cannot do. That is no [UsageError], since a smaller input needs none.
func (c *Command) CheckTiles() error {
	const waysOut = "; take a -crop, or solve the image whole under a larger -max-memory"
	model := "-penalty isotropic"
	if c.Method == tvpath.Lasso {
		model = "-method lasso"
	} else if c.Kernel != nil {
		model = "-blur"
	}
	switch {
	case c.Method == tvpath.Lasso && c.Shard.Count == 0:
		return errors.New("the image is too large for " + model + "; take a -crop, give a larger -max-memory, or use -method tv")
	case !c.Engine().Tiles:
		return errors.New(model + " cannot be solved in tiles or shards, since nothing bounds a tile's error under it" + waysOut)
	case c.Snapshots != "":
		return errors.New("-snapshots cannot be made in tiles" + waysOut)
	case c.Out == "":
		return errors.New("tiles need -out" + waysOut)
	case c.Reference != "":
		return errors.New("-reference cannot be scored in tiles or shards" + waysOut)
	case c.Shard.Count > 0 && (IsStream(c.In) || IsStream(c.Mask)):
		return errors.New("the input and the output of a shard must be files")
	}
	return nil
}
