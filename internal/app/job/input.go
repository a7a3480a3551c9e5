package job

import (
	"context"
	"image"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/tvpath"
)

// input is an open file, and the parts of it that are denoised.
type input struct {
	name  string
	file  *imgio.Reader
	all   []*cutout.Page // every page of the file
	pages []*cutout.Page // those that -page leaves
}

func (r *run) openInput(ctx context.Context) (*input, error) {
	in := &input{name: r.In}
	var err error
	if r.In == Pipe {
		in.name = "standard input"
		in.file, err = imgio.OpenStream(ctx, in.name, r.Stdin, r.readOptions())
	} else {
		in.file, err = imgio.Open(ctx, r.In, r.readOptions())
	}
	if err != nil {
		return nil, plainPathError(err)
	}
	in.all = cutout.All(in.file, r.choice())
	if in.pages, err = cutout.Select(in.all, r.choice()); err != nil {
		in.file.Close()
		return nil, about(in.name, err)
	}
	return in, nil
}

// shown returns the page of the snapshots.
func (in *input) shown() *cutout.Page { return in.pages[len(in.pages)/2] }

// read returns all of a page's samples to denoise, and its alpha planes.
func read(ctx context.Context, p *cutout.Page) (img tvpath.Image, alphas [][]float64, err error) {
	return p.Read(ctx, image.Rectangle{Max: p.Area.Size()}, nil)
}
