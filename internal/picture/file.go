// Package picture reads a file as the pictures that are denoised. It selects pages, sets alpha
// aside, turns each kind of missing sample into NaN, splits mosaics, joins volumes and fills
// hot pixels, and puts back what it took out. So no solver knows of any of them.
package picture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/inputs"
	"example.com/exactpath/internal/app/option"
)

// File is an input, as a command's options have it read.
type File struct {
	// Command has ρ and σ on the solver's scale, and Given has them as they were given.
	option.Command
	Given option.Options
	// Name is the input's, in messages.
	Name   string
	Reader *imgio.Reader
	// Slices names the files in their order, if the input is a folder or a pattern.
	Slices []string
	// All holds every page, and Pages those that -page leaves.
	All, Pages []*Page
	// Channels holds every stack channel, in the order of their first pages.
	Channels []*Channel
	// Waiting is the most volumes that are partly written at once, since their pages alternate.
	Waiting int
	// Notes are worth knowing. Warnings say that the result falls short.
	Notes, Warnings []string

	beside []*File
}

// Open selects what is denoised, and matches the mask and the reference with it. The
// caller closes the file. An error starts with the name of the file at fault.
func Open(ctx context.Context, c option.Command) (_ *File, err error) {
	f, options := &File{Command: c, Name: c.In}, readOptions(&c)
	options.Axes, options.HDUs, options.Series = c.Axes, c.HDU, c.Series
	options.Masks, options.FirstRules, options.SecondRules = !c.FirstRules, c.FirstRules, c.SecondRules
	switch {
	case c.In == option.Pipe:
		f.Name = "standard input"
		f.Reader, err = imgio.OpenStream(ctx, f.Name, os.Stdin, options)
	case inputs.IsMany(c.In):
		err = f.openSlices(ctx, options)
	default:
		f.Reader, err = imgio.Open(ctx, c.In, options)
	}
	if err != nil {
		return nil, plainPathError(err)
	}
	if err := f.prepare(ctx); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func readOptions(c *option.Command) imgio.ReadOptions {
	return imgio.ReadOptions{MaxMemory: c.MaxMemory, Threads: c.Threads}
}

func (f *File) prepare(ctx context.Context) error {
	if err := f.selectPages(); err != nil {
		return About(f.Name, err)
	}
	if err := f.normalize(); err != nil {
		return About(f.Name, err)
	}
	if err := f.openMask(ctx); err != nil {
		return err
	}
	if err := f.openReference(ctx); err != nil {
		return err
	}
	f.Note(f.Reader.Notes()...)
	if err := cmp.Or(f.findRange(ctx), f.inspect(ctx)); err != nil {
		return About(f.Name, err)
	}
	return f.dealGivenRho()
}

// Close closes the input, and the files that go with it.
func (f *File) Close() {
	f.Reader.Close()
	for _, other := range f.beside {
		other.Close()
	}
}

// listPages finds every page and stack channel, whether or not the options suit them.
func (f *File) listPages() {
	channels, unmarked := map[int]*Channel{}, f.FirstRules || f.NoData == option.None
	for index, stored := range f.Reader.Pages() {
		c := channels[stored.StackChannel]
		if c == nil {
			c = new(Channel)
			channels[stored.StackChannel], f.Channels = c, append(f.Channels, c)
		}
		p := &Page{File: f, Channel: c, Index: index, Stored: stored, Area: cmp.Or(f.Crop, stored.Bounds()), opaque: unmarked}
		if !unmarked {
			p.marks = stored.NoData()
		}
		f.All, c.All = append(f.All, p), append(c.All, p)
	}
}

func (f *File) selectPages() error {
	f.listPages()
	if f.Pages = f.All; f.Page != nil {
		if *f.Page >= len(f.All) {
			return fmt.Errorf("-page %d does not exist: pages count from 0, and the last is %d", *f.Page, len(f.All)-1)
		}
		f.Pages = f.All[*f.Page:][:1]
	}
	for _, p := range f.Pages {
		if err := p.check(); err != nil {
			return err
		}
		p.Channel.Pages = append(p.Channel.Pages, p)
	}
	for _, p := range f.All {
		if err := cmp.Or(p.addNoData(), p.selectMosaic()); err != nil && (f.Page == nil || p.Index == *f.Page) {
			return err
		}
	}
	if f.Volume {
		return f.joinPages()
	}
	return nil
}

// addNoData gives the page the value of -nodata, if that is a number.
func (p *Page) addNoData() error {
	value, notNumber := strconv.ParseFloat(p.File.NoData, 64)
	if notNumber != nil {
		return nil
	}
	marked, err := p.Stored.WithNoData(value)
	if err != nil {
		return fmt.Errorf("-nodata: %w", err)
	}
	p.Stored, p.marks = marked, marked.NoData()
	return nil
}

// openBeside opens a file that goes with the input, under its axes if they fit, and in its colour.
func (f *File) openBeside(ctx context.Context, name string) (_ *File, err error) {
	other, options := new(File), readOptions(&f.Command)
	other.Color, options.Axes = f.Color, f.Axes
	if other.Reader, err = imgio.Open(ctx, name, options); err != nil && f.Axes != "" {
		other.Reader, err = imgio.Open(ctx, name, readOptions(&f.Command))
	}
	if err != nil {
		return nil, plainPathError(err)
	}
	other.listPages()
	f.beside = append(f.beside, other)
	return other, nil
}

// counterpart returns the page of f that goes with p, a page of the input. A lone page
// serves them all, and one that has the size of the crop is taken as already cropped.
func (f *File) counterpart(p *Page) (*Page, error) {
	if len(f.All) != 1 && len(f.All) != len(p.File.All) {
		return nil, fmt.Errorf("it has %d pages, and the input %d", len(f.All), len(p.File.All))
	}
	other := *f.All[min(p.Index, len(f.All)-1)]
	switch size := other.Area.Size(); size {
	case p.Stored.Bounds().Size():
		other.Area = p.Area
	case p.Area.Size():
	default:
		return nil, fmt.Errorf("its size is %d×%d, and the input's %d×%d", size.X, size.Y, p.Stored.Cols, p.Stored.Rows)
	}
	return &other, nil
}

// Selected returns the stack channels that -page leaves.
func (f *File) Selected() []*Channel {
	if f.Page != nil {
		return []*Channel{f.Pages[0].Channel}
	}
	return f.Channels
}

// Shown returns the page of the snapshots: the middle one, or the middle slice of its volume.
func (f *File) Shown() *Page {
	v := f.Pages[len(f.Pages)/2].Volume()
	return v[len(v)/2]
}

// Note adds those notes that are new, in the terms of flags.
func (f *File) Note(notes ...string) {
	for _, note := range notes {
		if note = option.InFlags(note); !slices.Contains(f.Notes, note) {
			f.Notes = append(f.Notes, note)
		}
	}
}

// Warnf adds a warning.
func (f *File) Warnf(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

// About starts an error with the name of its file, unless it has the name already.
func About(name string, err error) error {
	if err != nil && !strings.Contains(err.Error(), name+": ") {
		return fmt.Errorf("%s: %w", name, err)
	}
	return err
}

// plainPathError drops the system call's name from a failure to open a file.
func plainPathError(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok && path.Op == "open" {
		return fmt.Errorf("%s: %w", path.Path, path.Err)
	}
	return err
}

// Count puts a number before a noun, in the plural where that is due.
func Count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}
