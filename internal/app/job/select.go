package job

import (
	"context"
	"fmt"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

// open selects what is denoised, and checks the reference and the output against
// it. The caller closes the run.
func (j Job) open(ctx context.Context) (_ *run, err error) {
	r := &run{Job: j, name: j.In, meter: meter{tell: j.Progress}, suggestions: map[int]*tvpath.Suggestion{}}
	if r.In == Pipe {
		r.name = "standard input"
		r.file, err = imgio.OpenStream(ctx, r.name, r.Stdin, r.readOptions())
	} else {
		r.file, err = imgio.Open(ctx, r.In, r.readOptions())
	}
	if err != nil {
		return nil, plainPathError(err)
	}
	err = about(r.name, r.selectPages())
	if err == nil && r.Reference != "" {
		err = r.openReference(ctx)
	}
	if err == nil {
		err = r.checkOutput()
	}
	if err != nil {
		r.close()
		return nil, err
	}
	r.report = r.newReport()
	return r, nil
}

func (r *run) close() {
	r.file.Close()
	if r.reference != nil {
		r.reference.file.Close()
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
	return nil
}

// channels returns the selected pages of each stack channel, in the order of their first.
func (r *run) channels() (groups [][]*page) {
	place := map[int]int{}
	for _, p := range r.pages {
		if _, seen := place[p.stored.StackChannel]; !seen {
			place[p.stored.StackChannel], groups = len(groups), append(groups, nil)
		}
		i := place[p.stored.StackChannel]
		groups[i] = append(groups[i], p)
	}
	return groups
}

// shown returns the page of the snapshots.
func (r *run) shown() *page { return r.pages[len(r.pages)/2] }
