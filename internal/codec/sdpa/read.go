// Package sdpa reads semidefinite programs from SDPA's sparse files, .dat-s.
//
// A file minimises cᵀx while x₁F₁ + … + xₘFₘ − F₀ is positive semidefinite. It
// gives m, the number of blocks, their sizes and c, and then a line for each
// entry: matrix, block, row, column and value.
package sdpa

import (
	"errors"
	"fmt"
	"io"
	"math"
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

// Read reads a program, whose constant is minus the file's F₀. It takes memory in
// proportion to the text, never to a size that the text claims; a caller should
// look at the program's Bytes before solving it.
func Read(r io.Reader) (sdp.Program, error) {
	data, err := io.ReadAll(transform.NewReader(r, encoding.BOMOverride(transform.Nop)))
	if err != nil {
		return sdp.Program{}, err
	}
	p := &parser{rest: strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data))}
	if err = p.header(); err == nil {
		err = p.entries()
	}
	if err != nil {
		return sdp.Program{}, &Error{max(1, p.line), err}
	}
	return p.program, nil
}

type parser struct {
	rest    string
	line    int
	program sdp.Program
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
// "3 = mDIM", may follow the last.
func (p *parser) list(what string, count int, take func(field string) error) error {
	for done := 0; done < count; {
		fields := p.next()
		if fields == nil {
			return fmt.Errorf("the file ends before it has given %s", what)
		}
		for _, field := range fields {
			if done == count {
				if _, err := strconv.ParseFloat(field, 64); err == nil {
					return fmt.Errorf("%s: there are more numbers than the %d expected", what, count)
				}
				break
			}
			field, _, _ = strings.Cut(field, "=")
			if err := take(field); err != nil {
				return fmt.Errorf("%s: %w", what, err)
			}
			done++
		}
	}
	return nil
}

func (p *parser) header() error {
	var counts [2]int
	for i, what := range [2]string{"the number of variables", "the number of blocks"} {
		err := p.list(what, 1, func(field string) (err error) {
			counts[i], err = integer(field, 1, math.MaxInt32)
			return err
		})
		if err != nil {
			return err
		}
	}
	err := p.list("the block sizes", counts[1], func(field string) error {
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
	return p.list("the objective", counts[0], func(field string) error {
		c, err := number(field)
		p.program.Linear = append(p.program.Linear, c)
		return err
	})
}

func (p *parser) entries() error {
	lines := map[[4]int]int{}
	for fields := p.next(); fields != nil; fields = p.next() {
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
	}
	if len(lines) == 0 {
		return errors.New("the file ends before any entry of a matrix")
	}
	return nil
}

func (p *parser) entry(fields []string) (block int, e sdp.Entry, err error) {
	if len(fields) != 5 {
		return 0, e, fmt.Errorf("an entry is a matrix, block, row, column and value, not %d fields", len(fields))
	}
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
