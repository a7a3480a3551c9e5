package tiles

import (
	"fmt"
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/colorspace"
	"example.com/exactpath/tvpath"
)

// page says how one page of the input becomes one of the output.
type page struct {
	index   int
	in, out imgio.Page
	crop    image.Rectangle // within in
	// colors and alphas index the input's channels that are solved and that pass through.
	colors, alphas []int
	color          tvpath.Color
	basis          colorspace.Basis
	offset         float64 // of Poisson counts, on the planes' scale
	// group is shared by the pages that get one ρ.
	group int
	// rows is the page's place among the rows of all pages.
	rows span
}

// layout lists the pages. It follows from the input's headers and the flags alone.
type layout []*page

func newLayout(input *imgio.Reader, f flags) (layout, error) {
	var pages layout
	groups, top := map[int]int{}, 0
	for i, in := range input.Pages() {
		p, err := newPage(in, f)
		if err != nil {
			return nil, err
		}
		if _, seen := groups[in.StackChannel]; !seen {
			groups[in.StackChannel] = len(groups)
		}
		p.index, p.group, p.rows = i, groups[in.StackChannel], span{top, top + p.out.Rows}
		pages, top = append(pages, p), p.rows.to
	}
	return pages, nil
}

func newPage(in imgio.Page, f flags) (*page, error) {
	p := &page{in: in, crop: in.Bounds(), color: f.Color, offset: f.Offset / in.Scale()}
	if !f.Crop.Empty() {
		if p.crop = f.Crop; !f.Crop.In(in.Bounds()) {
			return nil, fmt.Errorf("-crop %s is not within the %d×%d image", formatCrop(f.Crop), in.Cols, in.Rows)
		}
	}
	for c, channel := range in.Channels {
		if channel == imgio.Alpha {
			p.alphas = append(p.alphas, c)
		} else {
			p.colors = append(p.colors, c)
		}
	}
	switch {
	case len(p.colors) == 1:
		p.color = tvpath.Channels
	case p.color == "" && len(p.colors) == 3 && in.IsRGB() && !f.Poisson:
		p.color = tvpath.Opponent
	case p.color == "":
		p.color = tvpath.Channels
	}
	p.basis = colorspace.New(string(p.color), len(p.colors))

	p.out = in.Crop(p.crop)
	if p.color == tvpath.Gray {
		p.out.Channels = append([]imgio.Channel{imgio.Gray}, slices.Repeat([]imgio.Channel{imgio.Alpha}, len(p.alphas))...)
	}
	if f.Depth != "" {
		sample, err := imgio.ParseDepth(f.Depth)
		if err != nil {
			return nil, err
		}
		p.out = p.out.WithSample(sample)
	}
	return p, nil
}

func (p *page) size() image.Point { return p.crop.Size() }

// rowSamples returns the number of solved samples in a row.
func (p *page) rowSamples() int { return p.out.Cols * p.basis.Planes() }

// within returns those of the layout's rows that are on p, counted from its top.
func (p *page) within(rows span) span {
	from := max(rows.from, p.rows.from)
	return span{from - p.rows.from, max(from, min(rows.to, p.rows.to)) - p.rows.from}
}

// share returns the rows of one shard: whole pages if there are enough, since
// they have no seams.
func (l layout) share(index, count int) span {
	if len(l) < count {
		return l.all().share(index, count)
	}
	pages := span{0, len(l)}.share(index, count)
	return span{l[pages.from].rows.from, l[pages.to-1].rows.to}
}

func (l layout) all() span { return span{0, l[len(l)-1].rows.to} }

// pageAt returns the page that holds a row.
func (l layout) pageAt(row int) *page {
	i, _ := slices.BinarySearchFunc(l, row+1, func(p *page, end int) int { return p.rows.to - end })
	return l[i]
}

// samples returns the number of solved samples in rows.
func (l layout) samples(rows span) (n int) {
	for _, p := range l {
		n += p.within(rows).len() * p.rowSamples()
	}
	return n
}

// grouped returns the pages of each group.
func (l layout) grouped() (groups []layout) {
	for _, p := range l {
		if p.group == len(groups) {
			groups = append(groups, nil)
		}
		groups[p.group] = append(groups[p.group], p)
	}
	return groups
}

func (l layout) outputs() []imgio.Page {
	pages := make([]imgio.Page, len(l))
	for i, p := range l {
		pages[i] = p.out
	}
	return pages
}
