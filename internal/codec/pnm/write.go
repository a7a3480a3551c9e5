package pnm

import (
	"bufio"
	"cmp"
	"context"
	"fmt"

	"example.com/exactpath/internal/codec"
)

// kindOf returns the first letter for a grey page, and the second for colour.
func kindOf(p *codec.Page, kinds string) byte { return kinds[len(p.Channels)/3] }

func create(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	p := &pages[0]
	coding := p.Coding(true)
	_, err := fmt.Fprintf(sink, "P%c\n%d %d\n%.0f\n", kindOf(p, "56"), p.Cols, p.Rows, coding.High)
	return &codec.Plain{Sink: sink, Coding: coding}, err
}

type bitmapEncoder struct {
	sink *codec.Sink
	page *codec.Page
}

func createBitmap(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	_, err := fmt.Fprintf(sink, "P4\n%d %d\n", pages[0].Cols, pages[0].Rows)
	return bitmapEncoder{sink, &pages[0]}, err
}

func (e bitmapEncoder) Write(ctx context.Context, _, _ int, planes [][]float64) error {
	coding, w := e.page.Coding(true), bufio.NewWriter(e.sink)
	row, packed := make([]byte, e.page.Cols), make([]byte, codec.CeilDiv(e.page.Cols, 8))
	for at := 0; at < len(planes[0]); at += len(row) {
		if err := ctx.Err(); err != nil {
			return err
		}
		e.sink.Pack(&coding, row, planes, at)
		clear(packed)
		for x, white := range row {
			packed[x/8] |= (1 - white) << (7 - x%8)
		}
		_, _ = w.Write(packed) // Flush returns the error
	}
	return w.Flush()
}

func (bitmapEncoder) Finish() error { return nil }

// floatEncoder spools the rows, since PFM starts with the last.
type floatEncoder struct {
	sink  *codec.Sink
	page  *codec.Page
	spool *codec.Spool
}

func createFloat(sink *codec.Sink, pages []codec.Page) (codec.Encoder, error) {
	p := &pages[0]
	_, err := fmt.Fprintf(sink, "P%c\n%d %d\n-1.0\n", kindOf(p, "fF"), p.Cols, p.Rows)
	return floatEncoder{sink, p, sink.NewSpool()}, err
}

func (e floatEncoder) Write(ctx context.Context, _, _ int, planes [][]float64) error {
	coding := e.page.Coding(false)
	if err := e.sink.WritePixels(ctx, e.spool, &coding, planes); err != nil || e.spool.Size() < e.page.Bytes() {
		return err
	}
	row, w := make([]byte, e.page.Cols*e.page.PixelBytes()), bufio.NewWriter(e.sink)
	for y := e.page.Rows - 1; y >= 0; y-- {
		if err := cmp.Or(ctx.Err(), codec.ReadFull(e.spool, row, int64(y)*int64(len(row)))); err != nil {
			return err
		}
		_, _ = w.Write(row) // Flush returns the error
	}
	return w.Flush()
}

func (floatEncoder) Finish() error { return nil }
