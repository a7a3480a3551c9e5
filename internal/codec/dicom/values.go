package dicom

import (
	"cmp"
	"slices"

	"example.com/exactpath/internal/codec"
)

// padding is the range of samples that stand for nothing, which are all read as value.
type padding struct {
	present          bool
	low, high, value float64
}

func (f *frame) findPadding() padding {
	x := f.numbers(1, paddingValue)
	if f.cell.IsFloat() {
		x = f.numbers(1, floatPadding, doublePadding)
	}
	if x == nil || len(f.page().Channels) > 1 {
		return padding{}
	}
	value, limit := x[0], f.number(x[0], floatPaddingLimit, doublePaddingLimit)
	if !f.cell.IsFloat() {
		value, limit = f.stored(value), f.stored(f.number(value, paddingLimit))
	}
	if cell := codec.Numbers(f.cell, false); value < cell.Low || value > cell.High {
		return padding{}
	}
	return padding{true, min(value, limit), max(value, limit), value}
}

// rescaling returns the function from a grey frame's samples to its values.
func (f *frame) rescaling() (codec.Linear, error) {
	for _, t := range []tag{rescaleSlope, rescaleIntercept, doseScaling} {
		if len(f.tags.get(t).numbers) > 0 && f.tags.numbers(1, t) == nil {
			return codec.Identity, f.named(codec.Malformed("the rescaling is not a number"))
		}
	}
	l := codec.Linear{Scale: f.tags.number(1, doseScaling, rescaleSlope), Offset: f.tags.number(0, rescaleIntercept)}
	if l.Scale == 0 { // which programs write for none
		l.Scale = 1
	}
	return l, nil
}

// valueUnit returns that of the rescaled values, if it is one that is known here.
func (f *frame) valueUnit() string {
	kind := f.tags.word(rescaleType)
	if kind == "" && f.word(modality) == "CT" && f.tags.numbers(1, rescaleIntercept) != nil && !slices.Contains(f.get(imageType).words, "LOCALIZER") {
		kind = "HU"
	}
	units := map[string]string{"HU": "HU", "BQML": "Bq/ml", "GY": "Gy"}
	return cmp.Or(units[kind], units[f.word(activityUnits)], units[f.word(doseUnits)])
}

// pages describes the frames, and gives each its coding. They share one type: their own, unless they are rescaled or differ.
func (s *series) pages() ([]codec.Page, error) {
	first := s.frames[0]
	page := first.page()
	if len(page.Channels) > 1 {
		for _, f := range s.frames {
			own := f.page()
			if f.coding = own.Coding(false); own.Sample != page.Sample {
				return nil, codec.Unsupported("a series whose colours differ in depth: %s and %s", first.name(), f.name())
			}
		}
		return slices.Repeat([]codec.Page{page}, len(s.frames)), nil
	}
	uniform, floats := true, codec.Float32
	for _, f := range s.frames {
		l, err := f.rescaling()
		if err != nil {
			return nil, err
		}
		var enough codec.Sample
		f.coding, enough = codec.Scaled(f.cell, false, l.Scale, l.Offset)
		uniform, floats = uniform && f.coding == first.coding, max(floats, enough)
		if f.has(modalityTable) {
			s.notef("the modality lookup table is not applied, so the values are the stored ones")
		}
	}
	rescaling := codec.Linear{Scale: first.coding.Mul, Offset: first.coding.Add}
	page.Calibration = codec.Measurements(first.valueUnit())
	asStored := uniform && (rescaling == codec.Identity || first.inverted)
	switch {
	case first.inverted && !uniform:
		return nil, codec.Unsupported("MONOCHROME1 images that differ in type or rescaling%s", batchAdvice)
	case asStored:
		page.Calibration.Linear, page.Inverted = rescaling, first.inverted
	case uniform:
		page.Sample, page.Packing = floats, new(first.coding)
	default:
		page.Sample = floats
	}
	pages := slices.Repeat([]codec.Page{page}, len(s.frames))
	for i, f := range s.frames {
		f.padding = f.findPadding()
		number := f.padding.value
		if !asStored {
			number = number*f.coding.Mul + f.coding.Add
		} else if f.coding = page.Coding(false); page.Inverted {
			f.coding = f.coding.Inverse()
		}
		if f.padding.present {
			pages[i], _ = page.WithNoData(number) // one that no sample can have marks nothing
		}
		if f.padding.low < f.padding.high {
			s.notef("the samples in the range of the pixel padding are all read as its value")
		}
	}
	return pages, nil
}
