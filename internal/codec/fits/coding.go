package fits

import (
	"strconv"

	"example.com/exactpath/internal/codec"
)

// storedSample returns the type that a BITPIX names.
func storedSample(bitpix int64) (codec.Sample, bool) {
	s, ok := map[int64]codec.Sample{
		8: codec.Uint8, 16: codec.Int16, 32: codec.Int32, 64: codec.Int64, -32: codec.Float32, -64: codec.Float64,
	}[bitpix]
	return s, ok
}

func bitpixOf(s codec.Sample) int64 {
	if s.IsFloat() {
		return -8 * int64(s.Size())
	}
	return 8 * int64(s.Size())
}

// plainCoding returns how FITS stores a type, and its BZERO. Integers of the
// other signedness than BITPIX gives are offset by half their range.
func plainCoding(s codec.Sample) (c codec.Coding, zero float64) {
	wanted := codec.NewCoding(s, true)
	stored, _ := storedSample(bitpixOf(s))
	c = codec.NewCoding(stored, true)
	switch {
	case stored == s:
		return c, 0
	case s == codec.Uint64:
		wanted.Biased = true
		return wanted, 1 << 63
	}
	c.Add, c.Div = wanted.Low-c.Low, wanted.Div
	return c, c.Add
}

// coding returns how the unit's data are stored, and sets the page's sample type.
// Scaled data are real numbers, which stand as they are.
func (u *unit) coding(page *codec.Page) (codec.Coding, error) {
	scale, err := u.header.number("BSCALE", 1)
	if err != nil {
		return codec.Coding{}, err
	}
	zero, err := u.header.number("BZERO", 0)
	if err != nil {
		return codec.Coding{}, err
	}
	if scale == 0 {
		return codec.Coding{}, codec.Malformed("the FITS card BSCALE is 0")
	}
	stored, _ := storedSample(u.bitpix)
	var c codec.Coding
	c, page.Sample = codec.Scaled(stored, true, scale, zero)
	for _, s := range samples {
		if plain, plainZero := plainCoding(s); bitpixOf(s) == u.bitpix && scale == 1 && zero == plainZero {
			c, page.Sample = plain, s
		}
	}
	if blank, err := strconv.ParseInt(u.header.value("BLANK"), 10, 64); err == nil && !stored.IsFloat() {
		if limits := codec.NewCoding(stored, true); float64(blank) >= limits.Low && float64(blank) <= limits.High {
			c.HasBlank, c.Blank, page.Blanks = true, blank, true
		}
	}
	page.Packing = &c
	return c, nil
}

// packs reports whether a page's packing, which may be another format's, is into a type that BITPIX names.
func packs(p *codec.Page) bool {
	stored, _ := storedSample(bitpixOf(p.Packing.Sample))
	return stored == p.Packing.Sample || p.Packing.Biased
}

// outputCoding returns how to store a page, and the cards that say so.
func outputCoding(p *codec.Page) (codec.Coding, header) {
	c, _ := plainCoding(p.Sample)
	if p.Packing != nil && packs(p) {
		c = *p.Packing
		c.BigEndian = true
	} else if p.Blanks && !p.Sample.IsFloat() {
		c.HasBlank, c.Blank = true, int64(c.Low)
	}
	var cards header
	stored := c
	if c.Biased {
		stored.Add = 1 << 63
	}
	if s := p.Scaling(stored); s != codec.Identity {
		cards = header{newCard("BSCALE", formatNumber(s.Scale), ""), newCard("BZERO", formatNumber(s.Offset), "")}
	}
	if unit := p.Calibration.Unit; unit != "" && nativeOf(p) == nil {
		cards = append(cards, textCard("BUNIT", unit))
	}
	if c.HasBlank {
		cards = append(cards, intCard("BLANK", c.Blank))
	}
	return c, cards
}
