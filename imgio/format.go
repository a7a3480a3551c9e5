package imgio

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/bmp"
	"example.com/exactpath/internal/codec/czi"
	"example.com/exactpath/internal/codec/dicom"
	"example.com/exactpath/internal/codec/fits"
	"example.com/exactpath/internal/codec/gif"
	"example.com/exactpath/internal/codec/jpeg"
	"example.com/exactpath/internal/codec/lif"
	"example.com/exactpath/internal/codec/mrc"
	"example.com/exactpath/internal/codec/nd2"
	"example.com/exactpath/internal/codec/nifti"
	"example.com/exactpath/internal/codec/npy"
	"example.com/exactpath/internal/codec/png"
	"example.com/exactpath/internal/codec/pnm"
	"example.com/exactpath/internal/codec/tiff"
	"example.com/exactpath/internal/codec/webp"
	"example.com/exactpath/internal/codec/zarr"
)

// Format is a file format, named by its usual extension without the dot.
type Format string

// The formats. WebP, BMP, GIF, CZI, ND2, LIF and DICOM can only be read.
const (
	PNG      Format = "png"
	TIFF     Format = "tif"
	FITS     Format = "fits"
	FITSGzip Format = "fits.gz"
	NPY      Format = "npy"
	PNM      Format = "pnm"
	PBM      Format = "pbm"
	PFM      Format = "pfm"
	JPEG     Format = "jpg"
	WebP     Format = "webp"
	BMP      Format = "bmp"
	GIF      Format = "gif"
	CZI      Format = "czi"

	MRC       Format = "mrc"
	MRCGzip   Format = "mrc.gz"
	NIfTI     Format = "nii"
	NIfTIGzip Format = "nii.gz"

	// ND2 and LIF are the formats of Nikon's and Leica's microscopes.
	ND2 Format = "nd2"
	LIF Format = "lif"

	// DICOM is read from one file, or from a folder that holds a series.
	DICOM Format = "dcm"
	// OMEZarr is a folder, not a file: see [NewStoreWriter].
	OMEZarr Format = "ome.zarr"
	// OMETIFF is TIFF that describes its axes in OME-XML. It is read as [TIFF].
	OMETIFF Format = "ome.tif"
)

type formatEntry struct {
	format     Format
	codec      *codec.Format
	extensions []string
}

// MRC comes first, since it starts with a width, which may look like another format's magic.
var formats = []formatEntry{
	{MRC, &mrc.Format, []string{"mrc", "mrcs", "map", "ccp4", "rec", "st", "ali"}},
	{MRCGzip, &mrc.Gzip, []string{"mrc.gz", "mrcs.gz", "map.gz", "ccp4.gz"}},
	{NIfTI, &nifti.Format, []string{"nii"}},
	{NIfTIGzip, &nifti.Gzip, []string{"nii.gz"}},
	{OMEZarr, &zarr.Format, []string{"ome.zarr", "zarr"}},
	{DICOM, &dicom.Format, dicom.Extensions}, // before TIFF, as which its preamble may pose
	{PNG, &png.Format, []string{"png"}},
	{TIFF, &tiff.Format, []string{"tif", "tiff", "btf", "tf8", "tf2", "gtif", "gtiff", "geotiff"}},
	{OMETIFF, &tiff.OME, []string{"ome.tif", "ome.tiff"}},
	{FITS, &fits.Format, []string{"fits", "fit", "fts"}},
	{FITSGzip, &fits.Gzip, []string{"fits.gz", "fit.gz", "fts.gz"}},
	{NPY, &npy.Format, []string{"npy"}},
	{JPEG, &jpeg.Format, []string{"jpg", "jpeg", "jpe", "jfif", "jif"}},
	{PNM, &pnm.Format, []string{"pnm", "pgm", "ppm"}},
	{PBM, &pnm.Bitmap, []string{"pbm"}},
	{PFM, &pnm.Float, []string{"pfm"}},
	{WebP, &webp.Format, []string{"webp"}},
	{BMP, &bmp.Format, []string{"bmp"}},
	{GIF, &gif.Format, []string{"gif"}},
	{CZI, &czi.Format, []string{"czi"}},
	{ND2, &nd2.Format, []string{"nd2"}},
	{LIF, &lif.Format, []string{"lif"}},
}

