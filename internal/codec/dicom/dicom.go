// Package dicom reads DICOM images: one file, or the files of a series in the order of their positions.
//
// Only the tags in tags.go are parsed, and no text of a file is ever repeated. So nothing about
// the patient can reach a page, a note or an error.
package dicom

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"example.com/exactpath/internal/codec"
)

// Format is the DICOM format, which is only read.
var Format = codec.Format{Name: "DICOM", Magic: hasMagic, Resembles: isBare, Open: open, HasSeries: true}

// Extensions are those that DICOM files have, if they have any.
var Extensions = []string{"dcm", "dicom", "ima"}

// errNoImage is that of a report, a plan, a directory and the like.
var errNoImage = codec.Unsupported("a DICOM object that holds no image; if it is a DICOMDIR, name the folder of a series")

// file is an object with pixels.
type file struct {
	*object
	layout
	// Either path or src is set.
	path string
	src  *codec.Source
	size int64
	// refusal says why the pixels cannot be read, which matters only if their series is chosen.
	refusal error
	frames  []*frame
}

func (f *file) named(err error) error {
	if err == nil || f.path == "" {
		return err
	}
	return fmt.Errorf("%s: %w", filepath.Base(f.path), err)
}

// frame is one picture of a file.
type frame struct {
	*file
	index     int
	tags      *attributes
	fragments []span
	plane
	// coding turns its samples into those of a plane.
	coding  codec.Coding
	padding padding
}

func open(ctx context.Context, src *codec.Source, limits codec.Limits) (*codec.File, error) {
	f := &file{src: src}
	if err := f.describe(ctx, src, limits); err != nil {
		return nil, err
	}
	return assemble([]*file{f}, limits)
}

// OpenFiles opens the series that some files make. It passes over those that hold no DICOM image.
func OpenFiles(ctx context.Context, paths []string, limits codec.Limits) (*codec.File, error) {
	files, failures, each := make([]*file, len(paths)), make([]error, len(paths)), limits
	each.Memory = max(1, limits.Memory/int64(limits.Threads))
	err := codec.Each(ctx, limits.Threads, len(paths), func(_, i int) error {
		files[i] = &file{path: paths[i]}
		src, closer, err := openPath(paths[i])
		if err == nil {
			err = errors.Join(files[i].describe(ctx, src, each), closer())
		}
		failures[i] = err // kept apart, so that the same one is told whatever the threads
		return nil
	})
	var images []*file
	for i := 0; err == nil && i < len(files); i++ {
		if !errors.Is(failures[i], errNoImage) {
			images, err = append(images, files[i]), files[i].named(failures[i])
		}
	}
	if err != nil {
		return nil, err
	} else if len(images) == 0 {
		return nil, codec.Unsupported("none of the DICOM files holds an image")
	}
	result, err := assemble(images, limits)
	if passed := len(paths) - len(images); err == nil && passed > 0 {
		result.Notes = append(result.Notes, fmt.Sprintf("passed over the files that hold no DICOM image (%d in all)", passed))
	}
	return result, err
}

func openPath(path string) (src *codec.Source, closer func() error, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	info, err := f.Stat()
	if err != nil {
		return nil, nil, errors.Join(err, f.Close())
	}
	return codec.NewSource(f, info.Size()), f.Close, nil
}

// describe reads the header, and lists the frames.
func (f *file) describe(ctx context.Context, src *codec.Source, limits codec.Limits) (err error) {
	if f.size, err = src.Size(); err != nil {
		return err
	}
	if f.object, err = parse(ctx, src, f.path, limits); err != nil {
		return err
	}
	switch {
	case f.pixels.tag != 0:
	case f.has(samplesPerPixel) && !f.has(spectrumColumns):
		return codec.Malformed("the DICOM image has no pixel data, and may be cut off")
	default:
		return errNoImage
	}
	count := f.integer(1, frameCount)
	var fragments [][]span
	if f.layout, f.refusal = f.object.layout(); f.refusal == nil {
		f.refusal = limits.AffordPages(int64(count))
	}
	if f.refusal == nil {
		fragments, f.refusal = f.fragments(&f.layout, max(count, 1))
	}
	if f.refusal == nil && len(f.groups) > 0 && len(f.groups) < len(fragments) {
		f.refusal = codec.Malformed("only %d of the %d frames are described", len(f.groups), len(fragments))
	}
	for i := range max(len(fragments), 1) { // one stands for a refused file in the list of series
		fr := &frame{file: f, index: i, tags: &f.attributes}
		if i < len(f.groups) {
			fr.tags = &f.groups[i]
		}
		if i < len(fragments) {
			fr.fragments = fragments[i]
		}
		fr.plane, f.frames = fr.locate(), append(f.frames, fr)
	}
	return nil
}

// assemble makes one array of a series of the files.
func assemble(files []*file, limits codec.Limits) (*codec.File, error) {
	s, err := chooseSeries(files, limits)
	if err != nil {
		return nil, err
	}
	result := &codec.File{Streams: true}
	for _, f := range s.frames {
		if f.refusal == nil && !f.streams() {
			const copies = 3 // as it is stored, within its decoder, and decoded
			result.Streams, f.refusal = false, limits.Afford(copies*max(f.frameBytes(), lengthOf(f.fragments)), "a DICOM frame")
		}
		if f.refusal != nil {
			return nil, f.named(f.refusal)
		}
		if f.syntax.compression == uncompressed && (f.pixels.length-1)*8/f.frameBits() > int64(len(f.frames)) { // less a byte of padding
			s.notef("the pixel data holds more frames than the header counts, and those are left out")
		}
	}
	if err := limits.AffordPages(int64(len(s.frames))); err != nil {
		return nil, err
	}
	axes, affine, err := s.arrange()
	if err != nil {
		return nil, err
	}
	if result.Pages, err = s.pages(); err != nil {
		return nil, err
	}
	first := s.frames[0]
	codec.Calibrate(result.Pages, s.basis, first.width, first.height, first.unit, axes...)
	result.Pages[0].Shape.Affine = affine
	for i := 0; first.path != "" && i < len(s.frames); i++ {
		result.Paths = append(result.Paths, s.frames[i].path)
	}
	r := &reader{frames: s.frames, limits: limits}
	result.Notes, result.Read, result.Scratch = s.notes, r.read, r
	return result, nil
}
