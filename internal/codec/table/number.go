package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// mark is a set of decimal marks.
type mark uint8

const (
	point mark = 1 << iota
	comma
)

// grouped matches a number whose whole part has its thousands, or its lakhs, set apart.
var grouped = map[mark]*regexp.Regexp{
	point: regexp.MustCompile(`^[+-]?[1-9]\d{0,2}((,\d\d)*(,\d{3})+|( \d{3})+|('\d{3})+)(\.\d*)?$`),
	comma: regexp.MustCompile(`^[+-]?[1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+)(,\d*)?$`),
}

var typography = strings.NewReplacer("−", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")

// parseWith reads a finite decimal number that has the given mark, if any.
func parseWith(cell string, decimal mark) (float64, bool) {
	own, other := '.', ','
	if decimal == comma {
		own, other = other, own
	}
	foreign := func(r rune) bool { return (r < '0' || r > '9') && r != own && !strings.ContainsRune("+-eE", r) }
	if strings.ContainsFunc(cell, foreign) {
		cell = typography.Replace(cell)
		if grouped[decimal].MatchString(cell) {
			cell = strings.NewReplacer(string(other), "", " ", "", "'", "").Replace(cell)
		}
		if strings.ContainsFunc(cell, foreign) {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return v, err == nil
}

func isNumber(cell string, decimal mark) bool {
	_, ok := parseWith(cell, decimal)
	return ok
}

func numeric(cell string) bool { return isNumber(cell, point) || isNumber(cell, comma) }

// notation is what a column's cells show of their decimal mark.
type notation struct {
	shown   mark   // by the cells that can have just one
	open    mark   // the marks in the cells that can have either, as 1.234 can
	whole   bool   // a cell is a number without a mark
	example string // the first open cell
	row     int    // of the example
}

func (n *notation) see(cell string, row int) {
	if !strings.ContainsAny(cell, ".,") {
		n.whole = n.whole || isNumber(cell, point)
		return
	}
	switch pointFits, commaFits := isNumber(cell, point), isNumber(cell, comma); {
	case pointFits && commaFits:
		if n.open == 0 {
			n.example, n.row = cell, row
		}
		if strings.Contains(cell, ".") {
			n.open |= point
		} else {
			n.open |= comma
		}
	case pointFits:
		n.shown |= point
	case commaFits:
		n.shown |= comma
	}
}

// decimal returns the column's mark. If its own cells leave that open, there are two
// witnesses: the marks that other columns show, and the one that goes with the
// separator. Neither is proof, since "1,2" may be a list, so thousands take both to be sure.
func (n *notation) decimal(others mark, separator rune) (m mark, sure bool) {
	if n.shown != 0 || n.open == 0 {
		return n.shown, true
	}
	usual := map[rune]mark{',': point, ';': comma}[separator]
	switch {
	case n.open == point && separator == ',':
		m = point
	case others == point || others == comma:
		m = others
	case n.open == cmp.Or(usual, point):
		m = n.open
	default:
		return 0, true // number refuses such a cell
	}
	// Thousands have no mark below 1,000, so whole numbers beside 1.500 speak for them.
	return m, others|usual == m && (others == usual || n.open == m && (others != 0 || !n.whole))
}

// number reads a cell of a column that has these decimal marks. It is NaN if missing.
func number(cell string, marks mark) (float64, error) {
	if marks == point || marks == comma {
		if v, ok := parseWith(cell, marks); ok {
			return v, nil
		}
	}
	withPoint, pointFits := parseWith(cell, point)
	withComma, commaFits := parseWith(cell, comma)
	switch {
	case !pointFits && !commaFits && !present(cell):
		return math.NaN(), nil
	case !pointFits && !commaFits:
		return 0, fmt.Errorf("%s is not a number", quote(cell))
	case !commaFits || pointFits && withPoint == withComma:
		return withPoint, nil
	case !pointFits:
		return withComma, nil
	}
	return 0, fmt.Errorf("%s may be %g or %g: write it with another number of decimals, or without a mark",
		quote(cell), withPoint, withComma)
}

// Missing reports whether a cell is one of the usual words for no value.
func Missing(cell string) bool {
	return slices.Contains(missingWords, strings.ToLower(cell))
}

var missingWords = []string{
	"na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "nat", "null", `\n`, "none", "missing",
	"-", "--", "–", "—", ".", "..", "?",
}

func present(cell string) bool { return cell != "" && !Missing(cell) }
