package table

import (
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

// markOf returns the decimal mark that a cell must have, if it can have just one.
func markOf(cell string) (m mark) {
	if !strings.ContainsAny(cell, ".,") {
		return 0
	}
	for _, decimal := range [...]mark{point, comma} {
		if isNumber(cell, decimal) {
			m |= decimal
		}
	}
	return m % (point | comma)
}

// number reads a cell among others that show these marks. If they do not settle
// it, 1.234 and 1,234 are read only with the mark that goes with the separator.
func number(cell string, marks mark, separator rune) (float64, error) {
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
	case marks == 0 && separator != ';' && strings.Contains(cell, "."):
		return withPoint, nil
	case marks == 0 && separator == ';' && strings.Contains(cell, ","):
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
