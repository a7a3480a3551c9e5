// Package chart draws line charts on logarithmic axes, as PNG or SVG.
//
// It stands in for gonum/plot, which would add megabytes of fonts to the denoise
// command and parse them at every start.
package chart

import (
	"image/color"
	"math"
	"strconv"
)

// Figure is a row of panels above one legend.
type Figure struct {
	Title  string
	Panels []Panel
	// Legend names the series, which come in the same order in every panel.
	Legend []string
}

// Panel is one pair of axes.
type Panel struct {
	XLabel, YLabel string
	Series         [][]Point
}

// Point is a place in a panel, where both coordinates are positive, or on a canvas.
type Point struct{ X, Y float64 }

// canvas is what a figure is drawn with. Y runs downward.
type canvas interface {
	line(from, to Point, width float64, ink color.RGBA)
	// text puts the given share of the text's width to the left of at.
	text(at Point, share float64, text string)
}

// The layout, in points.
const (
	panelWidth, panelHeight = 420, 330
	axesLeft, axesRight     = 60, 400
	axesTop, axesBottom     = 56, 286
	legendStep              = 20
	fontSize                = 13
)

var (
	gridInk = color.RGBA{0xd8, 0xd8, 0xd8, 0xff}
	// The colours of Okabe and Ito, which colour-blind readers can tell apart.
	seriesInks = []color.RGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff},
		{0xcc, 0x79, 0xa7, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff},
	}
)

func (f Figure) size() (width, height int) {
	return panelWidth * len(f.Panels), panelHeight + legendStep*len(f.Legend) + 10
}

func (f Figure) draw(c canvas) {
	width, _ := f.size()
	c.text(Point{float64(width) / 2, 22}, 0.5, f.Title)
	for k, panel := range f.Panels {
		panel.draw(c, float64(k*panelWidth))
	}
	for k, name := range f.Legend {
		y := float64(panelHeight + legendStep*k + 10)
		drawSeries(c, k, []Point{{axesLeft, y}, {axesLeft + 24, y}})
		c.text(Point{axesLeft + 36, y + 4}, 0, name)
	}
}

func (p Panel) draw(c canvas, offset float64) {
	left, right := offset+axesLeft, offset+axesRight
	x := p.axis(left, right, func(at Point) float64 { return at.X })
	y := p.axis(axesBottom, axesTop, func(at Point) float64 { return at.Y })
	for power := x.low; power <= x.high; power++ {
		c.line(Point{x.place(power), axesTop}, Point{x.place(power), axesBottom}, 1, gridInk)
		c.text(Point{x.place(power), axesBottom + 18}, 0.5, decade(int(power)))
	}
	for power := y.low; power <= y.high; power++ {
		c.line(Point{left, y.place(power)}, Point{right, y.place(power)}, 1, gridInk)
		c.text(Point{left - 6, y.place(power) + 4}, 1, decade(int(power)))
	}
	c.text(Point{(left + right) / 2, axesBottom + 36}, 0.5, p.XLabel)
	c.text(Point{left, axesTop - 10}, 0, p.YLabel)
	for k, series := range p.Series {
		var places []Point
		for _, at := range series {
			places = append(places, Point{x.place(math.Log10(at.X)), y.place(math.Log10(at.Y))})
		}
		drawSeries(c, k, places)
	}
}

func drawSeries(c canvas, k int, places []Point) {
	const marker = 7.0
	ink := seriesInks[k%len(seriesInks)]
	for i, at := range places {
		c.line(Point{at.X - marker/2, at.Y}, Point{at.X + marker/2, at.Y}, marker, ink)
		if i > 0 && at != places[i-1] {
			c.line(places[i-1], at, 2, ink)
		}
	}
}

// axis spreads the powers of ten from low to high between two places on the canvas.
type axis struct{ low, high, from, to float64 }

func (p Panel) axis(from, to float64, coordinate func(Point) float64) axis {
	low, high := math.Inf(1), math.Inf(-1)
	for _, series := range p.Series {
		for _, at := range series {
			power := math.Log10(coordinate(at))
			low, high = min(low, math.Floor(power)), max(high, math.Ceil(power))
		}
	}
	if low > high {
		low = 0
	}
	return axis{low, max(high, low+1), from, to}
}

func (a axis) place(power float64) float64 {
	return a.from + (a.to-a.from)*(power-a.low)/(a.high-a.low)
}

// decade spells a power of ten, as in 0.01 or 100k.
func decade(power int) string {
	if power < 0 || power >= 12 {
		return strconv.FormatFloat(math.Pow10(power), 'g', -1, 64)
	}
	return "100"[:1+power%3] + []string{"", "k", "M", "G"}[power/3]
}
