package output

import (
	"path/filepath"
	"slices"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/inputs"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/picture"
)

const resultMark, ome = "-denoised", ".ome"

func resultStem(in string) string { return cutOME(Stem(inputs.Place(in))) + resultMark }

// IsResultOf reports whether a file has a name that would be proposed for an input's result, in any format.
func IsResultOf(name, in string) bool { return cutOME(Stem(name)) == resultStem(in) }

func cutOME(stem string) string {
	if extension := filepath.Ext(stem); strings.EqualFold(extension, ome) {
		return strings.TrimSuffix(stem, extension)
	}
	return stem
}

// ProposedName returns one for the result of all pages, in a format that holds it.
func ProposedName(f *picture.File, frameFormat imgio.Format) string {
	name, format := "denoised", proposedFormat(f, frameFormat)
	if f.In != option.Pipe {
		name = resultStem(f.In)
	}
	if stem := Stem(f.In); format == imgio.TIFF && cutOME(stem) != stem { // by which other programs know it
		name += ome
	}
	return withExtension(name, format)
}

func withExtension(stem string, format imgio.Format) string {
	extension := "." + string(format)
	if strings.HasPrefix(extension, ome) {
		stem = cutOME(stem)
	}
	return stem + extension
}

func proposedFormat(f *picture.File, frameFormat imgio.Format) imgio.Format {
	// FITS headers, for one, survive only in their own format.
	candidates := []imgio.Format{frameFormat}
	scientific := []imgio.Format{
		imgio.FITS, imgio.FITSGzip, imgio.NPY, imgio.TIFF, imgio.MRC, imgio.MRCGzip, imgio.NIfTI, imgio.NIfTIGzip,
		imgio.OMETIFF, imgio.OMEZarr,
	}
	if own := f.Reader.Format().Writable(); f.FrameFormat == "" && slices.Contains(scientific, own) {
		candidates = []imgio.Format{own, frameFormat}
	}
	for _, candidate := range candidates {
		if _, err := imgio.Check(candidate, outputsOf(f.All)); err == nil {
			return candidate
		}
	}
	return imgio.TIFF
}

// Stem returns a file's name without its folder and its extension.
func Stem(path string) string { return imgio.TrimExtension(filepath.Base(path)) }

// FrameFormat returns the one asked for, else PNG if that stores the page's samples as the same numbers.
func FrameFormat(p *picture.Page) (imgio.Format, error) {
	f, page := p.File, p.Output()
	if f.FrameFormat != "" {
		_, err := imgio.Check(f.FrameFormat, []imgio.Page{page})
		return f.FrameFormat, err
	}
	_, err := imgio.Check(imgio.PNG, []imgio.Page{page})
	sameNumbers := page.Scale() == page.WithSample(page.Sample).Scale() || f.Reader.Format() == imgio.PNG
	if err == nil && sameNumbers && !slices.Contains(page.Channels, imgio.Cyan) {
		return imgio.PNG, nil
	}
	return imgio.TIFF, nil
}
