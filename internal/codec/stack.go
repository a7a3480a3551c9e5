package codec

import (
	"context"
	"io"
	"slices"
	"strings"
)

// Volumes arranges like pages for a format that stores one volume after another. It returns
// the axes that count them, fastest first: Z, T, C and then any others, without those of
// length 1. Places tells where each page then goes, and is nil if they are in that order.
func Volumes(pages []Page) (axes []Axis, places []int) {
	shape := WholeShape(pages)
	if shape == nil {
		return []Axis{{Name: 'Z', Length: len(pages)}}[:min(1, len(pages)-1)], nil
	}
	const order = "ZTC"
	unclaimed := shape.Find('Z').Length < 2
	for _, a := range slices.Backward(shape.Axes) {
		if a.Role != CountsPages || a.Length == 1 {
			continue
		}
		if unclaimed && strings.IndexByte(order, a.Name) < 0 {
			a.Name, unclaimed = 'Z', false
		}
		axes = append(axes, a)
	}
	rank := func(a Axis) int { return strings.IndexByte(order+string(a.Name), a.Name) }
	slices.SortStableFunc(axes, func(a, b Axis) int { return rank(a) - rank(b) })
	places = make([]int, len(pages))
	for i := range places {
		position := pages[0].Shape.Position(i)
		for _, a := range slices.Backward(axes) {
			places[i] = places[i]*a.Length + position[a.Ordinal]
		}
	}
	if slices.IsSorted(places) {
		return axes, nil
	}
	return axes, places
}

// Box tells what part of an array some pages are. It takes the lengths of the axes that count
// its pages, fastest first, and their numbers. Unless they fill a box in order, they are taken
// for a run along the first axis.
func Box(lengths, numbers []int) (start, size []int) {
	first, last, count := numbers[0], numbers[len(numbers)-1], 1
	for _, n := range lengths {
		start, size = append(start, first%n), append(size, max(0, last%n-first%n+1))
		first, last, count = first/n, last/n, count*size[len(size)-1]
	}
	fills := count == len(numbers)
	for i := 0; fills && i < len(numbers); i++ {
		place, number := i, numbers[i]
		for k, n := range lengths {
			fills = fills && number%n == start[k]+place%size[k]
			place, number = place/size[k], number/n
		}
	}
	if !fills {
		size = slices.Repeat([]int{1}, len(lengths))
		size[0] = len(numbers)
	}
	return start, size
}

// Deferred is the Encoder of like pages that wait in a spool: because their header speaks
// of their samples, or because they are stored in another order.
type Deferred struct {
	Plain
	Pages []Page
	// Places, unless it is nil, tells where each page goes.
	Places []int
	// Watch, unless it is nil, is shown the samples as they are stored.
	Watch io.Writer
	// Header is called after the last row.
	Header func() []byte

	spool *Spool
}

// Write implements Encoder.
func (d *Deferred) Write(ctx context.Context, page, y int, planes [][]float64) error {
	if d.spool == nil {
		d.spool = d.Sink.NewSpool()
	}
	p, place := &d.Pages[page], page
	if d.Places != nil {
		place = d.Places[page]
	}
	rowBytes := int64(p.Cols) * int64(len(planes)*d.Coding.Sample.Size())
	var w io.Writer = io.NewOffsetWriter(d.spool, (int64(place)*int64(p.Rows)+int64(y))*rowBytes)
	if d.Watch != nil {
		w = io.MultiWriter(w, d.Watch)
	}
	err := d.Sink.WritePixels(ctx, w, &d.Coding, planes)
	if err != nil || page < len(d.Pages)-1 || y+len(planes[0])/p.Cols < p.Rows {
		return err
	}
	if _, err := d.Sink.Write(d.Header()); err != nil {
		return err
	}
	return d.spool.Drain(ctx, d.Sink)
}
