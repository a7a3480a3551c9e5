package jpeg

import (
	"bytes"
	"context"
	"encoding/binary"
	"image"
	"image/color"
	"image/jpeg"
	"slices"

	"example.com/exactpath/internal/codec"
)

// encoder collects the image, since its planes may each be a scan, and an index gives the length of all.
type encoder struct {
	sink *codec.Sink
	page *codec.Page
	// planes has grey, or Y′, Cb and Cr, all at full resolution.
	planes   [][]byte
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
		e.planes = append(e.planes, make([]byte, p.Cols*p.Rows))
	}
	return e, nil
}

func (e *encoder) Write(ctx context.Context, _, y int, planes [][]float64) error {
	coding, cols := e.page.Coding(false), e.page.Cols
	rows := len(planes[0]) / cols
	err := codec.Each(ctx, e.sink.Threads, rows, func(worker, i int) error {
		row, at := codec.Sized(&e.rows[worker], cols*len(planes)), (y+i)*cols
		if e.sink.Pack(&coding, row, planes, i*cols); len(planes) == 1 {
			copy(e.planes[0][at:], row)
			return nil
		}
		luma, blue, red := e.planes[0][at:], e.planes[1][at:], e.planes[2][at:]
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
	const start = startBytes // the metadata follows the first marker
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

// compress has image/jpeg encode bands of rows side by side, and joins them with restart markers.
func (e *encoder) compress(ctx context.Context) ([]byte, error) {
	rows, cols, unit, scans := e.page.Rows, e.page.Cols, 8, len(e.planes)
	if scans == 3 && e.page.HalfChroma { // which image/jpeg makes of all colour
		unit, scans = 16, 1
	}
	height := unit * codec.CeilDiv(bandPixels, unit*cols)
	bands := codec.CeilDiv(rows, height)
	streams := make([]bytes.Buffer, scans*bands)
	err := codec.Each(ctx, e.sink.Threads, len(streams), func(_, i int) error {
		top := i % bands * height
		at, area := top*cols, image.Rect(0, 0, cols, min(height, rows-top))
		var img image.Image = &image.Gray{Pix: e.planes[i/bands][at:], Stride: cols, Rect: area}
		if p := e.planes; scans < len(p) {
			img = &image.YCbCr{Y: p[0][at:], Cb: p[1][at:], Cr: p[2][at:], YStride: cols, CStride: cols, Rect: area}
		}
		return jpeg.Encode(&streams[i], img, &jpeg.Options{Quality: e.sink.Quality})
	})
	if err != nil {
		return nil, err
	}
	return joined(streams, bands, rows, height/unit*codec.CeilDiv(cols, unit))
}

// joined makes one image of bands with the same tables, each of interval groups of blocks.
// If they are those of three grey images, each becomes a scan of a colour one.
func joined(streams []bytes.Buffer, bands, rows, interval int) ([]byte, error) {
	const whole = 0x11 // one block across and one down
	size := 1024
	for i := range streams {
		size += streams[i].Len()
	}
	out := append(make([]byte, 0, size), 0xff, markerStart)
	if bands > 1 {
		out = appendSegment(out, markerInterval, "", binary.BigEndian.AppendUint16(nil, uint16(interval)))
	}
	for i := range streams {
		for marker := byte(0); marker != markerScan; {
			var data []byte
			var err error
			switch marker, data, err = nextSegment(&streams[i]); {
			case err != nil:
				return nil, err
			case marker == markerScan && i%bands > 0:
				out = append(out, 0xff, markerRestart+byte(i%bands-1)%8)
				continue
			case marker == markerScan:
				data[1] = byte(i/bands + 1)
			case i > 0:
				continue
			case marker == markerBaseline:
				if binary.BigEndian.PutUint16(data[1:], uint16(rows)); len(streams) > bands {
					data = append(data[:5], 3, 1, whole, 0, 2, whole, 0, 3, whole, 0)
				}
			}
			out = appendSegment(out, marker, "", data)
		}
		out = append(out, streams[i].Next(streams[i].Len()-2)...)
		streams[i] = bytes.Buffer{}
	}
	return append(out, 0xff, markerEnd), nil
}

func (e *encoder) Finish() error { return nil }
