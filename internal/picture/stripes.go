package picture

import (
	"context"
	"image"
	"math"
	"slices"
	"sync"

	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/stripes"
	"example.com/exactpath/internal/sys/parallel"
	"example.com/exactpath/tvpath"
)

const (
	// lineSamples is the most of a line that are measured. They tell its offset to a 64th of the noise.
	lineSamples = 4096
	// sharingPages is the most pages from which a stack's shared offsets are found.
	sharingPages = 16
)

// lineOffsets holds the stripes of a stack channel. A page's are found as it is first read, from that
// page and a fixed sample of the stack. So they are the same under any -page, -crop, -shard or -threads.
type lineOffsets struct {
	sync.Mutex
	shared map[stackKey]*sharedStripes
	pages  map[int]*pageStripes
}

// stackKey tells the pages that can share their stripes.
type stackKey struct {
	frame  image.Rectangle
	planes int
	mosaic string
}

// sharedStripes has, for each direction and plane, the mean steps of some pages and what those show.
type sharedStripes struct {
	pages    int
	steps    frameSteps
	patterns [2][]stripes.Pattern
}

// pageStripes has a pattern for each direction and plane, over the page's frame.
type pageStripes struct {
	frame    *Page
	patterns [2][]stripes.Pattern
	clipped  [][]float64 // the values of each plane that are left alone
}

// directions returns those that -stripes names.
func (f *File) directions() []stripes.Direction {
	return map[string][]stripes.Direction{
		option.Columns: {stripes.Columns}, option.Rows: {stripes.Rows}, option.Both: {stripes.Columns, stripes.Rows},
	}[f.Stripes]
}

// uncropped returns the whole frame of the page, unmended, as far as its mask is known. A mosaic keeps the crop's pattern.
func (p *Page) uncropped() *Page {
	frame := p.File.All[p.Index].Unmended()
	if p.Mask == nil || p.Mask.Stored.Bounds() == p.Stored.Bounds() {
		corner := frame.Area.Min
		if frame.Area = p.Stored.Bounds(); p.Mosaic != "" {
			frame.Area.Min = image.Pt(corner.X%2, corner.Y%2)
		}
	}
	return frame
}

func (p *Page) stackKey() stackKey {
	_, _, planes := p.Size()
	return stackKey{p.Area, planes, p.Mosaic}
}

// measureSteps measures the lines of r from at most so many samples each.
func (p *Page) measureSteps(ctx context.Context, r image.Rectangle, d stripes.Direction, samples int) ([]*stripes.Steps, error) {
	var buffer []float64
	_, _, planes := p.Size()
	return stripes.Measure(stripes.Source{Bounds: r, Planes: planes, Threads: p.File.Threads, Read: func(part image.Rectangle) ([][]float64, error) {
		if need := p.BufferSamples() * part.Dx() * part.Dy(); len(buffer) < need {
			buffer = make([]float64, need)
		}
		img, _, err := p.Read(ctx, part, buffer)
		return img.Planes, err
	}}, d, samples)
}

// frameSteps has those of each direction and plane.
type frameSteps [2][]*stripes.Steps

// measureFrame measures the directions that -stripes names.
func (p *Page) measureFrame(ctx context.Context) (steps frameSteps, err error) {
	for _, d := range p.File.directions() {
		if steps[d], err = p.measureSteps(ctx, p.Bounds(), d, lineSamples); err != nil {
			break
		}
	}
	return steps, err
}

func (s frameSteps) each(do func(d, c int)) {
	for d := range s {
		for c := range s[d] {
			do(d, c)
		}
	}
}

func (s frameSteps) fit(threads int) (patterns [2][]stripes.Pattern) {
	s.each(func(d, _ int) { patterns[d] = append(patterns[d], stripes.Pattern{}) })
	parallel.For(threads, len(s), func(_, d int) {
		for c, steps := range s[d] {
			patterns[d][c] = steps.Fit()
		}
	})
	return patterns
}

// findStripes has reading remove the stripes of p's stack channel, under -stripes, and finds p's own.
func (p *Page) findStripes(ctx context.Context) error {
	if p.File.Stripes == "" {
		return nil
	}
	if p.Channel.stripes == nil {
		p.Channel.stripes = &lineOffsets{shared: map[stackKey]*sharedStripes{}, pages: map[int]*pageStripes{}}
	}
	_, err := p.Channel.stripes.of(ctx, p)
	return err
}

