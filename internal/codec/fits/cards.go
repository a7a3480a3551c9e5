package fits

import (
	"cmp"
	"image"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

const digits = "0123456789"

var (
	// structureKeys lists those, beside NAXISn, that are made anew or go stale whenever a unit changes.
	structureKeys = strings.Fields("SIMPLE XTENSION BITPIX PCOUNT GCOUNT EXTEND CHECKSUM DATASUM")
	codingKeys    = strings.Fields("BSCALE BZERO BLANK")
	// calibrationKeys lists those that give the samples' numbers a meaning.
	calibrationKeys = strings.Fields("BUNIT BSCALE GAIN EGAIN ATODGAIN RDNOISE SATURATE PEDESTAL MAGZERO MAGZP PHOTFLAM")
)

func (h header) without(drop func(card) bool) header { return slices.DeleteFunc(slices.Clone(h), drop) }

func (h header) withoutKeys(keys ...string) header {
	return h.without(func(c card) bool { return slices.Contains(keys, c.key()) })
}

// unstructured returns the cards that do not give the unit's kind and size.
func (h header) unstructured() header {
	return h.without(func(c card) bool {
		return slices.Contains(structureKeys, c.key()) || strings.TrimRight(c.key(), digits) == "NAXIS"
	})
}

// described returns the cards that describe the image and not its storage.
func (h header) described() header {
	return h.unstructured().without(func(c card) bool {
		value, _ := c.value()
		return slices.Contains(codingKeys, c.key()) || c.key() == "CTYPE3" && value == "RGB"
	})
}

// structure returns the cards that open an image's header.
func structure(bitpix int64, axes []int64, primary bool) header {
	h := header{newCard("XTENSION", "'IMAGE   '", ""), intCard("BITPIX", bitpix), intCard("NAXIS", len(axes))}
	for i, length := range axes {
		h = append(h, intCard("NAXIS"+strconv.Itoa(i+1), length))
	}
	if primary {
		h[0] = newCard("SIMPLE", "T", "")
		return append(h, newCard("EXTEND", "T", ""))
	}
	return append(h, intCard("PCOUNT", 0), intCard("GCOUNT", 1))
}

// calibrated reports whether the picture's numbers mean something: by its header, by
// the file's, or to a companion. Otherwise they are only levels between black and white.
func (n *native) calibrated() bool {
	says := func(h header) bool {
		return slices.ContainsFunc(calibrationKeys, func(key string) bool {
			number, _ := h.number(key, 0)
			return h.value(key) != "" && (key != "BSCALE" || number != 1)
		})
	}
	return says(n.header) || says(n.all[0].header) || slices.ContainsFunc(n.all, func(u *unit) bool { return !u.picture && u.sameGrid(n.unit) })
}

// mosaicKeys lists those under which cameras' programs give the colour filters.
var mosaicKeys = strings.Fields("BAYERPAT COLORTYP CFAPAT BAYER FILTER")

func (h header) mosaic() string {
	for _, key := range mosaicKeys {
		if pattern := strings.ToUpper(h.value(key)); codec.IsMosaic(pattern) {
			return pattern
		}
	}
	return ""
}

// mosaicShift returns where the first pixel lies in the pattern, which starts at the top left and may be offset.
func (u *unit) mosaicShift() image.Point {
	offset := func(keys ...string) int {
		x, _ := parseNumber(cmp.Or(u.header.value(keys[0]), u.header.value(keys[1])))
		return int(math.Mod(x, 2))
	}
	shift := image.Pt(offset("XBAYROFF", "BAYOFFX"), offset("YBAYROFF", "BAYOFFY"))
	if u.header.bottomUp() {
		shift.Y += int(u.rows()-1) % 2
	}
	return shift
}

func (h header) bottomUp() bool { return h.value("ROWORDER") == "BOTTOM-UP" }

// history returns the cards that hold lines of text.
func history(lines []string) (h header) {
	const key = "HISTORY "
	for _, line := range lines {
		for _, part := range codec.WrapASCII(line, cardBytes-len(key)) {
			h = append(h, padded(key+part))
		}
	}
	return h
}
