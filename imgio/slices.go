package imgio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/internal/codec"
)

// sliceFiles serves the pages of many files, of which it keeps one open.
type sliceFiles struct {
	paths   []string
	options ReadOptions
	pages   [][]Page
	open    *Reader
	current int
}

// OpenSlices reads files of one slice each as one stack along Z. Errors call the stack name. The
// files must agree in size, channels and type. A file may store its channels as pages.
// [ReadOptions.Axes] names the stack's axes. The slices are in the order of paths, except that a
// DICOM series (see [IsSeries]) is ordered by position: see [Reader.Files].
func OpenSlices(ctx context.Context, name string, paths []string, opts ReadOptions) (*Reader, error) {
	r, files := newReader(name, opts), &sliceFiles{paths: slices.Clone(paths), options: opts}
	if IsSeries(paths) {
		err := r.openSeries(ctx, paths)
		if err == nil && r.pages[0].array.rearranged() {
			err = r.cutAcross()
		}
		return r.opened(err)
	}
	r.slices, r.closers, files.options.Axes = files, append(r.closers, files), ""
	return r.opened(r.openSlices(ctx))
}

// IsSlice reports whether the file holds a single slice: every axis but Y, X and the channels has
// length 1.
func (r *Reader) IsSlice() bool {
	first := r.pages[0]
	return first.array == r.pages[len(r.pages)-1].array && !slices.ContainsFunc(first.Layout().Axes, func(a Axis) bool {
		return a.Index >= 0 && a.Length > 1 && a.Name != 'C'
	})
}

// SlicePages returns the pages of the k-th file of [OpenSlices], with that file's own metadata.
func (r *Reader) SlicePages(k int) []Page {
	if k >= 0 && k < min(len(r.file.Paths), len(r.pages)) {
		return []Page{r.pages[k]}
	}
	if r.slices == nil || k < 0 || k >= len(r.slices.pages) {
		return nil
	}
	return slices.Clone(r.slices.pages[k])
}

func (r *Reader) openSlices(ctx context.Context) error {
	files := r.slices
	if len(files.paths) == 0 {
		return errors.New("there is no slice")
	}
	r.file = &codec.File{Streams: true}
	for k, path := range files.paths {
		part, err := files.turnTo(ctx, k)
		if err != nil {
			return err
		}
		files.pages = append(files.pages, part.pages)
		if !part.IsSlice() {
			return fmt.Errorf("%s holds %d images, not one slice", path, len(part.pages))
		} else if own, first := describeSlice(part.pages), describeSlice(files.pages[0]); own != first {
			return fmt.Errorf("the slices differ: %s is %s, and %s is %s", files.paths[0], first, path, own)
		}
		r.format, r.file.Streams = cmp.Or(r.format, part.format), r.file.Streams && part.Streams()
		if part.BufferBytes(r.limits.Memory) > r.BufferBytes(r.limits.Memory) { // one file is open at a time
			r.file.Buffers = part.file.Buffers
		}
		for _, note := range part.Notes() {
			if !slices.Contains(r.file.Notes, note) {
				r.file.Notes = append(r.file.Notes, note)
			}
		}
	}
	if err := r.limits.AffordPages(int64(len(files.paths) * len(files.pages[0]))); err != nil {
		return err
	}
	r.file.Pages = files.stack()
	arrays, err := arraysOf(files.pages[0][0].array.format, r.file.Pages, r.axes)
	if err != nil {
		return err
	} else if arrays[0].rearranged() {
		return r.cutAcross()
	}
	arrays[0].stacked, arrays[0].misplaced = true, files.pages[0][0].source.Shape.Affine != nil
	r.pages = numberChannels(arrays)
	return nil
}

func (r *Reader) cutAcross() error {
	return fmt.Errorf("the axes %s would cut across the files", r.axes)
}

// describeSlice returns all that the files must share.
func describeSlice(pages []Page) string {
	p := pages[0]
	return fmt.Sprintf("%d×%d %v, with the shape %s as %s", p.Cols, p.Rows, p.Sample, sliceLayout(p).Shape(), sliceLayout(p).Letters())
}

func sliceLayout(p Page) Layout {
	l := p.Layout()
	l.Axes = slices.DeleteFunc(l.Axes, func(a Axis) bool { return a.Index >= 0 && a.Length == 1 })
	return l
}

// stack returns all pages as those of one array.
func (f *sliceFiles) stack() (all []codec.Page) {
	first := f.pages[0][0].source
	shape, z := *first.Shape, first.Shape.Find('Z')
	shape.Affine = nil // one slice does not tell where the next lies
	shape.Axes = []codec.Axis{{Name: 'Z', Length: len(f.paths), Spacing: z.Spacing, Unit: z.Unit}}
	for _, a := range first.Shape.Axes {
		if a.Role != codec.CountsPages || a.Length > 1 {
			shape.Axes = append(shape.Axes, a)
		}
	}
	if len(shape.Axes) == len("ZYX") { // nothing is left to guess
		shape.Basis = codec.Described
	}
	oneScale := true
	for _, p := range slices.Concat(f.pages...) {
		q := p.source
		q.Meta.Native, q.Name = ofSlices.instead(q.Meta.Native), ""
		oneScale = oneScale && (q.Packing == first.Packing || q.Packing != nil && first.Packing != nil && *q.Packing == *first.Packing)
		all = append(all, q)
	}
	for i := 0; !oneScale && i < len(all); i++ { // one file could store only one
		all[i].Packing = nil
	}
	shape.Attach(all)
	return all
}

// turnTo opens the k-th file in place of the last.
func (f *sliceFiles) turnTo(ctx context.Context, k int) (_ *Reader, err error) {
	if f.open != nil && f.current == k {
		return f.open, nil
	}
	if err := f.Close(); err != nil {
		return nil, err
	}
	if f.open, err = Open(ctx, f.paths[k], f.options); err != nil {
		return nil, err
	}
	if f.current = k; k < len(f.pages) && describeSlice(f.open.pages) != describeSlice(f.pages[k]) {
		return nil, errors.Join(fmt.Errorf("%s has changed", f.paths[k]), f.Close())
	}
	return f.open, nil
}

func (f *sliceFiles) read(ctx context.Context, page int, rect image.Rectangle, planes [][]float64) error {
	each := len(f.pages[0])
	part, err := f.turnTo(ctx, page/each)
	if err != nil {
		return err
	}
	return part.ReadRect(ctx, page%each, rect, planes)
}

func (f *sliceFiles) Close() (err error) {
	if f.open != nil {
		err, f.open = f.open.Close(), nil
	}
	return err
}
