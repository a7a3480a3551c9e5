package codec

import "slices"

// PerCentimetre returns how many of a unit of length make a centimetre, or 0.
func PerCentimetre(unit string) float64 {
	switch unit {
	case "pm":
		return 1e10
	case Angstrom, "\u212b", `\u00C5`, "angstrom", "Angstrom":
		return 1e8
	case "nm":
		return 1e7
	case "um", "µm", "μm", "\xb5m", `\u00B5m`, "&#181;m", "micron", "microns":
		return 1e4
	case "mm":
		return 10
	case "cm":
		return 1
	case "inch":
		return 1 / 2.54
	case "m":
		return 0.01
	}
	return 0
}

// Angstrom is the unit of 10⁻¹⁰ m.
const Angstrom = "Å"

// Amount returns x if it can be a spacing, and else 0.
func Amount(x float64) float64 {
	if x > 1e-12 && x < 1e12 {
		return x
	}
	return 0
}

// SpacingIn returns the axis's spacing in a unit, or 0 if it cannot be converted.
func (a Axis) SpacingIn(unit string) float64 {
	if a.Unit == unit {
		return Amount(a.Spacing)
	}
	return Amount(a.Spacing * PerCentimetre(unit) / PerCentimetre(a.Unit))
}

// SetPixel gives the columns and the rows their spacing.
func (s *Shape) SetPixel(width, height float64, unit string) {
	for i := range s.Axes {
		if a := &s.Axes[i]; a.Name == 'X' && a.Role == CountsCols {
			a.Spacing, a.Unit = Amount(width), unit
		} else if a.Name == 'Y' && a.Role == CountsRows {
			a.Spacing, a.Unit = Amount(height), unit
		}
	}
}

// Voxel returns the spacings of an upright page along X, Y and Z, with 0 for those that
// are unknown. Their unit is empty if the file gives only their proportions.
func (p *Page) Voxel() (size [3]float64, unit string) {
	var x, y, z Axis
	if p.Shape != nil {
		x, y, z = p.Shape.Find('X'), p.Shape.Find('Y'), p.Shape.Find('Z')
	}
	// A description that leaves out the size does not vouch for the resolution, which may be a printer's.
	if r := p.Meta.Resolution.In(Centimetre); x.Spacing == 0 && x.Unit == "" && r.Valid() && r.Unit == Centimetre {
		x, y = Axis{Spacing: 1 / r.X, Unit: "cm"}, Axis{Spacing: 1 / r.Y, Unit: "cm"}
	}
	if unit = x.Unit; x.Spacing == 0 {
		unit = z.Unit
	}
	return [3]float64{x.SpacingIn(unit), y.SpacingIn(unit), z.SpacingIn(unit)}, unit
}

// Calibrate gives like pages their shape, which the leading axes count, and the pixel's size.
// It leaves out the axes of length 1.
func Calibrate(pages []Page, basis Basis, width, height float64, unit string, leading ...Axis) {
	leading = slices.DeleteFunc(slices.Clone(leading), func(a Axis) bool { return a.Length == 1 })
	shape := NewShape(&pages[0], false, leading...)
	shape.Basis = basis
	shape.SetPixel(width, height, unit)
	shape.Attach(pages)
	r := Resolution{1 / Amount(width), 1 / Amount(height), NoUnit}
	if scale := PerCentimetre(unit); scale > 0 {
		r = Resolution{r.X * scale, r.Y * scale, Centimetre}
	}
	for i := 0; r.Valid() && i < len(pages); i++ {
		pages[i].Meta.Resolution = r
	}
}

// Seconds returns the axis's spacing as a time, or 0 if it is none.
func (a Axis) Seconds() float64 {
	second := map[string]float64{
		"s": 1, "sec": 1, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6, "min": 60, "h": 3600,
	}
	return Amount(a.Spacing * second[a.Unit])
}