// of returns a page's stripes: those of its stack's mean, and those of its difference from that mean.
func (o *lineOffsets) of(ctx context.Context, p *Page) (*pageStripes, error) {
	o.Lock()
	defer o.Unlock()
	if found := o.pages[p.Index]; found != nil {
		return found, nil
	}
	frame := p.uncropped()
	shared, err := o.sharedBy(ctx, frame)
	if err != nil {
		return nil, err
	}
	found := &pageStripes{frame: frame, patterns: shared.patterns, clipped: make([][]float64, frame.stackKey().planes)}
	steps := shared.steps
	if shared.pages > 1 {
		if steps, err = frame.measureFrame(ctx); err != nil {
			return nil, err
		}
		steps.each(func(d, c int) { steps[d][c].Subtract(shared.steps[d][c]) })
		found.patterns = steps.fit(p.File.Threads)
		steps.each(func(d, c int) { found.patterns[d][c] = shared.patterns[d][c].Add(found.patterns[d][c]) })
	}
	steps.each(func(d, c int) {
		found.clipped[c] = append(found.clipped[c], slices.DeleteFunc(slices.Clone(steps[d][c].Clipped[:]), math.IsNaN)...)
	})
	if o.pages[p.Index] = found; shared.pages == 1 { // no other page needs the steps
		delete(o.shared, frame.stackKey())
	}
	return found, nil
}

// sharedBy returns the stripes of the mean of the pages that are like frame.
func (o *lineOffsets) sharedBy(ctx context.Context, frame *Page) (*sharedStripes, error) {
	key := frame.stackKey()
	if shared := o.shared[key]; shared != nil {
		return shared, nil
	}
	alike := slices.DeleteFunc(frame.Channel.cropped(), func(p *Page) bool { return p.uncropped().stackKey() != key })
	shared := &sharedStripes{pages: min(len(alike), sharingPages)}
	for i := range shared.pages {
		steps, err := alike[(2*i+1)*len(alike)/(2*shared.pages)].uncropped().measureFrame(ctx)
		if err != nil {
			return nil, err
		} else if i == 0 {
			shared.steps = steps
		} else {
			steps.each(func(d, c int) { shared.steps[d][c].Include(steps[d][c]) })
		}
	}
	shared.patterns = shared.steps.fit(frame.File.Threads)
	o.shared[key] = shared
	return shared, nil
}

// within returns where a part of p lies in its frame.
func (s *pageStripes) within(p *Page, r image.Rectangle) image.Rectangle {
	shift := p.Area.Min.Sub(s.frame.Area.Min)
	if p.Mosaic != "" {
		shift = shift.Div(2)
	}
	return r.Add(shift)
}

// removeStripes takes them out of img, which was read from r.
func (p *Page) removeStripes(ctx context.Context, r image.Rectangle, img tvpath.Image) error {
	if p.Channel.stripes == nil {
		return nil
	}
	s, err := p.Channel.stripes.of(ctx, p)
	if err != nil {
		return err
	}
	r = s.within(p, r)
	s.subtract(r, img)
	// An erratic line at the border of r is filled from beyond it.
	around, wider := img, r
	for d, patterns := range s.patterns {
		from, to := stripes.Direction(d).Orient(r.Min).X, stripes.Direction(d).Orient(r.Max).X
		for _, pattern := range patterns {
			if slices.Contains(pattern.Erratic, from) || slices.Contains(pattern.Erratic, to-1) {
				wider = r.Inset(-1).Intersect(s.frame.Bounds())
			}
		}
	}
	if wider != r {
		if around, _, err = s.frame.Read(ctx, wider, nil); err != nil {
			return err
		}
		s.subtract(wider, around)
	}
	for c, plane := range around.Planes {
		for d, patterns := range s.patterns {
			if patterns != nil {
				patterns[c].Fill(stripes.Direction(d), plane, wider)
			}
		}
		for y := 0; wider != r && y < r.Dy(); y++ {
			row := plane[(y+r.Min.Y-wider.Min.Y)*wider.Dx()+r.Min.X-wider.Min.X:]
			for x, v := range img.Planes[c][y*r.Dx():][:r.Dx()] {
				if engine.Finite(v) { // the frame has samples where a cropped mosaic ends short
					img.Planes[c][y*r.Dx()+x] = row[x]
				}
			}
		}
	}
	return nil
}

// subtract takes the offsets from a part of the frame. Counts and magnitudes do not become negative by it.
func (s *pageStripes) subtract(r image.Rectangle, img tvpath.Image) {
	floor := math.Inf(-1)
	if noise := s.frame.File.Noise; noise != "" && noise != tvpath.Gaussian {
		floor = 0
	}
	for c, plane := range img.Planes {
		var offsets [2][]float32
		for d, patterns := range s.patterns {
			if patterns != nil {
				offsets[d] = patterns[c].Offsets
			}
		}
		stripes.Subtract(plane, r, offsets, floor, s.clipped[c])
	}
}

