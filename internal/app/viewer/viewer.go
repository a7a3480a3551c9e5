// Package viewer shows denoised images to a person: as a page to explore and as a contact sheet.
//
// The page gets samples, which it stretches and subtracts itself, from one of two
// sources: a server that solves what is in view, or the previews of snapshots.
//
// A page opened from the disk may neither fetch files nor read the pixels of
// images, and browsers show no TIFF and no more than 8 bits. It may run scripts,
// though. So a preview is a pyramid of tiles, each a small script that hands the
// page its samples. Frames that a browser can draw as they are need none: see frames.go.
package viewer

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"path/filepath"

	"github.com/klauspost/compress/flate"

	"example.com/exactpath/internal/sys/atomicfile"
	"example.com/exactpath/tvpath"
)

// Bytes is about the most that a Viewer holds beside the images that it is given.
const Bytes = 12 << 20

// Viewer collects the previews of a page and its frames. Its memory does not
// grow with their number. It is not safe for concurrent use.
type Viewer struct {
	dir, prefix string
	layer       Layer
	drawn       bool
	levels      []int
	// inset is the part that thumbnails show at full size, if any.
	inset image.Rectangle
	// thumbnails spools count pictures of one size: the input's, then the frames'.
	thumbnails *atomicfile.File
	count      int
	size       image.Point
	sums       map[string]uint32 // by tile

	// Reused from tile to tile.
	tokens             []byte
	tokenizer          tokenizer
	byCodes, byRepeats *flate.Writer
}

// Path describes the frames of a layer.
type Path struct {
	// Prefix starts the names of its files.
	Prefix string        `json:"prefix"`
	Status tvpath.Status `json:"status"`
	Frames []Frame       `json:"frames"`
	// Suggested indexes the frame that is nearest to the suggested ρ, and Mark is the word for it.
	Suggested int    `json:"suggested"`
	Mark      string `json:"mark"`
	// Short says that the path ended while its risk still fell, so that no frame is suggested.
	Short bool `json:"short"`
	// Drawn says that the page draws the frames' own files. Levels are those that have tiles.
	Drawn  bool  `json:"drawn"`
	Levels []int `json:"levels"`

	viewer *Viewer
}

// Frame describes one frame. PSNR and SSIM are nil without a reference.
type Frame struct {
	File   string    `json:"file"`
	Rho    float64   `json:"rho"`
	Shares []float64 `json:"shares,omitempty"`
	DF     Number    `json:"df"`
	Risk   Number    `json:"risk"`
	Error  Number    `json:"error"`
	// DFs and Errors have each channel's, where they have Shares.
	DFs    []Number      `json:"dfs,omitempty"`
	Errors []Number      `json:"errors,omitempty"`
	PSNR   *Number       `json:"psnr,omitempty"`
	SSIM   *Number       `json:"ssim,omitempty"`
	Status tvpath.Status `json:"status"`
}

// New writes the preview of the layer's input into the existing folder [PreviewDir]
// under dir. The prefix is empty, or from [Prefix]. The file is that of any frame.
func New(ctx context.Context, dir, prefix string, input tvpath.Image, layer Layer, file string) (*Viewer, error) {
	v := &Viewer{
		dir: filepath.Join(dir, PreviewDir), prefix: prefix,
		layer: layer, inset: layer.chooseInset(input), sums: map[string]uint32{},
	}
	v.drawn = layer.canDraw(input, file)
	v.levels = storedLevels(max(input.Rows, input.Cols), v.drawn)
	v.byCodes, _ = flate.NewWriter(nil, flate.HuffmanOnly) // which fails only for another level
	v.byRepeats, _ = flate.NewWriter(nil, flate.BestSpeed)
	var err error
	if v.thumbnails, err = atomicfile.Create(filepath.Join(v.dir, prefix+"thumbnails")); err != nil {
		return nil, err
	}
	return v, v.preview(ctx, prefix+"input", 0, input, v.levels)
}

// Close discards the thumbnails.
func (v *Viewer) Close() { v.thumbnails.Close() }

// Add writes the preview of a frame, which has the input's shape and is in the file. Frames may come in any order.
func (v *Viewer) Add(ctx context.Context, index int, frame tvpath.Image, file string) error {
	name := fmt.Sprint(v.prefix, "frame", index)
	if v.drawn {
		return errors.Join(v.writeStamp(name, file), v.preview(ctx, name, 1+index, frame, nil))
	}
	return v.preview(ctx, name, 1+index, frame, v.levels)
}

// Layer ends the path, whose frames were all added, and returns its part of a [Snapshots].
func (v *Viewer) Layer(path *tvpath.Path, frames []Frame) Layer {
	v.tokens, v.tokenizer, v.byCodes, v.byRepeats = nil, tokenizer{}, nil, nil
	l := v.layer
	l.Suggest(path.Suggestion)
	l.Path = &Path{
		Prefix: v.prefix, Status: path.Status, Frames: frames, Suggested: path.Suggested, Mark: "suggested",
		Drawn: v.drawn, Levels: v.levels, viewer: v,
	}
	// Frames chosen by the user, or a path that ended early, may not include the suggested ρ itself.
	if rho := path.Suggestion.Rho; math.Abs(frames[path.Suggested].Rho-rho) > 0.01*rho {
		l.Path.Mark = "nearest suggested"
	}
	if l.Path.Short = path.Status == tvpath.KinkLimit && path.Suggested == len(frames)-1; l.Path.Short {
		l.Path.Mark = "last reached"
	}
	return l
}

// preview writes these levels of an image, and its thumbnail.
func (v *Viewer) preview(ctx context.Context, name string, place int, full tvpath.Image, levels []int) error {
	reduced, small, halved := full, full, 0
	for _, level := range levels {
		for ; halved < level; halved++ {
			if reduced = halve(reduced); max(reduced.Rows, reduced.Cols) >= cellSide {
				small = reduced
			}
		}
		if err := v.writeTiles(ctx, name, level, reduced); err != nil {
			return err
		}
	}
	thumbnail := v.thumbnail(full, small)
	v.count, v.size = max(v.count, place+1), thumbnail.Rect.Size()
	_, err := v.thumbnails.WriteAt(thumbnail.Pix, int64(place)*int64(len(thumbnail.Pix)))
	return err
}
