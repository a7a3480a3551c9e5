package zarr

import (
	"math"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/codec/npy"
)

// symbols gives the units that other formats have. OME's other units keep their names.
var symbols = map[string]string{
	"picometer": "pm", "angstrom": codec.Angstrom, "nanometer": "nm", "micrometer": "µm", "millimeter": "mm", "centimeter": "cm",
	"inch": "inch", "meter": "m", "nanosecond": "ns", "microsecond": "µs", "millisecond": "ms", "second": "s", "minute": "min", "hour": "h",
}

// unitName returns OME's name for a unit, or "" if it has none.
func unitName(unit string) string {
	size := func(unit string) [2]float64 {
		return [2]float64{codec.PerCentimetre(unit), codec.Axis{Spacing: 1, Unit: unit}.Seconds()}
	}
	for name, symbol := range symbols {
		if unit == symbol || size(unit) == size(symbol) && size(unit) != [2]float64{} {
			return name
		}
	}
	if strings.HasSuffix(unit, "meter") || strings.HasSuffix(unit, "second") || slices.Contains([]string{"foot", "yard", "mile", "parsec", "day"}, unit) {
		return unit
	}
	return ""
}

// letters returns the names of the axes in our terms, or "" unless they tell the rows and the columns.
func letters(axes []omeAxis) string {
	names := []byte(strings.Repeat("Q", len(axes)))
	claim := func(i int, letter byte) {
		if names[i] == 'Q' && letter != 0 && !slices.Contains(names, letter) {
			names[i] = letter
		}
	}
	for i, a := range axes {
		claim(i, map[string]byte{"time": 'T', "channel": 'C'}[a.Type])
	}
	for i, a := range axes {
		claim(i, map[string]byte{"t": 'T', "time": 'T', "c": 'C', "channel": 'C', "z": 'Z', "y": 'Y', "x": 'X'}[strings.ToLower(a.Name)])
	}
	for i, a := range slices.Backward(axes) {
		for k := 0; a.Type == "space" && k < 3; k++ {
			claim(i, "XYZ"[k])
		}
	}
	if !slices.Contains(names, 'Y') || !slices.Contains(names, 'X') {
		return ""
	}
	return string(names)
}

// stored returns the array's axes in their own order.
func (p *picture) stored() (*codec.Shape, error) {
	names := letters(p.axes)
	if names == "" {
		if len(p.lengths) > npy.MostAxes {
			return nil, codec.Unsupported("a Zarr array of %d dimensions without the names y and x", len(p.lengths))
		}
		var lengths []int64
		for _, n := range p.lengths {
			lengths = append(lengths, int64(n))
		}
		return npy.Guess(lengths), nil
	}
	shape := &codec.Shape{}
	// OME asks for a scale of 1 where none is known.
	unscaled := !slices.ContainsFunc([]rune("ZYX"), func(name rune) bool {
		i := strings.IndexRune(names, name)
		return i >= 0 && p.scale[i] != 1
	})
	for i, name := range []byte(names) {
		a := codec.Axis{Name: name, Role: map[byte]codec.Role{'Y': codec.CountsRows, 'X': codec.CountsCols}[name], Length: p.lengths[i]}
		if name == 'C' && i > strings.IndexByte(names, 'X') {
			a.Role = codec.CountsChannels
		}
		unit := p.axes[i].Unit
		if name != 'C' && (unit != "" || p.scale[i] != 1 || !unscaled && strings.IndexByte("ZYX", name) >= 0) {
			if a.Spacing, a.Unit = codec.Amount(math.Abs(p.scale[i])), symbols[unit]; a.Unit == "" {
				a.Unit = unit
			}
		}
		if p.scale[i] < 0 {
			p.notes = append(p.notes, "the axis "+string(name)+" has a negative scale, whose sign is ignored")
		}
		shape.Axes = append(shape.Axes, a)
	}
	return shape, nil
}

// page returns the description of every page, and the array's axis for each of its shape's.
func (p *picture) page() (page codec.Page, axes []int, err error) {
	shape, err := p.stored()
	if err != nil {
		return page, nil, err
	}
	shape.Attach(nil)
	slices.SortStableFunc(shape.Axes, func(a, b codec.Axis) int { return int(a.Role) - int(b.Role) })
	pages := int64(1)
	for i, a := range shape.Axes {
		if axes = append(axes, a.Ordinal); a.Role == codec.CountsPages {
			pages = min(pages*min(int64(a.Length), codec.MaxPages+1), codec.MaxPages+1)
		}
		if shift := p.shift[a.Ordinal]; shift != 0 {
			p.native.origins[[2]int{int(a.Name), i}] = shift
		}
	}
	if len(p.native.origins) > 0 {
		p.native.kinds = append(p.native.kinds, kindPosition)
	}
	rows, cols, channels := shape.Count(codec.CountsRows), shape.Count(codec.CountsCols), shape.Count(codec.CountsChannels)
	if err := codec.CheckSize(int64(rows), int64(cols), int64(channels)); err != nil {
		return page, nil, err
	}
	page = codec.Page{
		Rows: rows, Cols: cols, Channels: codec.ChannelsOf(shape.Axes[len(axes)-1].Name, channels), Sample: p.sample,
		Meta: codec.Metadata{History: p.record.History, Native: &p.native},
	}
	if white := p.record.White; p.boolean {
		page.White = 1
	} else if !p.sample.IsFloat() && white >= 1 && white < page.Coding(false).High {
		page.White = math.Floor(white)
	}
	p.nameChannels(shape)
	one, x := []codec.Page{page}, shape.Find('X')
	codec.Calibrate(one, shape.Basis, x.Spacing, shape.Find('Y').SpacingIn(x.Unit), x.Unit)
	page.Meta.Resolution, page.Shape = one[0].Meta.Resolution, shape
	return page, axes, p.limits.AffordPages(pages)
}
