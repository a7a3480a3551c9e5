package fits

import (
	"context"
	"slices"

	"example.com/exactpath/internal/codec"
)

// encoder writes each run of like pages from one source as one image, among copies
// of that source's other units.
type encoder struct {
	sink  *codec.Sink
	pages []codec.Page
	parts []*part

	started bool // some unit has been written
	// copied counts, by the first unit of each source, the units that have been dealt with.
	copied map[*unit]int

	// The current image:
	part   int
	coding codec.Coding
	end    int // the page after its last
}

func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	e := &encoder{sink: sink, pages: pages, copied: map[*unit]int{}, part: -1}
	for first, end := 0, 1; end <= len(pages); end++ {
		if end == len(pages) || !pages[end].Like(&pages[first]) || nativeOf(&pages[end]) != nativeOf(&pages[first]) {
			e.parts, first = append(e.parts, newPart(pages[first:end])), end
		}
	}
	return e, nil
}

// nativeOf returns what p keeps from a FITS file, or nil.
func nativeOf(p *codec.Page) *native {
	n, _ := p.Meta.Native.(*native)
	return n
}

func (e *encoder) Write(ctx context.Context, page, y int, planes [][]float64) error {
	p := &e.pages[page]
	if page == e.end {
		if err := e.startImage(ctx); err != nil {
			return err
		}
	}
	err := e.sink.ByPlane(ctx, p, y, planes, func(_ int, plane [][]float64) error {
		return e.sink.WritePixels(ctx, e.sink, &e.coding, plane)
	})
	if err != nil || y+len(planes[0])/p.Cols < p.Rows || page < e.end-1 {
		return err
	}
	return e.endImage(ctx)
}

func (e *encoder) startImage(ctx context.Context) error {
	e.part++
	part := e.parts[e.part]
	p, n := &part.pages[0], nativeOf(&part.pages[0])
	e.end += len(part.pages)
	if n != nil {
		if err := e.copyUnits(ctx, n, n.number); err != nil {
			return err
		}
	}
	var h header
	e.coding, h = outputCoding(p)
	if len(p.Channels) > 1 && (n == nil || n.header.value("COLORSPC") == "") {
		h = append(h, newCard("CTYPE3", quoted("RGB"), ""))
	}
	if n != nil {
		h = append(h, part.follow(n.header, part.start()).described().withoutKeys(e.staleKeys(n)...)...)
	} else if e.started {
		h = append(h, newCard("EXTNAME", quoted("IMAGE"), ""), intCard("EXTVER", e.part+1))
	}
	if p.Retyped {
		h = h.withoutKeys("DATAMIN", "DATAMAX")
	}
	return e.writeHeader(slices.Concat(structure(bitpixOf(e.coding.Sample), part.axes(), !e.started), h, history(p.Meta.Lines())))
}

func (e *encoder) writeHeader(h header) error {
	e.started = true
	_, err := e.sink.Write(h.encode())
	return err
}

func (e *encoder) endImage(ctx context.Context) error {
	part := e.parts[e.part]
	p, n := &part.pages[0], nativeOf(&part.pages[0])
	samples := p.Bytes() / int64(p.Sample.Size()) * int64(len(part.pages))
	if _, err := e.sink.Write(make([]byte, padding(samples*int64(e.coding.Sample.Size())))); err != nil || n == nil {
		return err
	}
	for _, later := range e.parts[e.part+1:] {
		if other := nativeOf(&later.pages[0]); other != nil && other.all[0] == n.all[0] {
			return nil
		}
	}
	return e.copyUnits(ctx, n, len(n.all))
}

func (e *encoder) Finish() error { return nil }
