package tiles

import (
	"context"
	"image"

	"example.com/exactpath/internal/engine"
)

// readPlane reads r of solved plane k into dst. It overwrites scratch, which
// must hold a pixel's channels, and works faster the larger that is.
func (p *page) readPlane(ctx context.Context, k int, r image.Rectangle, dst, scratch []float64) error {
	for _, band := range bands(r, len(scratch)/p.channels()) {
		img, _, err := p.Read(ctx, band, scratch)
		if err != nil {
			return err
		}
		n := area(band.Size())
		p.toPlane(dst[:n], k, img.Planes)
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
		if engine.Finite(v) {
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
