package picture

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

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
	kernel, err := readKernel(ctx, c.Blur, readOptions(c))
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("-blur %s: no such file, and not gaussian:S or motion:LENGTH,DEGREES", c.Blur)
	} else if err != nil {
		return option.Denoise.Explain(fmt.Errorf("-blur %w", err))
	}
	c.Kernel = kernel
	return nil
}

// readKernel reads a one-page image as a kernel. A colour image gives its luma.
func readKernel(ctx context.Context, name string, options imgio.ReadOptions) (*engine.Kernel, error) {
	file, err := imgio.Open(ctx, name, options)
	if err != nil {
		return nil, plainPathError(err)
	}
	defer file.Close()
	pages := file.Pages()
	if len(pages) > 1 {
		return nil, fmt.Errorf("%s: a kernel has one page, not %d", name, len(pages))
	}
	channels, err := file.Read(ctx, 0)
	if err != nil {
		return nil, err
	}
	colors, _ := splitAlpha(pages[0], channels)
	if len(colors) > 1 && (len(colors) > 3 || !pages[0].IsRGB()) {
		return nil, fmt.Errorf("%s: a kernel is grey or RGB, and this one has %d channels", name, len(colors))
	}
	kernel := &engine.Kernel{Rows: pages[0].Rows, Cols: pages[0].Cols, Pix: planes.Gray(colors)}
	if err := blur.Validate(kernel); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return kernel, nil
}
