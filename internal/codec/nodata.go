package codec

import (
	"math"
	"slices"
)

// Mark is a value that stands for no data, on the scale of a page's planes.
type Mark struct {
	Value float64
	// Samples within Slack of it count as it. GDAL allows as much in floats.
	Slack float64
}

const floatSlack = 0x1p-21

// WithNoData returns p with one more mark, for the number v of its file. It reports
// whether a sample can have that value.
func (p Page) WithNoData(v float64) (Page, bool) {
	if math.IsNaN(v) || math.IsInf(v, 0) { // such samples are missing anyway
		return p, true
	}
	c := p.Coding(false)
	var mark Mark
	switch {
	case !p.Sample.IsFloat():
		if v != math.Floor(v) || v < c.Low || v > c.High {
			return p, false
		}
		mark = Mark{v / c.Div, min(0.25/c.Div, 0x1p-50)}
	case math.Abs(math.Abs(v)/c.High-1) < 1e-5: // the type's extreme, which programs print to few digits
		mark = Mark{math.Copysign(min(math.Abs(v), c.High), v), 1e-5 * c.High}
	case math.Abs(v) > c.High:
		return p, false
	case p.Sample == Float16:
		mark.Value = fromHalf(toHalf(v))
	default:
		mark = Mark{v, floatSlack * math.Abs(v)}
		if p.Packing != nil && !p.Packing.Sample.IsFloat() {
			mark.Slack = math.Abs(p.Packing.Mul) / 4
		}
	}
	if p.Inverted {
		inverse := c.Inverse()
		mark.Value = inverse.Add/c.Div - mark.Value
	}
	if !slices.Contains(p.NoData, mark) {
		p.NoData = append(slices.Clip(p.NoData), mark)
	}
	return p, true
}

// Stored returns the number that stands for x.
func (c *Coding) Stored(x float64) float64 {
	v := (x*c.Div - c.Add) / c.Mul
	if !c.Sample.IsFloat() {
		v = math.Floor(v + roundUp)
	}
	if v = min(max(v, c.Low), c.High); c.Sample == Float32 {
		return float64(float32(v))
	}
	return v
}

// Reserve keeps the stored form of a mark for the samples that equal it, in place.
// Any other that would be rounded or clipped onto it moves to the next value. NaN
// takes the mark where the coding has no other way to store it.
func (c *Coding) Reserve(samples []float64, mark Mark) {
	level := c.Stored(mark.Value)
	at, reach := (level*c.Mul+c.Add)/c.Div, math.Abs(c.Mul/c.Div)*(0.5+1e-6)
	step := math.Abs(c.Mul / c.Div)
	if c.Sample.IsFloat() {
		precision, least := 2*floatSlack, 0x1p-126
		if c.Sample == Float16 {
			precision, least = 0x1p-10, 0x1p-24
		}
		reach = max(precision*math.Abs(at), least, mark.Slack)
		step = 2 * reach
	}
	from, to, below, above := at-reach, at+reach, at-step, at+step
	if atLow := level == c.Low; atLow || level == c.High {
		if atLow == (c.Mul > 0) {
			from, below = -math.MaxFloat64, above
		} else {
			to, above = math.MaxFloat64, below
		}
	}
	takesNaN := !c.Sample.IsFloat() && !c.HasBlank
	for i, x := range samples {
		switch {
		case (x < from || x > to) && x != mark.Value:
		case x == mark.Value, takesNaN && math.IsNaN(x):
			samples[i] = at
		case x >= from && x < at:
			samples[i] = below
		case x >= at && x <= to:
			samples[i] = above
		}
	}
}
