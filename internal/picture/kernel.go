package picture

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/blur"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/internal/psf"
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
	c.KernelPage = &file.Pages()[0]
	if !c.KeepKernel {
		c.Kernel, c.KernelChanges = psf.Tidy(c.Kernel)
	}
	return nil
}

// remarkOnKernel tells what was done to a kernel file, and warns if it was sampled otherwise than p.
func (f *File) remarkOnKernel(p *Page) {
	if f.KernelPage == nil {
		return
	}
	var done []string
	c, scale := f.KernelChanges, f.KernelPage.Scale()
	if c.Ground != 0 || c.Noise != 0 {
		done = append(done, fmt.Sprintf("stood on a ground of %.4g with noise of %.2g, which was taken off", c.Ground*scale, c.Noise*scale))
	}
	if c.Unwrapped {
		done = append(done, "was centred on its first sample, and was unwrapped")
	}
	axes := 2
	if f.Kernel.Slices > 1 || c.Offset[engine.Z] != 0 {
		axes = 3
	}
	if c.Offset != (engine.Point{}) {
		done = append(done, fmt.Sprintf("lay (%s) samples off centre, and was centred", joined(c.Offset[:axes], ", ")))
	}
	if size := blur.Size(f.Kernel); c.Trimmed {
		done = append(done, "was trimmed of its empty margin to "+joined(size[:axes], "×"))
	}
	if done != nil {
		f.Note("the kernel " + strings.Join(done, "; it ") + "; -keep-kernel takes it as it is")
	}
	const slack = 0.05 // of the blur's width, which hardly shows
	for _, name := range []byte("XYZ")[:axes] {
		own, its := spacing(p.Stored, name), spacing(*f.KernelPage, name)
		if ratio := its.SpacingIn(own.Unit) / own.Spacing; codec.PerCentimetre(own.Unit) > 0 && codec.Amount(ratio) > 0 && math.Abs(ratio-1) > slack {
			f.Warnf("the kernel's samples are %.4g %s apart along %c, and the image's %.4g %s; it is applied sample for sample, "+
				"so resample it unless a file's size is wrong", its.Spacing, its.Unit, name, own.Spacing, own.Unit)
			return
		}
	}
}

func joined[T any](values []T, mark string) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", mark)
}

// spacing returns that of the named axis of a page, or none.
func spacing(p imgio.Page, name byte) codec.Axis {
	for _, a := range p.Layout().Axes {
		if a.Name == name {
			return codec.Axis{Spacing: a.Spacing, Unit: a.Unit}
		}
	}
	return codec.Axis{}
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
