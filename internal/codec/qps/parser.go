package qps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// parser gathers a file's sections.
type parser struct {
	line    int
	section string

	name, objectiveName string
	maximize            bool
	rows                []*row
	rowByName           map[string]*row
	objective           *row
	columns             []column
	columnByName        map[string]int
	lastColumn          string
	quadratic           *row              // whose quadratic part is being read
	sets                map[string]string // the first set of each section, which alone is used
	warnings            []string
}

type row struct {
	name          string
	kind          byte // N, E, L or G
	linear        map[int]float64
	rhs, span     float64
	hasRHS, spans bool

	form    string // the section that gave the quadratic part
	squares map[[2]int]square
}

type square struct {
	value float64
	line  int
}

type column struct {
	name         string
	lower, upper float64
	hasLower     bool
}

func newParser() *parser {
	return &parser{rowByName: map[string]*row{}, columnByName: map[string]int{}, sets: map[string]string{}}
}

// isHeading tells a heading by its words, since free form may indent it, or may
// not indent a record.
func (p *parser) isHeading(words []string) bool {
	switch strings.ToUpper(words[0]) {
	case "NAME":
		_, err := number(words[len(words)-1])
		return p.section == "" || err != nil || len(words) != 3 && len(words) != 5
	case "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX":
		return len(words) <= 2
	case "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA",
		"SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ":
		return len(words) == 1 || words[1] == "*" || words[1] == "$"
	}
	return strings.EqualFold(words[0], "CSECTION")
}

func (p *parser) heading(section string, rest []string) error {
	p.section = section
	switch section {
	case "NAME":
		if p.name == "" {
			p.name = strings.Join(rest, " ")
		}
	case "OBJSENSE", "OBJSENS", "OBJNAME":
		if len(rest) > 0 {
			return p.record(rest)
		}
	case "QUADOBJ", "QMATRIX":
		return p.openQuadratic(nil)
	case "QSECTION", "QCMATRIX":
		return p.openQuadratic(rest)
	case "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "CSECTION":
		return fmt.Errorf("the section %s is %w", section, ErrUnsupported)
	}
	return nil
}

func (p *parser) record(fields []string) error {
	switch p.section {
	case "":
		return fmt.Errorf("%s comes before any section, such as NAME or ROWS: is this an MPS or QPS file?", quote(fields...))
	case "NAME":
		return fmt.Errorf("%s is not a section", quote(fields...))
	case "OBJSENSE", "OBJSENS":
		return p.sense(fields)
	case "OBJNAME":
		return p.nameObjective(fields)
	}
	if len(fields) < 2 {
		return fmt.Errorf("%s is neither a section nor a whole record of %s", quote(fields...), p.section)
	}
	switch p.section {
	case "ROWS":
		return p.addRow(fields)
	case "COLUMNS":
		return p.addCoefficients(fields)
	case "RHS", "RANGES":
		return p.addSides(fields)
	case "BOUNDS":
		return p.addBound(fields)
	}
	return p.addSquares(fields)
}

// finish checks what only the whole file can tell.
func (p *parser) finish() *Error {
	fault := func(text string) *Error { return &Error{max(p.line, 1), errors.New(text)} }
	switch {
	case p.section == "":
		return fault("the file holds no program")
	case p.section != "ENDATA":
		return fault("the file ends without ENDATA, so it may be cut short")
	case len(p.columns) == 0:
		return fault("the program has no COLUMNS")
	case p.objectiveName != "" && p.objective == nil:
		return fault("OBJNAME names no row of type N")
	}
	for _, r := range p.rows {
		if err := r.checkSymmetry(); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) row(name string) (*row, error) {
	if r, ok := p.rowByName[name]; ok {
		return r, nil
	}
	return nil, fmt.Errorf("the row %s is not in ROWS", quote(name))
}

func (p *parser) column(name string) (int, error) {
	if j, ok := p.columnByName[name]; ok {
		return j, nil
	}
	return 0, fmt.Errorf("the column %s is not in COLUMNS", quote(name))
}

// used reports whether a record's set is the first of its section. A record
// that names no set is always used.
func (p *parser) used(set string) bool {
	if p.sets[p.section] == "" {
		p.sets[p.section] = set
	}
	if set == "" || set == p.sets[p.section] {
		return true
	}
	p.warn("%s has more than one set: only %s is used", p.section, quote(p.sets[p.section]))
	return false
}

func (p *parser) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); len(p.warnings) < 10 && !slices.Contains(p.warnings, text) {
		p.warnings = append(p.warnings, text)
	}
}

// number reads a decimal number, whose exponent may be Fortran's D, or an infinity.
func number(field string) (float64, error) {
	v, err := strconv.ParseFloat(strings.Replace(strings.ToLower(field), "d", "e", 1), 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) || math.IsNaN(v) || strings.ContainsAny(field, "xX_") {
		return 0, fmt.Errorf("%s is not a number", quote(field))
	}
	return v, nil
}

// coefficient reads a number that must be finite.
func coefficient(field string) (float64, error) {
	v, err := number(field)
	if math.IsInf(v, 0) {
		return 0, fmt.Errorf("%s is not finite", quote(field))
	}
	return v, err
}

// limit reads a bound, for which a magnitude of 1e20 or more means none.
func limit(field string) (float64, error) {
	v, err := number(field)
	if math.Abs(v) >= 1e20 {
		v = math.Copysign(math.Inf(1), v)
	}
	return v, err
}

// quote shows a file's text safely and briefly.
func quote(fields ...string) string { return fmt.Sprintf("%.40q", strings.Join(fields, " ")) }
