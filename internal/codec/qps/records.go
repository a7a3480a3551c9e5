package qps

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

func (p *parser) sense(fields []string) error {
	switch strings.ToUpper(strings.Join(fields, " ")) {
	case "MIN", "MINIMIZE", "MINIMISE":
		p.maximize = false
	case "MAX", "MAXIMIZE", "MAXIMISE":
		p.maximize = true
	default:
		return fmt.Errorf("the sense %s is neither MIN nor MAX", quote(fields...))
	}
	return nil
}

func (p *parser) nameObjective(fields []string) error {
	if len(p.rows) > 0 {
		return errors.New("OBJNAME must come before ROWS")
	}
	p.objectiveName = strings.Join(fields, " ")
	return nil
}

func (p *parser) addRow(fields []string) error {
	kind, name := strings.ToUpper(fields[0]), fields[1]
	switch {
	case len(kind) != 1 || !strings.Contains("NELG", kind):
		return fmt.Errorf("the row type %s is not N, E, L or G", quote(fields[0]))
	case len(fields) != 2:
		return fmt.Errorf("a row needs a type and a name, but this has %d fields", len(fields))
	case p.rowByName[name] != nil:
		return fmt.Errorf("the row %s is given twice", quote(name))
	}
	r := &row{name: name, kind: kind[0], linear: map[int]float64{}}
	p.rows, p.rowByName[name] = append(p.rows, r), r
	if kind == "N" && p.objective == nil && (p.objectiveName == "" || p.objectiveName == name) {
		p.objective = r
	}
	return nil
}

