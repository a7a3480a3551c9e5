package tiles

import (
	"context"
	"image"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

// pageReader reads rectangles of a page, in the coordinates of its crop.
type pageReader struct {
	*page
	input *imgio.Reader
}

// channels reads r into buffer, and returns a plane for each of the input's channels.
func (p pageReader) channels(ctx context.Context, r image.Rectangle, buffer []float64) ([][]float64, error) {
	planes := carve(buffer, len(p.in.Channels), area(r.Size()))
	return planes, p.input.ReadRect(ctx, p.index, r.Add(p.crop.Min), planes)
}

// plane reads r of solved plane k into dst. It overwrites scratch, which must
// hold a pixel's channels, and works faster the larger that is.
func (p pageReader) plane(ctx context.Context, k int, r image.Rectangle, dst, scratch []float64) error {
	for _, band := range bands(r, len(scratch)/len(p.in.Channels)) {
		channels, err := p.channels(ctx, band, scratch)
		if err != nil {
			return err
		}
		n := area(band.Size())
		p.toPlane(dst[:n], k, pick(channels, p.colors))
		dst = dst[n:]
	}
	return nil
}

// toPlane writes the samples that the solver sees for plane k.
func (p *page) toPlane(dst []float64, k int, colors [][]float64) {
	p.basis.Forward(dst, k, colors)
	if p.offset == 0 {
		return
	}
	for i, v := range dst {
		if finite(v) {
			dst[i] = max(v-p.offset, 0)
		}
	}
}

// bands cuts r into rectangles of at most that many pixels, which follow each
// other in reading order.
func bands(r image.Rectangle, pixels int) []image.Rectangle {
	var parts []image.Rectangle
	for _, rows := range (span{r.Min.Y, r.Max.Y}).cut(max(1, pixels/r.Dx())) {
		for _, cols := range (span{r.Min.X, r.Max.X}).cut(pixels) {
			parts = append(parts, rect(cols, rows))
		}
	}
	return parts
}

// carve returns count planes of n samples from the start of buffer.
func carve(buffer []float64, count, n int) [][]float64 {
	planes := make([][]float64, count)
	for i := range planes {
		planes[i] = buffer[i*n:][:n]
	}
	return planes
}

func pick(planes [][]float64, indices []int) [][]float64 {
	picked := make([][]float64, len(indices))
	for i, index := range indices {
		picked[i] = planes[index]
	}
	return picked
}

// sampler is a page as a [tvpath.Source], whose methods take no context.
type sampler struct {
	pageReader
	ctx context.Context
}

func (s sampler) Size() (rows, cols, planes int) { return s.out.Rows, s.out.Cols, len(s.colors) }

func (s sampler) Crop(r image.Rectangle) (tvpath.Image, error) {
	channels, err := s.channels(s.ctx, r, make([]float64, len(s.in.Channels)*area(r.Size())))
	return tvpath.Image{Rows: r.Dy(), Cols: r.Dx(), Planes: pick(channels, s.colors)}, err
}
