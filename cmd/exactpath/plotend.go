package main

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// legendRoom is the share by which an axis is lengthened for the legend.
const legendRoom = 0.2

// partsFigure draws each part across the columns.
func partsFigure(x []float64, rank int) (*plot.Plot, error) {
	figure := plot.New()
	figure.X.Label.Text, figure.Y.Label.Text = "column", "x at the end"
	for k := range min(rank, maxLegend) {
		var points plotter.XYs
		for i := k; i < len(x); i += rank {
			points = append(points, plotter.XY{X: float64(len(points) + 1), Y: x[i]})
		}
		line, err := plotter.NewLine(points)
		if err != nil {
			return nil, err
		}
		figure.Add(line)
		nameLine(figure, line, k, fmt.Sprint("part ", k+1))
	}
	figure.X.Max += legendRoom * (figure.X.Max - figure.X.Min)
	return figure, nil
}

// fitFigure draws a series' fit among its points.
func fitFigure(p *program, along axis, fit []float64) (*plot.Plot, error) {
	figure, unit := plot.New(), 1.0
	figure.X.Label.Text, figure.Y.Label.Text = fmt.Sprintf("%.60s", printable(cmp.Or(along.name, "point"))), "fit at the end"
	order := indices(len(fit))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p.positions[a], p.positions[b]) })
	if along.dates {
		unit, figure.X.Tick.Marker = secondsPerDay, plot.TickerFunc(dates)
	} else {
		figure.X.Tick.Marker = plot.TickerFunc(inFull)
	}
	against := func(y []float64) (points plotter.XYs) {
		for _, i := range order {
			points = append(points, plotter.XY{X: unit * p.positions[i], Y: y[i]})
		}
		return points
	}
	dots, err := plotter.NewScatter(apart(against(p.series)))
	if err != nil {
		return nil, err
	}
	dots.Color, dots.Radius, dots.Shape = color.Gray{Y: 150}, vg.Points(1.5), draw.CircleGlyph{}
	line, err := plotter.NewLine(outline(against(fit)))
	if err != nil {
		return nil, err
	}
	figure.Add(dots, line)
	nameLine(figure, line, 0, "fit")
	figure.X.Max += legendRoom * (figure.X.Max - figure.X.Min)
	return figure, nil
}

// apart keeps one of the points in each cell of a grid that is finer than a dot.
func apart(points plotter.XYs) plotter.XYs {
	const across, up = 300, 100
	left, right, low, high := plotter.XYRange(points)
	taken := map[[2]int]bool{}
	return slices.DeleteFunc(points, func(p plotter.XY) bool {
		cell := [2]int{int(across * (p.X - left) / cmp.Or(right-left, 1)), int(up * (p.Y - low) / cmp.Or(high-low, 1))}
		hidden := taken[cell]
		taken[cell] = true
		return hidden
	})
}

// outline keeps, of a line that runs to the right, the first, lowest, highest and last point
// in each of maxPoints strips, which look the same as all.
func outline(points plotter.XYs) (kept plotter.XYs) {
	width := (points[len(points)-1].X - points[0].X) / maxPoints
	for len(points) > 0 {
		low, high, last := 0, 0, 0
		for i := 1; i < len(points) && points[i].X-points[0].X <= width; i++ {
			if last = i; points[i].Y < points[low].Y {
				low = i
			} else if points[i].Y > points[high].Y {
				high = i
			}
		}
		kept = append(kept, pick(points, slices.Compact([]int{0, min(low, high), max(low, high), last}))...)
		points = points[last+1:]
	}
	return kept
}

// inFull marks round numbers, with the digits that tell them apart at any offset.
func inFull(low, high float64) (ticks []plot.Tick) {
	power := math.Floor(math.Log10((high - low) / 2))
	step := math.Pow(10, power)
	for _, times := range []float64{5, 2} {
		if high-low >= 2.5*times*step {
			step *= times
			break
		}
	}
	for k := 0.0; k < 8; k++ {
		if at := (math.Ceil(low/step) + k) * step; at <= high {
			ticks = append(ticks, plot.Tick{Value: at, Label: fmt.Sprintf("%.14g", at)})
		}
	}
	return ticks
}

const secondsPerDay = 24 * 60 * 60

// dates marks four moments, given in seconds since 1970 began. On a long axis they are midnights.
func dates(low, high float64) (ticks []plot.Tick) {
	const count = 4
	step, unit, layout := (high-low)/count, 1.0, time.DateTime
	if step >= secondsPerDay {
		unit, layout = secondsPerDay, time.DateOnly
	}
	for k := range count {
		at := unit * math.Round((low+(float64(k)+0.5)*step)/unit)
		ticks = append(ticks, plot.Tick{Value: at, Label: time.Unix(int64(at), 0).UTC().Format(layout)})
	}
	return ticks
}
