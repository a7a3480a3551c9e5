// Package viewer shows a path to a person: as a page to explore and as a contact sheet.
//
// A page opened from the disk may neither fetch files nor read the pixels of
// images, and browsers show no TIFF and no more than 8 bits. It may run scripts,
// though. So each image is also stored as a preview: a pyramid of tiles, each a
// small script that hands the page its samples. The page loads the tiles in
// view, and stretches and subtracts them itself.
package viewer

import (
	"context"
	"fmt"
	"image"
	"path/filepath"

	"github.com/klauspost/compress/flate"

	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/tvpath"
)

// Bytes is about the most that a Viewer holds beside the images that it is given.
const Bytes = 12 << 20

// Viewer collects the previews of an input and its frames. Its memory does not
// grow with their number. It is not safe for concurrent use.
type Viewer struct {
	dir        string
	rows, cols int
	tones      tones
	// thumbnails spools count pictures of one size: the input's, then the frames'.
	thumbnails *atomicfile.File
	count      int
	size       image.Point

	// Reused from tile to tile.
	tokens     []byte
	compressor *flate.Writer
}

// Storage tells how a file holds its samples. The zero value suits floats.
type Storage struct {
	// Levels is the stored value of a sample of 1, such as 255.
	Levels float64
	// Step is the distance between neighbouring samples, such as 1/255.
	Step float64
}

// New writes the input's preview into the existing folder [PreviewDir] under
// dir. The input's storage and its noise level sigma set the previews' precision.
func New(ctx context.Context, dir string, input tvpath.Image, storage Storage, sigma float64) (*Viewer, error) {
	compressor, err := flate.NewWriter(nil, flate.BestSpeed)
	if err != nil {
		return nil, err
	}
	v := &Viewer{
		dir:  filepath.Join(dir, PreviewDir),
		rows: input.Rows, cols: input.Cols,
		tones:      measureTones(input, storage, sigma),
		compressor: compressor,
	}
	if v.thumbnails, err = atomicfile.Create(filepath.Join(v.dir, "thumbnails")); err != nil {
		return nil, err
	}
	return v, v.preview(ctx, "input", input)
}

// Close discards the thumbnails.
func (v *Viewer) Close() { v.thumbnails.Close() }

// Add writes the next frame's preview. The frame has the input's shape.
func (v *Viewer) Add(ctx context.Context, frame tvpath.Image) error {
	return v.preview(ctx, fmt.Sprint("frame", v.count-1), frame)
}

// preview halves the image until one tile holds it, and writes every level.
func (v *Viewer) preview(ctx context.Context, name string, full tvpath.Image) error {
	reduced := full
	for level := 0; ; level++ {
		if err := v.writeTiles(ctx, name, level, reduced); err != nil {
			return err
		}
		if max(reduced.Rows, reduced.Cols) <= tileSide {
			break
		}
		reduced = halve(reduced)
	}
	thumbnail := v.thumbnail(full, reduced)
	v.count, v.size = v.count+1, thumbnail.Rect.Size()
	_, err := v.thumbnails.Write(thumbnail.Pix)
	return err
}
