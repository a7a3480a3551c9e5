package main

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/brewer"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/exactpath/core"
)

// More lines, names or marks than these would hide the picture.
const (
	maxLines  = 100
	maxLegend = 10
	maxMarks  = 60
)

// writePlot draws each variable against ρ, with a grey mark at each event.
func writePlot(w io.Writer, format string, p *program, path *core.Result) error {
	rhos, xs := trace(p, path)
	figure := plot.New()
	figure.Title.Text = fmt.Sprintf("%.60s: %s at ρ = %.6g", printable(p.name), path.Status, path.Rho)
	figure.X.Label.Text, figure.Y.Label.Text = "ρ", "x"
	rhos = layOut(&figure.X, rhos, path)
	shown := mostMoved(xs)
	if len(shown) < len(xs) {
		figure.Y.Label.Text = fmt.Sprintf("x (the %d of %d that move most)", len(shown), len(xs))
	}
	if len(path.Events) <= maxMarks {
		figure.Add(eventMarks(path.Events))
	}
	colours, err := brewer.GetPalette(brewer.TypeQualitative, "Paired", maxLegend)
	if err != nil {
		return err
	}
	for k, j := range shown {
		points := make(plotter.XYs, len(rhos))
		for i, rho := range rhos {
			points[i] = plotter.XY{X: rho, Y: xs[j][min(i, len(xs[j])-1)]}
		}
		line, err := plotter.NewLine(points)
		if err != nil {
			return err
		}
		// The palette pairs light with dark. The dark ones come first.
		line.Color, line.Width = colours.Colors()[(2*k+1-k/5%2)%maxLegend], vg.Points(1.3)
		if figure.Add(line); len(shown) <= maxLegend {
			figure.Legend.Add(fmt.Sprintf("%.20s", printable(p.variables[j])), line)
		}
	}
	figure.Legend.Top = true
	margin := 0.04 * (figure.Y.Max - figure.Y.Min)
	figure.Y.Min, figure.Y.Max = figure.Y.Min-margin, figure.Y.Max+margin
	picture, err := figure.WriterTo(6*vg.Inch, 3.5*vg.Inch, format)
	if err == nil {
		_, err = picture.WriteTo(w)
	}
	return err
}

// trace returns the path's ρ, and each variable's values there.
func trace(p *program, path *core.Result) (rhos []float64, xs [][]float64) {
	xs = make([][]float64, len(p.variables))
	for point := range path.Path() {
		rhos = append(rhos, point.Rho)
		for j, x := range p.x(point) {
			xs[j] = append(xs[j], x)
		}
	}
	return rhos, xs
}

// layOut sets the axis of ρ, which is logarithmic if most events would otherwise
// crowd at its left. It returns the ρ to draw at, with one more at which an
// optimum is still at rest, and leaves room for the legend.
func layOut(axis *plot.Axis, rhos []float64, path *core.Result) []float64 {
	low, high := slices.Min(rhos), slices.Max(rhos)
	stretch := func(share float64) float64 { return high + share*cmp.Or(high-low, high, 1) }
	if len(path.Events) > 0 && path.Events[len(path.Events)/2].Rho < high/100 && rhos[0] < high {
		first := slices.IndexFunc(rhos, func(rho float64) bool { return rho > 1e-12*high })
		low = max(low, rhos[first]/10)
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
		stretch = func(share float64) float64 { return high * math.Pow(max(high/low, 10), share) }
		for i := range rhos {
			rhos[i] = max(rhos[i], low)
		}
	}
	axis.Min, axis.Max = low, stretch(0.25)
	if path.Status == core.Optimal && rhos[len(rhos)-1] == high {
		rhos = append(rhos, stretch(0.08))
	}
	return rhos
}

// decades marks the powers of ten, and names as many as there is room for.
func decades(low, high float64) (ticks []plot.Tick) {
	first, last := int(math.Ceil(math.Log10(low))), int(math.Floor(math.Log10(high)))
	for power := first; power <= last; power++ {
		tick := plot.Tick{Value: math.Pow10(power)}
		if power%(1+(last-first)/8) == 0 {
			tick.Label = fmt.Sprintf("1e%d", power)
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

// mostMoved returns, in order, the variables that cover the widest ranges.
func mostMoved(xs [][]float64) []int {
	order, moved := make([]int, len(xs)), make([]float64, len(xs))
	for j, x := range xs {
		order[j], moved[j] = j, slices.Max(x)-slices.Min(x)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(moved[b], moved[a]) })
	return slices.Sorted(slices.Values(order[:min(len(order), maxLines)]))
}

// eventMarks draws a vertical line at each event.
type eventMarks []core.Event

func (marks eventMarks) Plot(canvas draw.Canvas, figure *plot.Plot) {
	toX, _ := figure.Transforms(&canvas)
	style := draw.LineStyle{Color: color.Gray{Y: 215}, Width: vg.Points(0.6)}
	for _, e := range marks {
		x := toX(max(e.Rho, figure.X.Min))
		canvas.StrokeLine2(style, x, canvas.Min.Y, x, canvas.Max.Y)
	}
}
