package fits

import (
	"image"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

// rewritten lists the keys, beside NAXISn, that are made anew or go stale.
var rewritten = []string{"SIMPLE", "XTENSION", "BITPIX", "PCOUNT", "GCOUNT", "EXTEND",
	"BSCALE", "BZERO", "BLANK", "CHECKSUM", "DATASUM"}

// described returns the cards that describe the image and not its storage.
func (h header) described() header {
	return slices.DeleteFunc(slices.Clone(h), func(c card) bool {
		value, _ := c.value()
		return slices.Contains(rewritten, c.key()) || strings.TrimRight(c.key(), "0123456789") == "NAXIS" ||
			c.key() == "CTYPE3" && value == "RGB"
	})
}

// cropped returns the cards for the part of the image that starts at origin.
func (h header) cropped(origin image.Point) header {
	h = slices.Clone(h)
	for i, shift := range []int{origin.X, origin.Y} {
		if shift == 0 {
			continue
		}
		axis := strconv.Itoa(i + 1)
		if h.value("CRPIX"+axis) == "" && h.value("CRVAL"+axis) != "" {
			h = append(h, newCard("CRPIX"+axis, "0", "")) // the default
		}
		for j, c := range h {
			// A letter after CRPIXn names another coordinate system.
			switch key := c.key(); {
			case strings.TrimRight(key, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == "CRPIX"+axis, key == "LTV"+axis:
				h[j] = c.plus(-shift)
			case key == "CNPIX"+axis: // the corner on a scanned plate
				h[j] = c.plus(shift)
			}
		}
	}
	return h
}

func (c card) plus(n int) card {
	value, comment := c.value()
	x, ok := parseNumber(value)
	if !ok {
		return c
	}
	text := formatNumber(x + float64(n))
	if strings.Contains(value, ".") && !strings.ContainsAny(text, ".E") {
		text += ".0"
	}
	return newCard(c.key(), text, comment)
}

// imageHeader returns the header of count pages like p, whose coding has the
// given cards, as the file's first unit or as an extension.
func imageHeader(p *codec.Page, count int, bitpix int64, coding header, first bool) header {
	n, _ := p.Meta.Native.(*native)
	axes := []int64{int64(p.Cols), int64(p.Rows)}
	if len(p.Channels) > 1 {
		axes = append(axes, int64(len(p.Channels)))
	}
	switch {
	case n != nil && len(n.axes) == 1 && len(axes) == 2 && p.Rows*count == 1:
		axes = axes[:1]
	case n != nil && n.pages() == int64(count):
		axes = append(axes, n.pageAxes()...)
	case count > 1:
		axes = append(axes, int64(count))
	}
	h := header{newCard("XTENSION", "'IMAGE   '", ""), intCard("BITPIX", bitpix), intCard("NAXIS", len(axes))}
	for i, length := range axes {
		h = append(h, intCard("NAXIS"+strconv.Itoa(i+1), length))
	}
	if first {
		h[0] = newCard("SIMPLE", "T", "")
		h = append(h, newCard("EXTEND", "T", ""))
	} else {
		h = append(h, intCard("PCOUNT", 0), intCard("GCOUNT", 1))
	}
	h = append(h, coding...)
	if len(p.Channels) > 1 {
		h = append(h, newCard("CTYPE3", "'RGB     '", ""))
	}
	if n != nil {
		h = append(h, n.header.described().cropped(p.Meta.Origin)...)
	}
	return slices.DeleteFunc(h, func(c card) bool { return p.Retyped && (c.key() == "DATAMIN" || c.key() == "DATAMAX") })
}