// pairs calls do for each of the one or two names and values in fields.
func (p *parser) pairs(fields []string, do func(name, value string) error) error {
	if len(fields) != 2 && len(fields) != 4 {
		return fmt.Errorf("a record of %s needs a name, then one or two pairs of a name and a number", p.section)
	}
	for ; len(fields) > 0; fields = fields[2:] {
		if err := do(fields[0], fields[1]); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) addCoefficients(fields []string) error {
	if strings.EqualFold(strings.Trim(fields[1], `'"`), "MARKER") && p.rowByName[fields[1]] == nil {
		return fmt.Errorf("integer variables, which this MARKER declares, are %w", ErrUnsupported)
	}
	p.lastColumn = fields[0]
	j, known := p.columnByName[fields[0]]
	if !known {
		j = len(p.columns)
		p.columns, p.columnByName[fields[0]] = append(p.columns, column{name: fields[0], upper: math.Inf(1)}), j
	}
	return p.pairs(fields[1:], func(name, value string) error {
		r, err := p.row(name)
		if err != nil {
			return err
		}
		if _, again := r.linear[j]; again {
			return fmt.Errorf("the column %s has two entries in the row %s", quote(fields[0]), quote(name))
		}
		r.linear[j], err = coefficient(value)
		return err
	})
}

// addSides reads a record of RHS or RANGES, whose set may go unnamed.
func (p *parser) addSides(fields []string) error {
	if len(fields)%2 == 1 {
		if !p.used(fields[0]) {
			return nil
		}
		fields = fields[1:]
	}
	return p.pairs(fields, func(name, value string) error {
		r, err := p.row(name)
		if err != nil {
			return err
		}
		target, given, read := &r.rhs, &r.hasRHS, limit
		if p.section == "RANGES" {
			target, given = &r.span, &r.spans
		}
		if *given {
			return fmt.Errorf("the row %s has two entries in %s", quote(name), p.section)
		}
		if r.kind == 'N' {
			read = coefficient
		}
		if *target, err = read(value); err != nil {
			return err
		}
		*given = true
		if lower, upper := r.limits(); !(lower < math.Inf(1) && upper > math.Inf(-1)) {
			return fmt.Errorf("no finite value meets the limit %s of the row %s", quote(value), quote(name))
		}
		return nil
	})
}

func (p *parser) addBound(fields []string) error {
	kind, fields := strings.ToUpper(fields[0]), fields[1:]
	valued := kind == "LO" || kind == "UP" || kind == "FX"
	switch {
	case kind == "BV" || kind == "LI" || kind == "UI" || kind == "SI":
		return fmt.Errorf("integer variables, which the bound type %s declares, are %w", kind, ErrUnsupported)
	case kind == "SC":
		return fmt.Errorf("semi-continuous variables are %w", ErrUnsupported)
	case !valued && kind != "FR" && kind != "MI" && kind != "PL":
		return fmt.Errorf("the bound type %s is not LO, UP, FX, FR, MI or PL", quote(kind))
	}
	// The set may go unnamed, and a type that takes no value may still have one.
	_, lastIsColumn := p.columnByName[fields[len(fields)-1]]
	_, firstIsColumn := p.columnByName[fields[0]]
	if len(fields) == 3 || len(fields) == 2 && (lastIsColumn && !valued || !firstIsColumn && (lastIsColumn || !valued)) {
		if !p.used(fields[0]) {
			return nil
		}
		fields = fields[1:]
	}
	if len(fields) > 2 || valued && len(fields) < 2 {
		return fmt.Errorf("a bound of type %s needs a set, a column and a number", kind)
	}
	j, err := p.column(fields[0])
	var value float64
	if err == nil && valued {
		value, err = limit(fields[1])
	}
	if err != nil {
		return err
	}
	return p.bound(&p.columns[j], kind, value)
}

func (p *parser) bound(c *column, kind string, value float64) error {
	switch kind {
	case "LO":
		c.lower = value
	case "UP":
		if c.upper = value; value < 0 && !c.hasLower {
			c.lower = math.Inf(-1)
		}
	case "FX":
		c.lower, c.upper = value, value
	case "FR":
		c.lower, c.upper = math.Inf(-1), math.Inf(1)
	case "MI":
		c.lower = math.Inf(-1)
	case "PL":
		c.upper = math.Inf(1)
	}
	c.hasLower = c.hasLower || kind != "UP" && kind != "PL"
	if math.IsInf(c.lower, 1) || math.IsInf(c.upper, -1) {
		return fmt.Errorf("no finite value meets this bound on %s", quote(c.name))
	}
	return nil
}

// openQuadratic starts the quadratic part of the named row, or of the objective.
func (p *parser) openQuadratic(name []string) (err error) {
	if len(name) > 0 {
		if p.quadratic, err = p.row(name[0]); err != nil {
			return err
		}
	} else {
		if p.objective == nil {
			p.objective = &row{kind: 'N'}
			p.rows = append(p.rows, p.objective)
		}
		p.quadratic = p.objective
	}
	if len(p.quadratic.squares) > 0 {
		return fmt.Errorf("%s follows a %s for the same row", p.section, p.quadratic.form)
	}
	p.quadratic.form, p.quadratic.squares = p.section, map[[2]int]square{}
	return nil
}

func (p *parser) addSquares(fields []string) error {
	i, err := p.column(fields[0])
	if err != nil {
		return err
	}
	squares := p.quadratic.squares
	return p.pairs(fields[1:], func(name, value string) error {
		j, err := p.column(name)
		if err != nil {
			return err
		}
		if first, again := squares[[2]int{i, j}]; again {
			return fmt.Errorf("the entry for %s and %s repeats line %d", quote(fields[0]), quote(name), first.line)
		}
		if first, again := squares[[2]int{j, i}]; again && p.section == "QUADOBJ" {
			return fmt.Errorf("this entry mirrors line %d, but QUADOBJ lists one triangle; QMATRIX lists both", first.line)
		}
		v, err := coefficient(value)
		squares[[2]int{i, j}] = square{v, p.line}
		return err
	})
}

// checkSymmetry finds the first entry whose mirror image differs from it, or is
// missing from a section that lists both triangles.
func (r *row) checkSymmetry() (fault *Error) {
	for at, s := range r.squares {
		mirror, given := r.squares[[2]int{at[1], at[0]}]
		checked := given || r.form == "QMATRIX" || r.form == "QCMATRIX"
		if checked && math.Abs(s.value-mirror.value) > 1e-9*math.Abs(s.value) && (fault == nil || s.line < fault.Line) {
			fault = &Error{s.line, fmt.Errorf("%s must be symmetric, but this entry has no equal mirror image", r.form)}
		}
	}
	return fault
}
