package job

import (
	"cmp"
	"context"
	"fmt"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

// open selects what is denoised, and checks the reference and the output against
// it. The caller closes the run.
func (j Job) open(ctx context.Context) (_ *run, err error) {
	r := &run{Job: j, name: j.In, meter: Meter{tell: j.Progress}, suggestions: map[int]*tvpath.Suggestion{}}
	options := r.readOptions()
	options.Axes, options.HDUs, options.Masks, options.FirstRules = r.Axes, r.HDUs, !r.firstRules, r.firstRules
	if r.In == Pipe {
		r.name = "standard input"
		r.file, err = imgio.OpenStream(ctx, r.name, r.Stdin, options)
	} else {
		r.file, err = imgio.Open(ctx, r.In, options)
	}
	if err != nil {
		return nil, plainPathError(err)
	}
	if err := r.prepare(ctx); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

func (r *run) prepare(ctx context.Context) error {
	if err := r.selectPages(); err != nil {
		return About(r.name, err)
	}
	if r.Mask != "" {
		if err := r.openMask(ctx); err != nil {
			return err
		}
	}
	if r.Reference != "" {
		if err := r.openReference(ctx); err != nil {
			return err
		}
	}
	if err := r.checkOutput(ctx); err != nil {
		return err
	}
	r.report = r.newReport()
	if err := r.inspect(ctx); err != nil {
		return About(r.name, err)
	}
	return About(r.name, r.dealRhos())
}

// openBeside opens a file that goes with the input, under its axes if they fit.
func (r *run) openBeside(ctx context.Context, name string) (*imgio.Reader, error) {
	options := r.readOptions()
	options.Axes = r.Axes
	file, err := imgio.Open(ctx, name, options)
	if err != nil && r.Axes != "" {
		file, err = imgio.Open(ctx, name, r.readOptions())
	}
	return file, plainPathError(err)
}

// counterpart returns the one of another file's pages that goes with p. A lone page
// serves them all, and one that has the size of the crop is taken as already cropped.
func (r *run) counterpart(others []*Page, p *Page) (*Page, error) {
	if len(others) != 1 && len(others) != len(r.all) {
		return nil, fmt.Errorf("it has %d pages, and the input %d", len(others), len(r.all))
	}
	other := *others[min(p.Index, len(others)-1)]
	switch bounds := other.Stored.Bounds(); bounds.Size() {
	case p.Stored.Bounds().Size():
		other.Area = p.Area
	case p.Area.Size():
		other.Area = bounds
	default:
		return nil, fmt.Errorf("its size is %d×%d, and the input's %d×%d", bounds.Dx(), bounds.Dy(), p.Stored.Cols, p.Stored.Rows)
	}
	return &other, nil
}

func (r *run) close() {
	r.file.Close()
	if r.reference != nil {
		r.reference.file.Close()
	}
	if r.maskFile != nil {
		r.maskFile.Close()
	}
}

func (r *run) selectPages() error {
	r.all = pagesOf(r.file, &r.Options)
	r.pages = r.all
	if r.Page != nil {
		if *r.Page < 0 || *r.Page >= len(r.all) {
			return fmt.Errorf("-page %d does not exist: pages count from 0, and the last is %d", *r.Page, len(r.all)-1)
		}
		r.pages = r.all[*r.Page:][:1]
	}
	for _, p := range r.pages {
		if err := p.check(); err != nil {
			return err
		}
	}
	for _, p := range r.all {
		var err error
		if r.NoData != nil {
			if p.Stored, err = p.Stored.WithNoData(*r.NoData); err != nil {
				err = fmt.Errorf("-nodata: %w", err)
			}
		}
		if err = cmp.Or(err, p.selectMosaic()); err != nil && (r.Page == nil || p.Index == *r.Page) {
			return err
		}
	}
	if r.Volume {
		return r.joinPages()
	}
	return nil
}

// channels returns the selected pages of each stack channel, in the order of their first.
func (r *run) channels() [][]*Page { return groupByChannel(r.pages) }

func groupByChannel(pages []*Page) (groups [][]*Page) {
	place := map[int]int{}
	for _, p := range pages {
		if _, seen := place[p.Stored.StackChannel]; !seen {
			place[p.Stored.StackChannel], groups = len(groups), append(groups, nil)
		}
		i := place[p.Stored.StackChannel]
		groups[i] = append(groups[i], p)
	}
	return groups
}

// shown returns the page of the snapshots: the middle one, or the middle slice of its volume.
func (r *run) shown() *Page {
	v := r.pages[len(r.pages)/2].Volume()
	return v[len(v)/2]
}
