// Package imgio reads and writes the pixels and metadata of image files.
//
// It reads and writes TIFF, OME-TIFF, OME-Zarr, FITS, MRC, NIfTI, .npy, PNG, JPEG, PNM and PFM. It
// also reads ND2, CZI, LIF, DICOM, LSM, STK, tile-compressed FITS, WebP, BMP and GIF. It
// recognises an input by its content.
//
// A file is a list of pages. A page has one plane for each channel, and a plane is a []float64 in
// row-major order. Planes are upright, and black is their lowest value. Integer samples are
// divided by their type's maximum, and floats are unchanged. FITS blanks become NaN. Other marks
// of a missing sample are left to the caller: see [Page.NoData], [Alpha] and [Mask].
//
// The names of an array's axes say what its pages are: see [Layout]. If those are not the pages
// that the file stores, the array is rearranged in a temporary file.
//
// A [Page] from a [Reader] carries its metadata. Pass it to [NewWriter], changed as needed, and
// the output keeps all the metadata that its format has a place for.
package imgio

import (
	"errors"

	"example.com/exactpath/internal/codec"
)

// The kinds of failure, for [errors.Is].
var (
	// ErrMalformed reports a file that is empty, cut off or breaks its format's rules.
	ErrMalformed = codec.ErrMalformed
	// ErrUnsupported reports a format, or a feature of one, that is not served.
	ErrUnsupported = codec.ErrUnsupported
	// ErrTooLarge reports an image beyond the memory limit or a fixed limit.
	ErrTooLarge = codec.ErrTooLarge
	// ErrCannotHold reports a format that would lose depth, channels or pages.
	ErrCannotHold = errors.New("cannot hold")
)
