package option

import (
	"image"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

// Options says how a file is denoised. Each field is the flag of that name, which docs/denoise.md
// describes. A zero field means the flag's default. The public package denoise offers these
// fields, so none may be removed or change its meaning.
type Options struct {
	// Snapshots is a folder for the frames of the whole path.
	Snapshots string
	// Format is the output's format, if its name has no image's extension.
	Format imgio.Format
	// Depth is the output's sample type. Default: the input's.
	Depth imgio.Sample
	// Quality is a JPEG output's quality, from 1 to 100. Default 95.
	Quality int
	// Crop is the part to denoise, in pixels from the top left. Default: the whole image.
	Crop image.Rectangle
	// Page is the one page to denoise, counted from 0. Default: all pages.
	Page *int
	// Reference names a clean image to score the result against.
	Reference string

	// Axes, Bayer, HDU and Series overrule what the file says. Axes names the axes, as in "ZCYX".
	// Bayer is a pattern such as "RGGB", or "none". HDU and Series choose images by name or number.
	Axes, Bayer, HDU, Series string
	// NoData is the value of missing samples, in the file's units, or "none".
	NoData string
	// Mask names an image that is not 0 where pixels are missing.
	Mask string
	// InvertMask makes the pixels missing where Mask is 0 instead.
	InvertMask bool

	// Units is the scale of Rho, Sigma, RhoMax, RhoMin and Rhos: "normalized" (the default), or "file"
	// for the file's own numbers.
	Units string
	// Rho has one strength, or one for each channel. NaN stands for the suggested one.
	Rho []float64
	// Sigma is the noise level. Default: estimated.
	Sigma float64
	// Frames is the number of frames in Snapshots. Default 16.
	Frames int
	// RhoMax and RhoMin are the ρ of the first and the last frame.
	RhoMax, RhoMin float64
	// Rhos lists every frame's ρ, in place of Frames, RhoMax and RhoMin.
	Rhos []float64
	// FrameFormat is PNG, TIFF or NPY. Default: PNG if it can hold the samples, otherwise TIFF.
	FrameFormat imgio.Format

	// Method, Penalty, Noise and Color choose the model: see [tvpath.Settings].
	Method  tvpath.Method
	Penalty tvpath.Penalty
	Noise   tvpath.Noise
	Color   tvpath.Color
	// Gain is the size of one photon count, in the file's own numbers. Default: estimated.
	Gain float64
	// Offset is the value of zero photons, and ReadNoise is the standard deviation that the sensor
	// adds. Both are in the file's own numbers. Default: estimated.
	Offset, ReadNoise *float64
	// Looks is the equivalent number of looks of speckle. Default: estimated.
	Looks float64
	// HotPixels fills hot and dead pixels and cosmic-ray hits from their neighbours.
	HotPixels bool
	// Stripes removes an offset from each line: "columns", "rows" or "both".
	Stripes string
	// Refine filters similar patches, guided by the result, for a better picture.
	Refine bool
	// Jump solves the lasso directly at each ρ, without its kinks.
	Jump bool
	// Volume solves the slices of a stack together.
	Volume bool
	// Along is the axis that Volume joins, "Z" or "T". Default: Z, or else T.
	Along string
	// ZWeight is the penalty between slices, as a multiple of ρ. Default: suggested.
	ZWeight *float64
	// Blur is the blur to undo: "gaussian:S", "gaussian:XY,Z", "motion:LENGTH,DEGREES", or a file's
	// name.
	Blur string
	// Border is "mirror", or "open" if light was blurred in from beyond the frame. Default: tested.
	Border string
	// KeepKernel uses the Blur file as it is: no offset is removed, and it is not centred or trimmed.
	KeepKernel bool
	// Tol is the relative duality gap at which an isotropic or blurred model stops.
	Tol float64

	// MaxMemory is in bytes. A larger image is solved in tiles. Default: three quarters of the memory.
	MaxMemory int64
	// Threads is the most cores to use. Default: all.
	Threads int
	// MaxKinks ends a lasso path after that many kinks in a plane. Default: no limit.
	MaxKinks int
	// CacheDir holds the lasso's factors. Default: under the user's cache folder.
	CacheDir string
	// Shard is this process's share of the work. Default: all of the work.
	Shard Shard
	// Resume skips work that is already finished with the same input and options.
	Resume bool

	// Progress, if not nil, is called at each step. Calls never overlap.
	Progress func(progress.Progress)
}

// Table returns a row for each flag, bound to its field of c.
func (c *Command) Table() []Row {
	return []Row{
		{Section: files, Name: "in", Arg: "FILE", value: bind(&c.In, text),
			Help: "an image, a folder, a quoted pattern, or - for a pipe",
			View: "an image, a folder, or a quoted pattern", Merge: "the shards' input, if it has moved"},
		{Section: files, Name: "out", Arg: "FILE", value: bind(&c.Out, outputName),
			Help: "the result, in the format of its extension; a folder; or -", Merge: "the output that the shards were given"},
		{Section: files, Name: "out", Arg: "FOLDER", value: bind(&c.Out, text), View: "where the page saves (default: beside the input)"},
		{Section: files, Name: "snapshots", Arg: "FOLDER", value: bind(&c.Snapshots, text),
			Help: "write the path: frames, index.html, sheet.png, path.json"},
		{Section: files, Name: "format", Arg: "NAME", value: bind(&c.Format, imgio.ParseFormat),
			Help:  "an extension, such as png, ome.tif or nii, for pipes and batches",
			Merge: "the output's format (default: that of its extension)"},
		{Section: files, Name: "depth", Arg: "TYPE", value: bind(&c.Depth, imgio.ParseDepth), Effect: Pixels,
			Help: "8, 16, 32f or 64f (default: the input's)", View: same},
		{Section: files, Name: "quality", Arg: "N", value: bind(&c.Quality, between(1, 100)), Effect: Pixels,
			Help: "of a JPEG, from 1 to 100 (default 95)"},
		{Section: files, Name: "crop", Arg: "X,Y,W,H", value: bind(&c.Crop, rectangle), Effect: Pixels,
			Help: "a part only, in pixels from the top left", View: same},
		{Section: files, Name: "page", Arg: "N", value: bind(&c.Page, optional(atLeast(0))), Effect: Pixels,
			Help: "one page of a stack only, from 0"},
		{Section: files, Name: "reference", Arg: "FILE", value: bind(&c.Reference, text), Reads: "reference",
			Help: "a clean image: report PSNR and SSIM"},

		{Section: page, Name: "port", Arg: "N", value: bind(&c.Port, between(0, 65535)),
			View: "the port on 127.0.0.1 (default: any that is free)"},
		{Section: page, Name: "no-browser", value: toggle(&c.NoBrowser), View: "only print the address"},

		{Section: meaning, Name: "axes", Arg: "ZCYX", value: bind(&c.Axes, imgio.ParseAxes), Effect: Pixels,
			Help: "its axes, slowest first: T, Z, C (dyes), S (a colour's), Y, X", View: same},
		{Section: meaning, Name: "bayer", Arg: "PATTERN", value: bind(&c.Bayer, oneOf("RGGB", "BGGR", "GRBG", "GBRG", None)), Effect: Pixels,
			Help: "RGGB, BGGR, GRBG or GBRG for a raw colour frame; or none", View: same},
		{Section: meaning, Name: "hdu", Arg: "NAME,…", value: bind(&c.HDU, text), Effect: Pixels,
			Help: "the FITS extensions to denoise, by name or number", View: same},
		{Section: meaning, Name: "series", Arg: "NAME", value: bind(&c.Series, text), Effect: Pixels,
			Help: "which image of a file that has several, by name or number", View: same},
		{Section: meaning, Name: "nodata", Arg: "V", value: bind(&c.NoData, noData), Effect: Pixels, Setting: "Saturation",
			Help: "the value of missing samples, in the file's units (such as HU); or none", View: same},
		{Section: meaning, Name: "mask", Arg: "FILE", value: bind(&c.Mask, text), Effect: Pixels, Reads: "mask",
			Help: "an image that is not 0 where pixels are missing", View: same},
		{Section: meaning, Name: "invert-mask", value: toggle(&c.InvertMask), Effect: Pixels,
			Help: "the mask is not 0 where pixels are to be denoised, as a brain's is", View: same},

		{Section: strength, Name: "units", Arg: "NAME", value: bind(&c.Units, oneOf(Normalized, FileUnits)), Effect: Level,
			Help: "of ρ and σ: normalized (default: white is 1), or file (such as HU)", View: same},
		{Section: strength, Name: "rho", Arg: "R", value: bind(&c.Rho, rhoList), Effect: Level, Setting: "Shares",
			Help: "the strength (default: suggested); A,B,auto for each channel", View: "the strength to start at (default: suggested)"},
		{Section: strength, Name: "sigma", Arg: "S", value: bind(&c.Sigma, positive), Effect: Level,
			Help: "the noise level (default: estimated)", View: same},
		{Section: strength, Name: "frames", Arg: "N", value: bind(&c.Frames, atLeast(1)), Help: "how many snapshots (default 16)"},
		{Section: strength, Name: "rho-max", Arg: "R", value: bind(&c.RhoMax, positive), Setting: "Max",
			Help: "the first snapshot's ρ (default: the flat image)"},
		{Section: strength, Name: "rho-min", Arg: "R", value: bind(&c.RhoMin, positive), Setting: "Min", Help: "the last snapshot's ρ"},
		{Section: strength, Name: "rhos", Arg: "A,B,C", value: bind(&c.Rhos, listOf(nonNegative)), Help: "every snapshot's ρ"},
		{Section: strength, Name: "frame-format", Arg: "NAME", value: bind(&c.FrameFormat, frameFormat),
			Help: "png, tif or npy (default: png where it holds the samples)"},

		{Section: solver, Name: "method", Arg: "NAME", value: bind(&c.Method, oneOf(tvpath.TV, tvpath.Lasso)), Effect: Pixels, Default: "tv",
			Help: "tv (default): flat regions; lasso: smooth shading", View: same},
		{Section: solver, Name: "penalty", Arg: "NAME", value: bind(&c.Penalty, oneOf(tvpath.Anisotropic, tvpath.Isotropic)), Effect: Pixels,
			Default: "anisotropic", Help: "anisotropic (default), or isotropic for round edges", View: same},
		{Section: solver, Name: "noise", Arg: "NAME", value: bind(&c.Noise, oneOf(tvpath.Gaussian, tvpath.Poisson, tvpath.Rician, tvpath.Speckle)),
			Effect: Pixels, Default: "gaussian", Help: "gaussian (default), poisson (photons), rician (MRI), speckle (radar)", View: same},
		{Section: solver, Name: "looks", Arg: "L", value: bind(&c.Looks, positive), Effect: Level,
			Help: "the equivalent number of looks of speckle (default: estimated)", View: same},
		{Section: solver, Name: "gain", Arg: "G", value: bind(&c.Gain, positive), Effect: Level,
			Help: "counts are (stored value − offset) / gain (default: estimated)", View: same},
		{Section: solver, Name: "offset", Arg: "O", value: bind(&c.Offset, optional(number)), Effect: Level,
			Help: "the stored value of zero photons (default: estimated)", View: same},
		{Section: solver, Name: "read-noise", Arg: "R", value: bind(&c.ReadNoise, optional(nonNegative)), Effect: Level,
			Help: "the sensor's own noise, in stored values (default: estimated)", View: same},
		{Section: solver, Name: "color", Arg: "NAME", value: bind(&c.Color, oneOf(tvpath.Opponent, tvpath.Channels, tvpath.Gray)), Effect: Pixels,
			Help: "opponent (default for RGB), channels or gray", View: same},
		{Section: solver, Name: "hot-pixels", value: toggle(&c.HotPixels), Effect: Pixels, Word: "filled", Label: "Fill hot pixels",
			Help: "fill hot and dead pixels and cosmic rays from their neighbours", View: same},
		{Section: solver, Name: "stripes", Arg: "LINES", value: bind(&c.Stripes, oneOf(Columns, Rows, Both)), Effect: Pixels,
			Help: "remove an offset for each of the columns, the rows, or both", View: same},
		{Section: solver, Name: "refine", value: toggle(&c.Refine), Effect: Pixels, Word: "patches", Label: "Refine with similar patches",
			Help: "filter similar patches under the result's guidance: a better picture", View: same},
		{Section: solver, Name: "jump", value: toggle(&c.Jump), Effect: Pixels,
			Help: "solve the lasso at each ρ directly: fast, but lists no kinks", View: same},
		{Section: solver, Name: "volume", value: toggle(&c.Volume), Effect: Pixels, Setting: "Slices", Label: "Solve the slices as a volume",
			Help: "solve the slices of a stack, or a folder of slices, together", View: same},
		{Section: solver, Name: "along", Arg: "AXIS", value: bind(&c.Along, oneOf("Z", "T")), Effect: Pixels, Setting: "KeepEvents",
			Help: "Z or T: the axis that -volume joins (default: Z, or else T)", View: same},
		{Section: solver, Name: "z-weight", Arg: "B", value: bind(&c.ZWeight, optional(nonNegative)), Effect: Level,
			Help: "its ρ between slices, as a multiple (default: suggested)", View: same},
		{Section: solver, Name: "blur", Arg: "KERNEL", value: bind(&c.Blur, kernelSpec), Effect: Pixels, Reads: "blur kernel", inline: isFormula,
			Setting: "BlurSlices",
			Help:    "undo gaussian:S, gaussian:XY,Z, motion:LENGTH,DEGREES, or a file", View: same},
		{Section: solver, Name: "border", Arg: "NAME", value: bind(&c.Border, oneOf(Mirror, Open)), Effect: Pixels, Setting: "OpenBorder",
			Help: "mirror, or open to light from beyond the frame (default: tested)", View: same},
		{Section: solver, Name: "keep-kernel", value: toggle(&c.KeepKernel), Effect: Pixels,
			Help: "take its file as it is: no offset taken off, not centred or trimmed", View: same},
		{Section: solver, Name: "tol", Arg: "T", value: bind(&c.Tol, positive), Effect: Level,
			Help: "the relative gap at which isotropic and blur stop", View: same},

		{Section: resources, Name: "max-memory", Arg: "SIZE", value: bind(&c.MaxMemory, memlimit.Parse), Effect: Tiles,
			Help: "such as 2G; larger images go in tiles (default: 3/4 of memory)", View: same, Merge: same},
		{Section: resources, Name: "threads", Arg: "N", value: bind(&c.Threads, atLeast(0)), Effect: Tiles,
			Help: "the most cores to use (default: all)", View: same, Merge: same},
		{Section: resources, Name: "max-kinks", Arg: "N", value: bind(&c.MaxKinks, atLeast(1)), Effect: Pixels,
			Help: "end a lasso path after N kinks"},
		{Section: resources, Name: "cache-dir", Arg: "FOLDER", value: bind(&c.CacheDir, text),
			Help: "where the lasso keeps its factors (default: the user's cache)"},
		{Section: resources, Name: "shard", Arg: "I/N", value: bind(&c.Shard, shard), Help: "do share I of N, from 0, of a batch or of one image"},
		{Section: resources, Name: "resume", value: toggle(&c.Resume), Help: "skip what is finished from the same input and flags"},

		{Section: reports, Name: "json", value: toggle(&c.JSON), Help: "print one JSON object for each image", Merge: same},
		{Section: reports, Name: "quiet", value: toggle(&c.Quiet), Help: "print only warnings, errors and JSON", Merge: same},
		{Section: reports, Name: "version", value: toggle(&c.Version), Help: "print the version"},
	}
}
