package fits

import (
	"context"
	"io"
	"slices"

	"example.com/exactpath/internal/codec"
)

// encoder writes each run of like pages from one source as one image.
type encoder struct {
	sink  *codec.Sink
	pages []codec.Page
	// later holds the green and blue bands of a page until red is complete.
	later [2]*codec.Spool

	// The current image:
	coding codec.Coding
	end    int // the page after its last
	bytes  int64
}

func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	return &encoder{sink: sink, pages: pages, later: [2]*codec.Spool{sink.NewSpool(), sink.NewSpool()}}, nil
}

func (e *encoder) Write(ctx context.Context, page, y int, planes [][]float64) error {
	p := &e.pages[page]
	if page == e.end {
		if err := e.startImage(page); err != nil {
			return err
		}
	}
	rows := len(planes[0]) / p.Cols
	for i := range planes {
		var w io.Writer = e.sink
		if i > 0 && rows < p.Rows {
			w = e.later[i-1]
		}
		if err := e.sink.WritePixels(ctx, w, &e.coding, planes[i:i+1]); err != nil {
			return err
		}
	}
	if y+rows < p.Rows {
		return nil
	}
	for _, spool := range e.later[:len(planes)-1] {
		if err := spool.Drain(ctx, e.sink); err != nil {
			return err
		}
	}
	if page < e.end-1 {
		return nil
	}
	_, err := e.sink.Write(append(make([]byte, padding(e.bytes)), nativeOf(p).after...))
	return err
}

// nativeOf returns what p keeps from a FITS file, which may be nothing.
func nativeOf(p *codec.Page) *native {
	if n, ok := p.Meta.Native.(*native); ok {
		return n
	}
	return &foreign
}

var foreign native

func (e *encoder) startImage(page int) error {
	p := &e.pages[page]
	n := nativeOf(p)
	for e.end < len(e.pages) && e.pages[e.end].Like(p) && nativeOf(&e.pages[e.end]) == n {
		e.end++
	}
	var cards header
	e.coding, cards = outputCoding(p)
	count := e.end - page
	e.bytes = p.Bytes() / int64(p.Sample.Size()) * int64(e.coding.Sample.Size()) * int64(count)
	first := page == 0 && n.primary == nil
	var lead []byte
	if page == 0 {
		lead = n.primary
	}
	if !first {
		lead = slices.Concat(lead, n.before)
	}
	_, err := e.sink.Write(append(lead, imageHeader(p, count, bitpixOf(e.coding.Sample), cards, first).encode()...))
	return err
}

func (e *encoder) Finish() error { return nil }
