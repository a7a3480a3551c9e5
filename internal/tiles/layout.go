package tiles

import (
	"image"
	"slices"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/internal/colorspace"
	"example.com/exactpath/tvpath"
)

// page says how a cutout becomes solved planes.
type page struct {
	*cutout.Page
	out    imgio.Page
	color  tvpath.Color
	basis  colorspace.Basis
	offset float64 // of Poisson counts, on the planes' scale
	// group is shared by the pages that get one ρ.
	group int
	// rows is the page's place among the rows of all pages.
	rows span
}

// layout lists the pages. It follows from the input's headers and the flags alone.
type layout []*page

func newLayout(input *imgio.Reader, f flags) (layout, error) {
	chosen, err := cutout.Select(cutout.All(input, f.Choice), f.Choice)
	if err != nil {
		return nil, err
	}
	var pages layout
	groups, top := map[int]int{}, 0
	for _, c := range chosen {
		if _, seen := groups[c.Stored.StackChannel]; !seen {
			groups[c.Stored.StackChannel] = len(groups)
		}
		s := c.Settings(tvpath.Settings{Color: f.Color, Noise: f.Noise, Offset: f.Offset})
		rows, _, colors := c.Size()
		pages = append(pages, &page{
			Page: c, out: c.Output(), color: s.Color, basis: colorspace.New(string(s.Color), colors), offset: s.Offset,
			group: groups[c.Stored.StackChannel], rows: span{top, top + rows},
		})
		top += rows
	}
	return pages, nil
}

func (p *page) channels() int { return len(p.Stored.Channels) }

func (p *page) size() image.Point { return p.Area.Size() }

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
