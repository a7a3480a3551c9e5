package codec

// Linear is the function Scale·x + Offset.
type Linear struct{ Scale, Offset float64 }

// Identity changes nothing.
var Identity = Linear{Scale: 1}

// At returns the function's value.
func (l Linear) At(x float64) float64 { return float64(x*l.Scale) + l.Offset } // not fused, on any processor

// After returns the function that applies first, and then l.
func (l Linear) After(first Linear) Linear { return Linear{l.Scale * first.Scale, l.At(first.Offset)} }

// Before returns the function that gives whole when it is applied after l.
func (l Linear) Before(whole Linear) Linear {
	scale := whole.Scale / l.Scale
	return Linear{scale, whole.Offset - float64(scale*l.Offset)}
}

// Calibration says that a page's numbers are measurements, and not only levels between black and
// white. A number is what [Page.Numbers] makes of a plane's value, such as 2000 in int16.
//
// A reader sets it, and that is all: imgio keeps the physical values through every change of
// type or format. A reader that applies a scale itself (see [Scaled]) gives [Measurements].
//
// A writer stores the planes plainly, by [Page.Coding] or the Packing. If its format keeps
// [KindScale] and [KindUnit], it records the calibration that it is given; else imgio names them in a note.
type Calibration struct {
	// Linear turns a number into a physical value. Its Scale is 0 if the page is not calibrated.
	Linear
	// Unit is that of the physical values, such as "HU" or "Jy/beam", if it is known.
	Unit string
}

// Measurements returns the calibration of numbers that are physical values as they stand.
func Measurements(unit string) Calibration { return Calibration{Identity, unit} }

// Calibrated reports whether the page has physical values.
func (p *Page) Calibrated() bool { return p.Calibration.Scale != 0 }

// Numbers returns the function from a plane's value to the number that other programs show.
func (p *Page) Numbers() Linear {
	c := p.Coding(false)
	if p.Inverted {
		return Linear{-c.Div, c.Inverse().Add}
	}
	return Linear{Scale: c.Div}
}

// Scaling returns what a header must say for the samples that c stores to read as physical values.
func (p *Page) Scaling(c Coding) Linear {
	stored := Linear{c.Mul, c.Add}
	if !p.Calibrated() {
		return stored
	}
	return p.Calibration.After(stored)
}
