package job

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"

	"example.com/exactpath/imgio"
)

// depthFlag gives the value of -depth for each type that it can name.
var depthFlag = map[imgio.Sample]string{imgio.Uint8: "8", imgio.Uint16: "16", imgio.Float32: "32f", imgio.Float64: "64f"}

// ModelFlags returns the flags that decide the result at a given ρ, apart from
// -crop. Files are named so that the flags work from any folder.
func (o Options) ModelFlags() (flags []string) {
	s := o.Settings
	blur, page, mask, noData := o.blur, "", "", ""
	if o.kernelFile != "" {
		blur = absolute(o.kernelFile)
	}
	if o.Mask != "" {
		mask = absolute(o.Mask)
	}
	if o.NoData != nil {
		noData = strconv.FormatFloat(*o.NoData, 'g', -1, 64)
	}
	if o.Page != nil {
		page = strconv.Itoa(*o.Page)
	}
	for _, flag := range [][2]string{
		{"-method", string(s.Method)}, {"-penalty", string(s.Penalty)}, {"-noise", string(s.Noise)},
		{"-color", string(s.Color)}, {"-blur", blur},
		{"-sigma", unlessZero(s.Sigma)}, {"-gain", unlessZero(s.Gain)},
		{"-offset", ifGiven(o.OffsetGiven, s.Offset)}, {"-read-noise", ifGiven(o.ReadNoiseGiven, s.ReadNoise)},
		{"-tol", unlessZero(s.Tol)}, {"-max-kinks", unlessZero(float64(s.MaxKinks))},
		{"-page", page}, {"-depth", depthFlag[o.Depth]},
		{"-axes", o.Axes}, {"-hdu", o.HDUs}, {"-bayer", o.Bayer}, {"-nodata", noData}, {"-mask", mask},
	} {
		if flag[1] != "" {
			flags = append(flags, flag[:]...)
		}
	}
	if s.Jump {
		flags = append(flags, "-jump")
	}
	if s.Refine {
		flags = append(flags, "-refine")
	}
	if o.Volume {
		flags = append(flags, "-volume")
	}
	if s.ZWeight != nil {
		flags = append(flags, "-z-weight", ifGiven(true, *s.ZWeight))
	}
	if o.HotPixels {
		flags = append(flags, "-hot-pixels")
	}
	return flags
}

// command returns the command line that, given a frame's ρ, denoises the whole input alike.
func (r *run) command(frameFormat imgio.Format) []string {
	in, name := Pipe, "denoised"
	if r.In != Pipe {
		in, name = absolute(r.In), Stem(r.In)+"-denoised"
	}
	// FITS headers, for one, survive only in their own format.
	format := imgio.TIFF
	own := r.file.Format()
	candidates := []imgio.Format{frameFormat}
	scientific := []imgio.Format{
		imgio.FITS, imgio.FITSGzip, imgio.NPY, imgio.TIFF, imgio.MRC, imgio.MRCGzip, imgio.NIfTI, imgio.NIfTIGzip,
	}
	if r.FrameFormat == "" && slices.Contains(scientific, own) {
		candidates = []imgio.Format{own, frameFormat}
	}
	for _, candidate := range candidates {
		if _, err := imgio.Check(candidate, r.outputPages()); err == nil {
			format = candidate
			break
		}
	}
	command := append([]string{"denoise", "-in", in}, r.ModelFlags()...)
	return append(command, "-out", name+"."+string(format))
}

// Stem returns a file's name without its folder and its extension.
func Stem(path string) string { return imgio.TrimExtension(filepath.Base(path)) }

func absolute(path string) string {
	whole, _ := filepath.Abs(path)
	return cmp.Or(whole, path)
}

func ifGiven(given bool, x float64) string {
	if given && x == 0 {
		return "0"
	}
	return unlessZero(x)
}

func unlessZero(x float64) string {
	switch {
	case x == 0:
		return ""
	case x == float64(int64(x)):
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
