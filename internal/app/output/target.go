package output

import (
	"io"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/sys/atomicfile"
)

// Start begins an image of some pages, in a place and a format that it knows.
type Start func(pages []imgio.Page, opts imgio.WriteOptions) (*imgio.Writer, error)

// Stream returns the start of a file on to.
func Stream(to io.Writer, format imgio.Format) Start {
	return func(pages []imgio.Page, opts imgio.WriteOptions) (*imgio.Writer, error) {
		return imgio.NewWriter(to, format, pages, opts)
	}
}

var store = atomicfile.Folder{Kind: "a Zarr store of one image", Is: imgio.IsLoneStore}

// checkImage reports whether writeImage could write.
func checkImage(name string, format imgio.Format) error {
	if format.IsStore() {
		return store.Check(name)
	}
	return atomicfile.Check(name)
}

// writeImage has encode make a file or a store, which appears whole or not at all.
func writeImage(name string, format imgio.Format, encode func(Start) error) error {
	if !format.IsStore() {
		return atomicfile.Write(name, func(to io.Writer) error { return encode(Stream(to, format)) })
	}
	return store.Write(name, func(folder string) error {
		return encode(func(pages []imgio.Page, opts imgio.WriteOptions) (*imgio.Writer, error) {
			return imgio.NewStoreWriter(folder, pages, opts)
		})
	})
}
