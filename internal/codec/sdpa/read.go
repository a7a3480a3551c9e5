// Package sdpa reads semidefinite programs from SDPA's sparse files, .dat-s.
//
// A file minimises cᵀx while x₁F₁ + … + xₘFₘ − F₀ is positive semidefinite. It
// gives m, the number of blocks, their sizes and c, and then for each
// entry its matrix, block, row, column and value.
package sdpa

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	encoding "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"example.com/exactpath/core/sdp"
)

// Error is a fault in a file.
type Error struct {
	Line int
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// File is a program, with what its reader should be told.
type File struct {
	sdp.Program
	Warnings []string
}

// Read reads a program, whose constant is minus the file's F₀. It takes memory in
// proportion to the text, never to a size that the text claims; a caller should
// look at the program's Bytes before solving it.
func Read(r io.Reader) (File, error) {
	data, err := io.ReadAll(transform.NewReader(r, encoding.BOMOverride(transform.Nop)))
	if err != nil {
		return File{}, err
	}
	p := &parser{rest: strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data))}
	if err = p.header(); err == nil {
		err = p.entries()
	}
	if err != nil {
		return File{}, &Error{max(1, p.line), err}
	}
	return File{p.program, p.warnings}, nil
}

type parser struct {
	rest     string
	line     int
	program  sdp.Program
	warnings []string
}

func (p *parser) warn(text string) {
	p.warnings = append(p.warnings, fmt.Sprintf("line %d: %s", p.line, text))
}

// extensions are the sections that solvers of harder programs hide in comments.
var extensions = map[string]string{"INTEGER": "variables are whole numbers", "RANK1": "blocks have rank one"}

// comment warns of a comment that opens such a section.
func (p *parser) comment(fields []string) {
	name := strings.ToUpper(strings.TrimLeft(strings.Join(fields, ""), "*"))
	name, _, _ = strings.Cut(name, "*")
	if demand, found := extensions[name]; found {
		p.warn(fmt.Sprintf("*%s is ignored: the program is solved without the demand that some %s", name, demand))
	}
}

// next returns the fields of the next line that has any, or none at the end.
func (p *parser) next() []string {
	for p.rest != "" {
		var line string
		line, p.rest, _ = strings.Cut(p.rest, "\n")
		p.line++
		fields := strings.FieldsFunc(line, func(r rune) bool {
			return unicode.IsSpace(r) || strings.ContainsRune(",{}()", r)
		})
		for i, field := range fields {
			if strings.ContainsAny(field[:1], `"*`) {
				p.comment(fields[i:])
				fields = fields[:i]
				break
			}
		}
		if len(fields) > 0 {
			return fields
		}
	}
	return nil
}

// list hands over count fields, which may run over several lines. A label, as in
// "3 = mDIM" or "3 3 variables", may follow the last. Numbers alone are no label.
// It reports whether the label begins with a number.
func (p *parser) list(what string, count int, take func(field string) error) (doubtful bool, err error) {
	for done := 0; done < count; {
		fields := p.next()
		if fields == nil {
			return false, fmt.Errorf("the file ends before it has given %s", what)
		}
		for i, field := range fields {
			if done == count {
				if !slices.ContainsFunc(fields[i:], isWord) {
					return false, fmt.Errorf("%s: there are more numbers than the %d expected", what, count)
				}
				return !isWord(field), nil
			}
			field, _, labelled := strings.Cut(field, "=")
			if err := take(field); err != nil {
				return false, fmt.Errorf("%s: %w", what, err)
			}
			if done++; done == count && labelled {
				break
			}
		}
	}
	return false, nil
}

// vector is list with a warning, since a number in its label may be one entry too many.
func (p *parser) vector(what string, count int, take func(field string) error) error {
	doubtful, err := p.list(what, count, take)
	if doubtful {
		p.warn(fmt.Sprintf("%s: what follows the %d expected is taken as a label, though it begins with a number", what, count))
	}
	return err
}

func isWord(field string) bool {
	_, err := number(field)
	return err != nil
}

