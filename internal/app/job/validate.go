package job

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"example.com/exactpath/imgio"
)

// Validate refuses a job whose flags are wrong whatever the input holds.
func (j Job) Validate() error {
	if err := j.Options.Validate(); err != nil {
		return err
	}
	toFile := j.Out != "" && j.Out != Pipe
	switch {
	case j.Snapshots == Pipe:
		return errors.New("-snapshots needs a folder, not a pipe")
	case j.Snapshots == "" && j.hasLadder():
		return errors.New("-frames, -rho-max, -rho-min and -rhos need -snapshots; for one image, use -rho")
	case j.Snapshots == "" && j.FrameFormat != "":
		return errors.New("-frame-format needs -snapshots")
	case j.Out == "" && j.HasRho() && j.hasLadder():
		return errors.New("-rho is the ρ of -out; choose the frames with -rho-max, -rho-min or -rhos")
	case j.Out == "" && j.Format != "":
		return errors.New("-format needs -out; for snapshots, use -frame-format")
	case j.Out == "" && j.Quality != 0:
		return errors.New("-quality needs a JPEG for -out")
	case j.Shard.Count > 0 && (!toFile || j.In == Pipe || j.Snapshots != ""):
		return errors.New("-shard needs files for -in and -out, and no -snapshots")
	case j.Resume && (!toFile || j.In == Pipe || j.Snapshots != ""):
		return errors.New("-resume needs files for -in and -out, and no -snapshots")
	}
	if toFile {
		if _, err := j.namedFormat(); err != nil {
			return err
		}
	}
	return j.checkOverwrite()
}

// namedFormat returns the format of an output file.
func (j Job) namedFormat() (imgio.Format, error) {
	format, err := imgio.FormatOf(j.Out)
	switch _, variant := imgio.StandIn(j.Out); {
	case j.Format == "" && err != nil:
		return "", fmt.Errorf("-out %s: %w", j.Out, err)
	case j.Format == "":
		return format, nil
	case imgio.HasImageExtension(j.Out) && !variant && format != j.Format:
		return "", fmt.Errorf("-format %s contradicts the extension of -out %s", j.Format, j.Out)
	}
	return j.Format, nil
}

// checkOverwrite refuses an output that is, under any name, a file that the job reads.
func (j Job) checkOverwrite() error {
	out := statOf(j.Out, j.Stdout)
	if out == nil || !out.Mode().IsRegular() {
		return nil
	}
	for _, source := range []struct {
		role string
		info fs.FileInfo
	}{
		{"input", statOf(j.In, j.Stdin)},
		{"reference", statOf(j.Reference, nil)},
		{"mask", statOf(j.Mask, nil)},
		{"blur kernel", statOf(j.kernelFile, nil)},
	} {
		if source.info != nil && os.SameFile(out, source.info) {
			return fmt.Errorf("-out %s is the same file as the %s, and would overwrite it", j.Out, source.role)
		}
	}
	return nil
}

// statOf describes the named file, or the stream that Pipe stands for, or is nil.
func statOf(name string, stream any) fs.FileInfo {
	if name != Pipe {
		info, _ := os.Stat(name)
		return info
	}
	if file, ok := stream.(*os.File); ok {
		info, _ := file.Stat()
		return info
	}
	return nil
}

// ValidateMerge refuses flags that no shards could be merged with.
func (j Job) ValidateMerge() error {
	if j.Out == "" || j.Out == Pipe || j.In == Pipe {
		return errors.New("merge needs the file that the shards were given as -out")
	}
	return j.Validate()
}
