package bench

import (
	"context"
	"errors"
	"fmt"
	"io"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/atomicfile"
)

func writeArray(ctx context.Context, name string, p engine.Plane) error {
	page := imgio.Page{Rows: p.Rows, Cols: p.Cols, Channels: []imgio.Channel{imgio.Gray}, Sample: imgio.Float64}
	return atomicfile.Write(name, func(w io.Writer) error {
		writer, err := imgio.NewWriter(w, imgio.NPY, []imgio.Page{page}, imgio.WriteOptions{})
		if err != nil {
			return err
		}
		return errors.Join(writer.Write(ctx, [][]float64{p.Pix}), writer.Close())
	})
}

func readArray(ctx context.Context, name string) (engine.Plane, error) {
	reader, err := imgio.Open(ctx, name, imgio.ReadOptions{})
	if err != nil {
		return engine.Plane{}, err
	}
	defer reader.Close()
	pages := reader.Pages()
	if len(pages) != 1 || len(pages[0].Channels) != 1 {
		return engine.Plane{}, fmt.Errorf("%s is not a two-dimensional array", name)
	}
	planes, err := reader.Read(ctx, 0)
	if err != nil {
		return engine.Plane{}, err
	}
	return engine.Plane{Rows: pages[0].Rows, Cols: pages[0].Cols, Pix: planes[0]}, nil
}
