package imgio

import (
	"fmt"
	"math"
	"slices"

	"example.com/exactpath/internal/codec"
)

// Calibrated reports whether the page's numbers are measurements, as in NIfTI, and not just levels
// between black and white.
func (p Page) Calibrated() bool { return p.source.Calibrated() }

// PhysicalScale returns the factor that converts a difference between a plane's values to physical
// units. It equals [Page.Scale], unless the file has a further scale, as in GDAL's tag.
func (p Page) PhysicalScale() float64 {
	q := p.internal()
	if !q.Calibrated() {
		return p.Scale()
	}
	return p.Scale() * math.Abs(q.Calibration.Scale)
}

// Unit returns the unit of the physical values, such as "HU", or "" if the file names none.
func (p Page) Unit() string { return p.source.Calibration.Unit }

// Range returns the values of a plane that [Page.WithSample] maps to the least and greatest number
// of an unsigned type. They are 0 and 1, unless the file or [Page.WithRange] gives others.
func (p Page) Range() (low, high float64) {
	if r := p.source.Range; r[0] < r[1] && p.Calibrated() {
		return r[0], r[1]
	}
	return 0, 1
}

// WithRange returns p with another [Page.Range], so that a calibrated page's values fit into
// integers under a new scale and offset. It has no effect on other pages.
func (p Page) WithRange(low, high float64) Page {
	p.source.Range = [2]float64{low, high}
	return p
}

// levels returns the function from a plane's value to its share of the greatest integer.
func levels(p *codec.Page) codec.Linear {
	if low, high := p.Range[0], p.Range[1]; low < high && p.Calibrated() && p.Retyped && p.Sample.Kind() == 'u' {
		return codec.Linear{Scale: high - low, Offset: low}.Before(codec.Identity)
	}
	return codec.Identity
}

// adaptValues keeps a page's physical values. Floats hold the numbers that the page had, and
// integers get a new calibration. It returns what then changes the planes, or nil.
func (p *plan) adaptValues(page *codec.Page, keepsScale bool) recoloring {
	if !page.Calibrated() {
		return nil
	}
	former := page.Numbers()
	if page.Retyped {
		former = page.Former
	}
	page.Inverted = page.Inverted && p.format.Inverts && len(page.Channels) == 1
	physical, now, change := page.Calibration.After(former), page.Numbers(), levels(page)
	switch {
	case !page.Sample.IsFloat():
		page.Calibration.Linear = now.After(change).Before(physical)
	case keepsScale:
		change = now.Before(codec.Identity).After(former)
	default:
		change, page.Calibration.Linear = now.Before(codec.Identity).After(physical), codec.Identity
	}
	if c := page.Calibration.Linear; !keepsScale && !nearIdentity(c) {
		p.notef("%s has no place for %s: a sample n stands for %s", p.format.Name, codec.KindScale, formula(c))
	}
	if !keepsScale || nearIdentity(page.Calibration.Linear) {
		page.Calibration.Linear = codec.Identity
	}
	if change == codec.Identity {
		return nil
	}
	page.NoData = slices.Clone(page.NoData)
	for i, mark := range page.NoData {
		page.NoData[i] = codec.Mark{Value: change.At(mark.Value), Slack: mark.Slack * math.Abs(change.Scale)}
	}
	return eachColor(page.Channels, func(plane []float64) {
		for i, x := range plane {
			plane[i] = change.At(x)
		}
	})
}

// nearIdentity allows for the rounding of scales that cancel.
func nearIdentity(l codec.Linear) bool { return math.Abs(l.Scale-1)+math.Abs(l.Offset) < 1e-14 }

func formula(l codec.Linear) string {
	if l.Offset == 0 {
		return fmt.Sprintf("%.9g·n", l.Scale)
	}
	return fmt.Sprintf("%.9g·n%+.9g", l.Scale, l.Offset)
}
