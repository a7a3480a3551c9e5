package jpeg

import (
	"bytes"
	"context"
	"image"
	"image/jpeg"

	"example.com/exactpath/internal/codec"
)

const quality = 95

// encoder collects the image, since image/jpeg takes it whole.
type encoder struct {
	sink       *codec.Sink
	page       *codec.Page
	img        image.Image
	pix        []byte
	pixelBytes int
	segments   []byte
}

func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	p := &pages[0]
	e := &encoder{sink: sink, page: p, segments: metadataSegments(sink, &p.Meta)}
	if bounds := image.Rect(0, 0, p.Cols, p.Rows); len(p.Channels) == 1 {
		img := image.NewGray(bounds)
		e.img, e.pix, e.pixelBytes = img, img.Pix, 1
	} else {
		img := image.NewRGBA(bounds) // the encoder ignores alpha
		e.img, e.pix, e.pixelBytes = img, img.Pix, 4
	}
	return e, nil
}

func (e *encoder) Write(ctx context.Context, _, y int, planes [][]float64) error {
	coding, cols := e.page.Coding(false), e.page.Cols
	rows, width := len(planes[0])/cols, cols*e.pixelBytes
	err := codec.Each(ctx, e.sink.Threads, rows, func(_, i int) error {
		e.sink.PackSpaced(&coding, e.pix[(y+i)*width:][:width], e.pixelBytes, planes, i*cols)
		return nil
	})
	if err != nil || y+rows < e.page.Rows {
		return err
	}
	stream, err := e.compress(ctx)
	if err != nil {
		return err
	}
	const start = 2 // the metadata follows the first marker
	if _, err := e.sink.Write(append(stream[:start:start], e.segments...)); err != nil {
		return err
	}
	_, err = e.sink.Write(stream[start:])
	return err
}

// compress returns as soon as ctx is done, though image/jpeg cannot be stopped.
func (e *encoder) compress(ctx context.Context) ([]byte, error) {
	var stream bytes.Buffer
	done := make(chan error, 1)
	go func() { done <- jpeg.Encode(&stream, e.img, &jpeg.Options{Quality: quality}) }()
	select {
	case err := <-done:
		return stream.Bytes(), err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (e *encoder) Finish() error { return nil }