// recognize returns the format of a file, or of what is within its gzip, that starts with head.
func recognize(head []byte, gzipped bool) (formatEntry, bool) {
	for _, e := range formats {
		if e.codec.Gzipped == gzipped && e.codec.Magic != nil && e.codec.Magic(head) {
			return e, true
		}
	}
	for _, e := range formats {
		if e.codec.Gzipped == gzipped && e.codec.Resembles != nil && e.codec.Resembles(head) {
			return e, true
		}
	}
	return formatEntry{}, false
}

// variants gives, for the extensions that are only read, the format that stands in for each.
var variants = map[string]Format{
	"fz": FITS, "fits.fz": FITS, "fit.fz": FITS, "fts.fz": FITS, "lsm": TIFF, "stk": TIFF, "pam": TIFF, "dib": PNG,
}

// StandIn returns the format to write instead, if path's extension names an instrument's format or
// a variant that can only be read, such as .fz or .lsm.
func StandIn(path string) (Format, bool) {
	name := strings.ToLower(strings.TrimPrefix(extension(path), "."))
	f, ok := variants[name]
	if own, _ := lookup(name); !ok {
		f, ok = standIns[own]
	}
	return f, ok
}

// standIns does the same for the instruments' formats.
var standIns = map[Format]Format{"nd2": OMETIFF, "czi": OMETIFF, "lif": OMETIFF, DICOM: NIfTI}

// StandIn returns the format to write in place of ND2, CZI, LIF or DICOM. For any other format it
// returns "".
func (f Format) StandIn() Format { return standIns[f] }

// Writable returns f if f can be written, and otherwise the format to write instead.
func (f Format) Writable() Format {
	if _, err := f.writer(); err == nil {
		return f
	}
	return cmp.Or(standIns[f], PNG)
}

// Named returns [OMETIFF] if f is TIFF and path is a name such as a.ome.tif. Otherwise it returns
// f.
func (f Format) Named(path string) Format {
	if f == TIFF && strings.EqualFold(filepath.Ext(TrimExtension(path)), ".ome") {
		return OMETIFF
	}
	return f
}

// ParseFormat returns the format with a name or extension such as "tiff" or
// ".JPG". It fails with [ErrUnsupported] unless the format can be written.
func ParseFormat(name string) (Format, error) {
	f, _ := lookup(strings.TrimPrefix(name, "."))
	if _, err := f.writer(); err != nil {
		return "", unwritable(name)
	}
	return f, nil
}

// FormatOf returns the format that the extension of path names, in any case.
// It fails with [ErrUnsupported] unless the format can be written.
func FormatOf(path string) (Format, error) { return ParseFormat(extension(path)) }

// HasImageExtension reports whether the extension of path names a format that
// can be read. It serves to pick the images out of a folder.
func HasImageExtension(path string) bool {
	_, ok := lookup(strings.TrimPrefix(extension(path), "."))
	_, variant := StandIn(path)
	return ok || variant
}

// extension is filepath.Ext, but takes such as ".nii.gz" and ".fits.fz" whole.
func extension(path string) string {
	ext := filepath.Ext(path)
	both := filepath.Ext(strings.TrimSuffix(path, ext)) + ext
	if _, packed := variants[strings.ToLower(strings.TrimPrefix(both, "."))]; packed || strings.EqualFold(ext, ".gz") {
		return both
	}
	return ext
}

// TrimExtension returns path without its extension, if that is an image's.
func TrimExtension(path string) string {
	if !HasImageExtension(path) {
		return path
	}
	return strings.TrimSuffix(path, extension(path))
}

func lookup(extension string) (Format, bool) {
	for _, e := range formats {
		if slices.Contains(e.extensions, strings.ToLower(extension)) {
			return e.format, true
		}
	}
	return "", false
}

// writer returns the codec that writes f.
func (f Format) writer() (*codec.Format, error) {
	for _, e := range formats {
		if e.format == f && e.codec.Create != nil {
			return e.codec, nil
		}
	}
	return nil, unwritable(string(f))
}

func unwritable(name string) error {
	const choice = "use png, tif, ome.tif, ome.zarr, fits, mrc, nii, npy, pnm, pfm or jpg"
	if name == "" {
		return codec.Unsupported("output without an extension or a format; %s", choice)
	}
	return codec.Unsupported("output format %q; %s", name, choice)
}
