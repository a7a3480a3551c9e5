// Package imgio moves pixels and their metadata from and to image files.
//
// It reads TIFF with LSM and STK, FITS with .fz, MRC, NIfTI, .npy, PNG, JPEG, WebP,
// BMP, GIF, PNM and PFM, which it tells apart by content. It writes plain TIFF and FITS,
// and the rest but for WebP, BMP and GIF.
//
// A file is a list of pages. The pixels of a page are one plane for each
// channel, and a plane is a []float64 in row-major order. Planes are upright,
// with black lowest. Integer samples are divided by their type's maximum,
// floats stand as they are, and FITS's blanks are NaN. Other marks of a missing
// sample are left to the caller: see [Page.NoData], [Alpha] and [Mask].
//
// The names of an array's axes say what its pages are: see [Layout]. Where they
// differ from the pages that the file stores, it passes through a temporary file.
//
// A [Page] that a [Reader] returned carries its metadata with it. Hand it to
// [NewWriter], changed as need be, and the output keeps all that its format has
// a place for.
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
