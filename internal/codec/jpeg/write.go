package jpeg

import (
	"bytes"
	"context"
	"image"
	"image/color"
	"image/jpeg"
	"slices"

	"golang.org/x/sync/errgroup"

	"example.com/exactpath/internal/codec"
)

// encoder collects the image, since image/jpeg takes it whole.
type encoder struct {
	sink *codec.Sink
	page *codec.Page
	// planes has grey, or Y′, Cb and Cr, all at full resolution.
	planes   []*image.Gray
	rows     [][]byte // one for each worker
	attached *attached
	segments []byte
}

func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	p := &pages[0]
	e := &encoder{sink: sink, page: p, rows: make([][]byte, sink.Threads), attached: new(attached)}
	if n, ok := p.Meta.Native.(*native); ok && n.attached.present() {
		if n.attached.size == image.Pt(p.Cols, p.Rows) {
			e.attached = &n.attached
		} else {
			sink.Notef("%s, such as a gain map, do not fit it once it is cropped or turned, and are left out", codec.KindAttached)
		}
	}
	e.segments = metadataSegments(sink, &p.Meta, e.attached)
	for range p.Channels {
		e.planes = append(e.planes, image.NewGray(image.Rect(0, 0, p.Cols, p.Rows)))
	}
	return e, nil
}

func (e *encoder) Write(ctx context.Context, _, y int, planes [][]float64) error {
	coding, cols := e.page.Coding(false), e.page.Cols
	rows := len(planes[0]) / cols
	err := codec.Each(ctx, e.sink.Threads, rows, func(worker, i int) error {
		row, at := codec.Sized(&e.rows[worker], cols*len(planes)), (y+i)*cols
		if e.sink.Pack(&coding, row, planes, i*cols); len(planes) == 1 {
			copy(e.planes[0].Pix[at:], row)
			return nil
		}
		luma, blue, red := e.planes[0].Pix[at:], e.planes[1].Pix[at:], e.planes[2].Pix[at:]
		for x := range cols {
			luma[x], blue[x], red[x] = color.RGBToYCbCr(row[3*x], row[3*x+1], row[3*x+2])
		}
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
	head, a := slices.Concat(stream[:start], e.segments), e.attached
	if a.index != nil && a.trailer != nil {
		indexAt := len(appendSegment(head, markerICC, mpfPrefix, nil))
		head = appendSegment(head, markerICC, mpfPrefix, a.movedIndex(int64(indexAt), int64(indexAt+len(a.index)+len(stream)-start)))
	}
	for _, part := range [][]byte{head, stream[start:], a.trailer} {
		if _, err := e.sink.Write(part); err != nil {
			return err
		}
	}
	return nil
}

// compress returns as soon as ctx is done, though image/jpeg cannot be stopped.
func (e *encoder) compress(ctx context.Context) ([]byte, error) {
	var images []image.Image
	for _, plane := range e.planes {
		images = append(images, plane)
	}
	if p := e.planes; len(p) == 3 && e.page.HalfChroma { // which image/jpeg makes of all colour
		images = []image.Image{&image.YCbCr{Y: p[0].Pix, Cb: p[1].Pix, Cr: p[2].Pix, YStride: p[0].Stride, CStride: p[0].Stride, Rect: p[0].Rect}}
	}
	streams, done := make([]bytes.Buffer, len(images)), make(chan error, 1)
	go func() {
		var group errgroup.Group
		group.SetLimit(e.sink.Threads)
		for i, img := range images {
			group.Go(func() error { return jpeg.Encode(&streams[i], img, &jpeg.Options{Quality: e.sink.Quality}) })
		}
		done <- group.Wait()
	}()
	select {
	case err := <-done:
		if err != nil || len(streams) == 1 {
			return streams[0].Bytes(), err
		}
		return joined(streams)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// joined makes one colour image of three grey ones with the same tables. Each becomes a scan.
func joined(streams []bytes.Buffer) ([]byte, error) {
	const whole = 0x11 // one block across and one down
	out := []byte{0xff, markerStart}
	for i := range streams {
		for marker := byte(0); marker != markerScan; {
			var data []byte
			var err error
			switch marker, data, err = nextSegment(&streams[i]); {
			case err != nil:
				return nil, err
			case marker == markerScan:
				data[1] = byte(i + 1)
			case i > 0:
				continue
			case marker == markerBaseline:
				data = append(data[:5], 3, 1, whole, 0, 2, whole, 0, 3, whole, 0)
			}
			out = appendSegment(out, marker, "", data)
		}
		out = append(out, streams[i].Next(streams[i].Len()-2)...)
	}
	return append(out, 0xff, markerEnd), nil
}

func (e *encoder) Finish() error { return nil }
