package option

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// The values of -units.
const (
	// Normalized is the solver's scale, on which an integer type's maximum is 1.
	Normalized = "normalized"
	// FileUnits are the file's own numbers: physical ones, where it is calibrated.
	FileUnits = "file"
)

// Scale is the factor from a normalized ρ or σ to the same in file units. page/units.js is its twin.
type Scale float64

const (
	// shortDigits is more than a frame's ρ or a slider's has, and too few to be met by chance.
	shortDigits = 6
	// cleanDigits is as many as a product and a quotient leave untouched, and slack the share that they may change.
	cleanDigits, slack = 14, 1e-14
)

// FromFile returns the normalized value. A short one comes back exactly, though a product has rounded it.
func (s Scale) FromFile(value float64) float64 {
	x := value / float64(s)
	if short := engine.Rounded(x, shortDigits); s != 1 && math.Abs(short-x) <= slack*x {
		return short
	}
	return x
}

// ToFile returns the value in file units, without the digits that FromFile does not need.
func (s Scale) ToFile(x float64) float64 {
	value := x * float64(s)
	if clean := engine.Rounded(value, cleanDigits); s.FromFile(clean) == x {
		return clean
	}
	return value
}
