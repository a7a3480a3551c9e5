package picture

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/planes"
)

// LoadKernel gives a command the kernel of its -blur.
func LoadKernel(ctx context.Context, c *option.Command) error {
	if c.Kernel = option.Formula(c.Blur); c.Blur == "" || c.Kernel != nil {
		return nil
	}
	file, err := openKernel(ctx, c)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("-blur %s: no such file, and not gaussian:S, gaussian:XY,Z or motion:LENGTH,DEGREES", c.Blur)
	}
	if err == nil {
		defer file.Close()
		c.Kernel, err = readKernel(ctx, file, c.Volume)
	}
	if err != nil {
		return option.Denoise.Explain(fmt.Errorf("-blur %w", About(c.Blur, plainPathError(err))))
	}
	return nil
}

// openKernel opens the file of -blur. For a volume, three axes without names are Z, Y and X,
// even where one is as short as a colour's.
func openKernel(ctx context.Context, c *option.Command) (*imgio.Reader, error) {
	options := readOptions(c)
	file, err := imgio.Open(ctx, c.Blur, options)
	if err != nil || !c.Volume {
		return file, err
	}
	if l := file.Pages()[0].Layout(); len(l.Axes) != len("ZYX") || l.Basis != imgio.Guessed && l.Basis != imgio.Doubtful {
		return file, nil
	}
	file.Close()
	options.Axes = "ZYX"
	return imgio.Open(ctx, c.Blur, options)
}

// readKernel takes the pages of a file for the slices of a kernel. A colour page gives its luma.
func readKernel(ctx context.Context, file *imgio.Reader, volume bool) (*engine.Kernel, error) {
	pages := file.Pages()
	first, l := pages[0], pages[0].Layout()
	stacked := slices.DeleteFunc(slices.Clone(l.Axes), func(a imgio.Axis) bool { return a.Index < 0 || a.Length == 1 })
	switch {
	case len(stacked) > 1, len(stacked) == 1 && stacked[0].Name == 'C' && len(pages) > 1:
		return nil, fmt.Errorf("a kernel has one channel, and its pages lie along Z: the shape %s is read as %s", l.Shape(), l.Letters())
	case len(pages) > 1 && !volume:
		return nil, fmt.Errorf("a kernel of %d slices needs -volume, and a stack to join; a lone image needs a kernel of one page", len(pages))
	}
	kernel := &engine.Kernel{Rows: len(pages) * first.Rows, Cols: first.Cols}
	if len(pages) > 1 {
		kernel.Slices = len(pages)
	}
	for index, page := range pages {
		if page.Bounds() != first.Bounds() || page.Scale() != first.Scale() {
			return nil, fmt.Errorf("the slices of a kernel have one size and type: page 0 is %d×%d of %v, and page %d is %d×%d of %v",
				first.Cols, first.Rows, first.Sample, index, page.Cols, page.Rows, page.Sample)
		}
		channels, err := file.Read(ctx, index)
		if err != nil {
			return nil, err
		}
		colors, _ := splitAlpha(page, channels)
		if len(colors) > 1 && (len(colors) > 3 || !page.IsRGB()) {
			return nil, fmt.Errorf("a kernel is grey or RGB, and this one has %d channels", len(colors))
		}
		kernel.Pix = append(kernel.Pix, planes.Gray(colors)...)
	}
	return kernel, blur.Validate(kernel)
}