// Removed sums up the stripes that reading took from the pages in one direction.
type Removed struct {
	// Spread is the root mean square of the offsets, and Stored the same in the file's own numbers.
	Spread, Stored float64
	// Lone counts the lines that stood out alone in some page, and Filled those that their neighbours replace.
	Lone, Filled int
	// Short says that the lines of some page are too short to tell.
	Short bool
}

// Removed describes the pages that have been read, within the crop. It is nil unless -stripes names the direction.
func (f *File) Removed(d stripes.Direction) *Removed {
	if !slices.Contains(f.directions(), d) {
		return nil
	}
	var all Removed
	var lines float64
	for _, c := range f.Selected() {
		var bad stripes.Pattern
		var from, to int
		for _, p := range c.Pages {
			if c.stripes == nil || c.stripes.pages[p.Index] == nil {
				continue
			}
			s := c.stripes.pages[p.Index]
			r := s.within(p, p.Bounds())
			from, to = d.Orient(r.Min).X, max(to, d.Orient(r.Max).X)
			all.Short = all.Short || d.Orient(s.frame.Bounds().Size()).Y < stripes.LeastLength
			for _, pattern := range s.patterns[d] {
				bad, lines = bad.Add(stripes.Pattern{Lone: pattern.Lone, Erratic: pattern.Erratic}), lines+float64(d.Orient(r.Size()).X)
				for j := from; pattern.Offsets != nil && j < d.Orient(r.Max).X; j++ {
					offset := float64(pattern.Offsets[j])
					all.Spread, all.Stored = all.Spread+offset*offset, all.Stored+math.Pow(offset*p.Stored.Scale(), 2)
				}
			}
		}
		outside := func(line int) bool { return line < from || line >= to }
		all.Lone, all.Filled = all.Lone+len(slices.DeleteFunc(bad.Lone, outside)), all.Filled+len(slices.DeleteFunc(bad.Erratic, outside))
	}
	all.Spread, all.Stored = math.Sqrt(all.Spread/max(lines, 1)), math.Sqrt(all.Stored/max(lines, 1))
	return &all
}

// StripeBytes returns what -stripes holds from the first reading on.
func (f *File) StripeBytes() (bytes int64) {
	const offsetBytes, pageBytes = 4, 1024
	for _, d := range f.directions() {
		for _, c := range f.Selected() {
			rows, cols, planes := c.Pages[0].uncropped().Size() // which stands for the rest
			size := d.Orient(image.Pt(cols, rows))
			bytes += stripes.Bytes(size.X, size.Y, planes) + int64(len(c.Pages))*int64(offsetBytes*size.X*planes+pageBytes)
		}
	}
	return bytes
}

// remarkOnStripes names the value of -stripes that the middle page of some stack channel clearly needs.
func (f *File) remarkOnStripes(ctx context.Context) error {
	// A glance takes so many samples of a line, of the middle lines alone if there are many.
	const samples, mostColumns, rowPixels, leastRows, mostPlanes = 256, 4096, 1 << 20, 128, 4
	// More lone lines than these, or some each way, are taken for a ruling or a grid.
	const fewLines, fewShare = 3, 0.005
	var striped [2]bool
	for _, c := range f.Selected() {
		frame := c.Pages[len(c.Pages)/2].uncropped()
		size := frame.Bounds().Size()
		var dense, lone [2]bool
		ruled := false
		for d, most := range []int{stripes.Columns: mostColumns, stripes.Rows: max(leastRows, rowPixels/size.X)} {
			if f.Stripes == option.Both || frame.stackKey().planes > mostPlanes {
				break
			}
			d := stripes.Direction(d)
			lines := min(most, d.Orient(size).X)
			margin := d.Orient(image.Pt((d.Orient(size).X-lines)/2, 0))
			planes, err := frame.measureSteps(ctx, image.Rectangle{margin, size.Sub(margin)}, d, samples)
			if err != nil {
				return err
			}
			for _, steps := range planes {
				e := steps.Evidence()
				dense[d], lone[d] = dense[d] || e.Dense, lone[d] || e.Lone > 0
				ruled = ruled || float64(e.Lone) > fewLines+fewShare*float64(lines)
			}
		}
		for d := range striped {
			striped[d] = striped[d] || dense[d] || lone[d] && !lone[1-d] && !ruled
		}
	}
	for _, d := range f.directions() {
		striped[d] = true
	}
	value := map[[2]bool]string{{true, false}: option.Columns, {false, true}: option.Rows, {true, true}: option.Both}[striped]
	if value != f.Stripes {
		f.Note("there are stripes or bad lines, which smoothing leaves; -stripes " + value + " removes them")
	}
	return nil
}
