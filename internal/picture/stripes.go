package picture

import (
	"context"
	"image"

	"example.com/exactpath/tvpath"
)

type lineOffsets struct{}

func (p *Page) findStripes(context.Context) error { return nil }

func (p *Page) removeStripes(context.Context, image.Rectangle, tvpath.Image) error { return nil }