func (p *parser) header() error {
	var counts [2]int
	for i, what := range [2]string{"the number of variables", "the number of blocks"} {
		_, err := p.list(what, 1, func(field string) (err error) {
			counts[i], err = integer(field, 1, math.MaxInt32)
			return err
		})
		if err != nil {
			return err
		}
	}
	err := p.vector("the block sizes", counts[1], func(field string) error {
		size, err := integer(field, -math.MaxInt32, math.MaxInt32)
		if err == nil && size == 0 {
			return errors.New("a block has size 0")
		}
		p.program.Blocks = append(p.program.Blocks, sdp.Block{Order: max(size, -size), Diagonal: size < 0})
		return err
	})
	if err != nil {
		return err
	}
	return p.vector("the objective", counts[0], func(field string) error {
		c, err := number(field)
		p.program.Linear = append(p.program.Linear, c)
		return err
	})
}

// entryFields is the length of an entry.
const entryFields = 5

// entries reads the rest of the file, however it is cut into lines. After a line that
// ends within an entry, a fault is laid to that line, which has likely lost a field.
func (p *parser) entries() (err error) {
	lines := map[[4]int]int{}
	var pending []string
	var raggedLine, raggedFields int
	for err == nil {
		fields := p.next()
		if fields == nil {
			break
		}
		if raggedLine == 0 && len(fields)%entryFields != 0 {
			raggedLine, raggedFields = p.line, len(fields)
			p.warn("the line ends within an entry, which is taken to go on in the next")
		}
		for pending = append(pending, fields...); err == nil && len(pending) >= entryFields; pending = pending[entryFields:] {
			err = p.add(pending[:entryFields], lines)
		}
	}
	switch {
	case raggedLine > 0 && (err != nil || len(pending) > 0):
		p.line = raggedLine
		return fmt.Errorf("an entry is a matrix, block, row, column and value, not %d fields", raggedFields)
	case err == nil && len(lines) == 0:
		return errors.New("the file ends before any entry of a matrix")
	}
	return err
}

// add adds an entry to the program, and its line to those of the entries so far.
func (p *parser) add(fields []string, lines map[[4]int]int) error {
	block, e, err := p.entry(fields)
	if err != nil {
		return err
	}
	// Readers differ on whether a repeat adds or replaces, so neither is guessed.
	place := [4]int{e.Matrix, block, min(e.Row, e.Col), max(e.Row, e.Col)}
	if first, repeated := lines[place]; repeated {
		return fmt.Errorf("this entry, or its mirror image, was given on line %d", first)
	}
	lines[place] = p.line
	p.program.Blocks[block].Entries = append(p.program.Blocks[block].Entries, e)
	return nil
}

func (p *parser) entry(fields []string) (block int, e sdp.Entry, err error) {
	if e.Matrix, err = integer(fields[0], 0, len(p.program.Linear)); err != nil {
		return 0, e, fmt.Errorf("the matrix: %w", err)
	}
	if block, err = integer(fields[1], 1, len(p.program.Blocks)); err != nil {
		return 0, e, fmt.Errorf("the block: %w", err)
	}
	b := p.program.Blocks[block-1]
	if e.Row, err = integer(fields[2], 1, b.Order); err != nil {
		return 0, e, fmt.Errorf("the row: %w", err)
	}
	if e.Col, err = integer(fields[3], 1, b.Order); err != nil {
		return 0, e, fmt.Errorf("the column: %w", err)
	}
	if b.Diagonal && e.Row != e.Col {
		return 0, e, fmt.Errorf("block %d is diagonal, and has no entry (%d, %d)", block, e.Row, e.Col)
	}
	if e.Value, err = number(fields[4]); err != nil {
		return 0, e, fmt.Errorf("the value: %w", err)
	}
	if e.Matrix == 0 {
		e.Value = -e.Value
	}
	e.Row, e.Col = e.Row-1, e.Col-1
	return block - 1, e, nil
}

func integer(field string, low, high int) (int, error) {
	v, err := strconv.Atoi(field)
	if err != nil || v < low || v > high {
		return 0, fmt.Errorf("%.40q is not a whole number from %d to %d", field, low, high)
	}
	return v, nil
}

// fortran turns an exponent such as D+01 into Go's.
var fortran = strings.NewReplacer("D", "e", "d", "e")

func number(field string) (float64, error) {
	v, err := strconv.ParseFloat(fortran.Replace(field), 64)
	if err != nil || math.IsNaN(v-v) || strings.ContainsAny(field, "xX_") {
		return 0, fmt.Errorf("%.40q is not a finite number", field)
	}
	return v, nil
}
