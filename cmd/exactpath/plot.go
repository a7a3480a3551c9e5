package main

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/brewer"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/exactpath/core"
	"example.com/exactpath/internal/sys/parallel"
)

// More than these would hide the picture, or add nothing to it.
const (
	maxLines  = 100
	maxLegend = 10
	maxMarks  = 60
	maxPoints = 1000
)

// A series' path is drawn from maxValues numbers, or from minPoints points if those hold more.
const maxValues, minPoints = 600_000, 40

// writePlot draws the path, and above it the end of one that is better seen whole.
func writePlot(w io.Writer, format string, p *program, path *outcome) error {
	figure, err := pathFigure(p, path)
	if err != nil {
		return err
	}
	figures := []*plot.Plot{figure}
	var end *plot.Plot
	if s, ok := p.split.(*series); ok {
		end, err = fitFigure(p, s.axis, p.x(path.Point))
	} else if p.factors != nil {
		end, err = partsFigure(p.x(path.Point), p.factors.rank)
	}
	if err != nil {
		return err
	}
	if end != nil {
		figures = []*plot.Plot{end, figure}
	}
	figures[0].Title.Text = fmt.Sprintf("%.60s: %s at ρ = %.6g", printable(p.name), path.Status, path.Rho)
	picture, err := draw.NewFormattedCanvas(6*vg.Inch, vg.Length(1.5+2*float64(len(figures)))*vg.Inch, format)
	if err != nil {
		return err
	}
	for row, figure := range figures {
		figure.Draw(draw.Tiles{Rows: len(figures), Cols: 1}.At(draw.New(picture), 0, row))
	}
	_, err = picture.WriteTo(w)
	return err
}

// pathFigure draws each variable against ρ, with a named grey mark at each event.
// The variables that move most have colours and names.
func pathFigure(p *program, path *outcome) (*plot.Plot, error) {
	points := pathPoints(p, path)
	shown, count := mostMoved(p, points, path.Point)
	label := "x (the %d of %d that move most)"
	if p.series != nil { // those would be neighbours, and draw one line
		label = "x (%d of %d points)"
		for k := range shown {
			shown[k] = k * len(p.variables) / len(shown)
		}
	}
	rhos, xs := trace(p, points, shown, count)
	figure := plot.New()
	figure.X.Label.Text, figure.Y.Label.Text = "ρ", "x"
	rhos = layOut(&figure.X, rhos, path.Result)
	if len(shown) < len(p.variables) {
		figure.Y.Label.Text = fmt.Sprintf(label, len(shown), len(p.variables))
	}
	figure.Add(eventMarks{path.Events, p.constraints})
	lines := make([]*plotter.Line, len(shown))
	for k := range slices.Backward(shown) {
		points := make(plotter.XYs, len(rhos))
		for i, rho := range rhos {
			points[i] = plotter.XY{X: rho, Y: xs[min(i, len(xs)-1)][k]}
		}
		line, err := plotter.NewLine(points)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width, lines[k] = color.Gray{Y: 170}, vg.Points(0.6), line
		figure.Add(line)
	}
	for k, j := range shown[:min(len(shown), maxLegend)] {
		if p.series == nil { // a series' points are all alike
			nameLine(figure, lines[k], k, p.variables[j])
		}
	}
	height := figure.Y.Max - figure.Y.Min
	figure.Y.Min, figure.Y.Max = figure.Y.Min-0.04*height, figure.Y.Max+0.35*height // room for the events' names
	return figure, nil
}

// nameLine gives a line the kth colour, and a place in the legend.
func nameLine(figure *plot.Plot, line *plotter.Line, k int, name string) {
	// The palette pairs light with dark. The dark ones come first.
	colours := brewer.QualitativePalettes["Paired"][maxLegend].Colors()
	line.Color, line.Width = colours[(2*k+1-k/5%2)%maxLegend], vg.Points(1.3)
	figure.Legend.Top, figure.Legend.TextStyle.Font.Size = true, vg.Points(10)
	figure.Legend.Add(fmt.Sprintf("%.20s", printable(name)), line)
}

// pathPoints returns the points to draw from. Each point of a series' path is computed anew,
// so a long one gives only maxValues numbers: half at even steps of ρ, and half of the events.
func pathPoints(p *program, path *outcome) iter.Seq[core.Point] {
	events, half := path.Events, max(maxValues/len(p.variables), minPoints)/2
	if p.series == nil || len(events) <= 2*half {
		return path.points
	}
	first, rhos := events[0].Rho, []float64{path.Rho}
	for k := range half {
		rhos = append(rhos, first+(path.Rho-first)*float64(k)/float64(half), events[k*len(events)/half].Rho)
	}
	if slices.Sort(rhos); p.downward {
		slices.Reverse(rhos)
	}
	rhos = slices.Compact(rhos)
	points := make([]core.Point, len(rhos))
	parallel.For(0, len(rhos), func(_, i int) { points[i] = path.At(rhos[i]) })
	return slices.Values(points)
}

// trace returns the points' ρ, and the shown variables at each. Of a long path, which
// has count points, it takes every so many and the last.
func trace(p *program, points iter.Seq[core.Point], shown []int, count int) (rhos []float64, xs [][]float64) {
	i, stride := 0, 1+count/maxPoints
	for point := range points {
		if i%stride == 0 || i == count-1 {
			rhos, xs = append(rhos, point.Rho), append(xs, pick(p.x(point), shown))
		}
		i++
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
	axis.Min, axis.Max = low, stretch(0.33)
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

// mostMoved returns the variables that cover the widest ranges, and counts the path's
// points. The first maxLegend move most, and are in their own order.
func mostMoved(p *program, points iter.Seq[core.Point], end core.Point) (shown []int, count int) {
	low, high := p.x(end), p.x(end)
	for point := range points {
		for j, x := range p.x(point) {
			low[j], high[j] = min(low[j], x), max(high[j], x)
		}
		count++
	}
	order := indices(len(low))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(high[b]-low[b], high[a]-low[a]) })
	slices.Sort(order[:min(len(order), maxLegend)])
	return order[:min(len(order), maxLines)], count
}

// eventMarks draws a vertical line at each event, with its name if the earlier events
// leave room. Of very many events, it draws only those that it names.
type eventMarks struct {
	events []core.Event
	names  []string
}

func (marks eventMarks) Plot(canvas draw.Canvas, figure *plot.Plot) {
	toX, _ := figure.Transforms(&canvas)
	line := draw.LineStyle{Color: color.Gray{Y: 215}, Width: vg.Points(0.6)}
	text := figure.X.Tick.Label
	text.Font.Size, text.Color = vg.Points(8), color.Gray{Y: 70}
	text.Rotation, text.XAlign, text.YAlign = math.Pi/2, draw.XRight, draw.YTop
	named := vg.Length(math.Inf(1)) // where the last name stands
	for _, e := range marks.events {
		x := toX(max(e.Rho, figure.X.Min))
		room := max(x-named, named-x) >= text.Font.Size
		if room || len(marks.events) <= maxMarks {
			canvas.StrokeLine2(line, x, canvas.Min.Y, x, canvas.Max.Y)
		}
		if room {
			label := fmt.Sprintf("%s %.20s", e.Kind, printable(marks.names[e.Constraint]))
			canvas.FillText(text, vg.Point{X: x, Y: canvas.Max.Y}, label)
			named = x
		}
	}
}
