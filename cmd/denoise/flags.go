package main

import (
	"errors"
	"math"
	"regexp"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/job"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

// commandLine holds the values of the flags.
type commandLine struct {
	job                  job.Job
	json, quiet, version bool
}

const examples = `Examples:
  denoise -in noisy.png -snapshots frames        every strength: open frames/index.html
  denoise -in noisy.png -out clean.png           at the suggested strength
  denoise -in noisy.png -rho 0.07 -out clean.png at the strength that you chose
  denoise -in 'scans/*.tif' -out cleaned/        many files, or a folder
  denoise -in cells.tif -noise poisson -blur gaussian:1.5 -out sharp.tif
  denoise view -in noisy.png                     choose the strength by eye
  denoise merge -out clean.tif                   join the shards of one image
  denoise bench -sizes 64,256,1024               time the solvers

denoise removes noise from images by exact total variation. It reads TIFF, LSM,
STK, FITS, MRC, NIfTI, .npy, PNG, JPEG, WebP, BMP, GIF and PNM, and keeps their
depth, axes and calibration. The strength ρ and the noise level σ are on the scale
where white is 1 (floats stand as they are). A larger ρ smooths more; 0 returns
the input.
Exit codes: 0 success, 1 failure, 2 wrong usage, 130 interrupted.
`

func (c *commandLine) flags() *flagSet {
	f := newFlagSet("denoise", examples)
	c.fileFlags(f)
	c.meaningFlags(f)
	c.strengthFlags(f)
	c.modelFlags(f)
	c.resourceFlags(f)
	c.reportFlags(f)
	f.toggle(&c.version, "version", "print the version")
	return f
}

func (c *commandLine) fileFlags(f *flagSet) {
	j := &c.job
	f.section("Files")
	f.value("in FILE", into(&j.In, text), "an image, a folder, a quoted pattern, or - for a pipe")
	f.value("out FILE", into(&j.Out, text), "the result, in the format of its extension; a folder; or -")
	f.value("snapshots FOLDER", into(&j.Snapshots, text), "write the path: frames, index.html, sheet.png, path.json")
	f.value("format NAME", into(&j.Format, imgio.ParseFormat), "png, tif, fits, mrc, nii, npy, pnm, pfm or jpg, for pipes and batches")
	f.value("depth TYPE", into(&j.Depth, imgio.ParseDepth), "8, 16, 32f or 64f (default: the input's)")
	f.value("quality N", into(&j.Quality, between(1, 100)), "of a JPEG, from 1 to 100 (default 95)")
	f.value("crop X,Y,W,H", into(&j.Crop, rectangle), "a part only, in pixels from the top left")
	f.value("page N", into(&j.Page, optional(atLeast(0))), "one page of a stack only, from 0")
	f.value("reference FILE", into(&j.Reference, text), "a clean image: report PSNR and SSIM")
}

func (c *commandLine) meaningFlags(f *flagSet) {
	j := &c.job
	f.section("What the file holds (default: as it says itself)")
	f.value("axes ZCYX", into(&j.Axes, imgio.ParseAxes), "its axes, slowest first: T, Z, C (dyes), S (a colour's), Y, X")
	f.value("bayer PATTERN", into(&j.Bayer, oneOf("RGGB", "BGGR", "GRBG", "GBRG", job.NoMosaic)), "RGGB, BGGR, GRBG or GBRG for a raw colour frame; or none")
	f.value("hdu NAME,…", into(&j.HDUs, text), "the FITS extensions to denoise, by name or number")
	f.value("nodata V", into(&j.NoData, noData), "the stored value of missing samples, which are left alone")
	f.value("mask FILE", into(&j.Mask, text), "an image that is not 0 where pixels are missing")
}

func (c *commandLine) strengthFlags(f *flagSet) {
	j := &c.job
	f.section("Strength")
	f.value("rho R", c.setRho, "the strength (default: suggested); A,B,auto for each channel")
	f.value("sigma S", into(&j.Settings.Sigma, positive), "the noise level (default: estimated)")
	f.value("frames N", into(&j.Ladder.Frames, atLeast(1)), "how many snapshots (default 16)")
	f.value("rho-max R", into(&j.Ladder.Max, positive), "the first snapshot's ρ (default: the flat image)")
	f.value("rho-min R", into(&j.Ladder.Min, positive), "the last snapshot's ρ")
	f.value("rhos A,B,C", into(&j.Ladder.Rhos, listOf(nonNegative)), "every snapshot's ρ")
	f.value("frame-format NAME", into(&j.FrameFormat, frameFormat), "png, tif or npy (default: png where it holds the samples)")
}

func (c *commandLine) setRho(value string) error {
	if decimalComma, _ := regexp.MatchString(`,0\d`, value); decimalComma {
		return errors.New("must be a finite number, such as 0.05: a comma parts the channels")
	}
	rhos, err := listOf(func(word string) (float64, error) {
		if strings.EqualFold(strings.TrimSpace(word), job.Auto) {
			return math.NaN(), nil
		}
		return nonNegative(word)
	})(value)
	c.job.Rho, c.job.Rhos = nil, nil
	switch {
	case err != nil && !strings.Contains(value, ","):
		return errors.Unwrap(err)
	case len(rhos) > 1:
		c.job.Rhos = rhos
	case err == nil && !math.IsNaN(rhos[0]):
		c.job.Rho = &rhos[0]
	}
	return err
}

func (c *commandLine) modelFlags(f *flagSet) {
	s := &c.job.Settings
	f.section("Model")
	f.value("method NAME", into(&s.Method, oneOf(tvpath.TV, tvpath.Lasso)), "tv (default): flat regions; lasso: smooth shading")
	f.toggle(&s.Refine, "refine", "filter similar patches under the result's guidance: a better picture")
	f.toggle(&s.Jump, "jump", "solve the lasso at each ρ directly: fast, but lists no kinks")
	f.toggle(&c.job.Volume, "volume", "solve the slices of a stack together, along Z or else T")
	f.value("z-weight B", into(&s.ZWeight, optional(nonNegative)), "its ρ between slices, as a multiple (default: suggested)")
	f.value("color NAME", into(&s.Color, oneOf(tvpath.Opponent, tvpath.Channels, tvpath.Gray)), "opponent (default for RGB), channels or gray")
	f.value("penalty NAME", into(&s.Penalty, oneOf(tvpath.Anisotropic, tvpath.Isotropic)), "anisotropic (default), or isotropic for round edges")
	f.value("noise NAME", into(&s.Noise, oneOf(tvpath.Gaussian, tvpath.Poisson)), "gaussian (default), or poisson for photon counts")
	f.value("gain G", into(&s.Gain, positive), "counts are (stored value − offset) / gain (default: estimated)")
	f.value("offset O", given(&c.job.OffsetGiven, into(&s.Offset, number)), "the stored value of zero photons (default: estimated)")
	f.value("read-noise R", given(&c.job.ReadNoiseGiven, into(&s.ReadNoise, nonNegative)), "the sensor's own noise, in stored values (default: estimated)")
	f.toggle(&c.job.HotPixels, "hot-pixels", "fill hot and dead pixels and cosmic rays from their neighbours")
	f.value("blur KERNEL", c.job.SetBlur, "undo gaussian:S, motion:LENGTH,DEGREES, or the kernel in a file")
	f.value("tol T", into(&s.Tol, positive), "the relative gap at which isotropic and blur stop")
}

func (c *commandLine) resourceFlags(f *flagSet) {
	j := &c.job
	f.section("Resources")
	c.machineFlags(f)
	f.value("max-kinks N", into(&j.Settings.MaxKinks, atLeast(1)), "end a lasso path after N kinks")
	f.value("cache-dir FOLDER", into(&j.Settings.CacheDir, text), "where the lasso keeps its factors (default: the user's cache)")
	f.value("shard I/N", into(&j.Shard, shard), "do share I of N, from 0, of a batch or of one image")
	f.toggle(&j.Resume, "resume", "skip what is finished from the same input and flags")
}

func (c *commandLine) machineFlags(f *flagSet) {
	s := &c.job.Settings
	f.value("max-memory SIZE", into(&s.MaxMemory, memlimit.Parse), "such as 2G; larger images go in tiles (default: 3/4 of memory)")
	f.value("threads N", into(&s.Threads, atLeast(0)), "the most cores to use (default: all)")
}

func (c *commandLine) reportFlags(f *flagSet) {
	f.section("Reports")
	f.toggle(&c.json, "json", "print one JSON object for each image")
	f.toggle(&c.quiet, "quiet", "print only warnings, errors and JSON")
}

// flagOf names the flag behind each of tvpath's settings.
var flagOf = map[string]string{
	"Method": "-method", "Penalty": "-penalty", "Noise": "-noise", "Color": "-color", "Blur": "-blur",
	"Rho": "-rho", "Shares": "-rho", "Sigma": "-sigma", "Gain": "-gain", "Offset": "-offset", "ReadNoise": "-read-noise", "Tol": "-tol",
	"Refine": "-refine", "Jump": "-jump", "MaxKinks": "-max-kinks", "MaxMemory": "-max-memory", "CacheDir": "-cache-dir", "Threads": "-threads",
	"Slices": "-volume", "ZWeight": "-z-weight",
	"Frames": "-frames", "Max": "-rho-max", "Min": "-rho-min", "Rhos": "-rhos",
}

// inFlags restates a refused setting by the name of its flag.
func inFlags(err error) error {
	if refused, ok := errors.AsType[*tvpath.SettingError](err); ok {
		return errors.New(flagOf[refused.Setting] + " " + refused.Reason)
	}
	return err
}
