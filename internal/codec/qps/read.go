// Package qps reads linear and quadratic programs from MPS and QPS files, in
// fixed or free form.
package qps

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"example.com/exactpath/core"
)

// Program is a file's program, as a minimisation.
type Program struct {
	Name    string
	Problem core.Problem
	// Maximize reports that the file maximises, and that Problem has minus its objective.
	Maximize  bool
	Variables []string
	// Constraints names Problem's constraints. A bound, and each side of a
	// ranged row, has ".lower", ".upper" or ".fixed" after its name.
	Constraints []string
	// Warnings tell where the file was read in one of several possible ways.
	Warnings []string
}

// Error is a fault in a file.
type Error struct {
	Line int
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// ErrUnsupported marks a well-formed file whose program is not a continuous one.
var ErrUnsupported = errors.New("not supported")

// Read reads a program. Fields are taken to be parted by blanks, and if that
// fails, to stand in their fixed columns, where names may hold blanks.
func Read(r io.Reader) (*Program, error) {
	data, err := io.ReadAll(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return nil, err
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data))
	p, fault := parse(text, strings.Fields)
	if fault != nil {
		var fixedFault *Error
		if p, fixedFault = parse(text, fixedFields); fixedFault != nil {
			if fixedFault.Line > fault.Line {
				return nil, fixedFault
			}
			return nil, fault
		}
	}
	return p.program()
}

func parse(text string, split func(string) []string) (*parser, *Error) {
	p := newParser()
	for line := range strings.Lines(text) {
		p.line++
		words := strings.Fields(line)
		if len(words) == 0 || words[0][0] == '*' && !p.starredName(line, words) || line[0] == '#' {
			continue
		}
		var err error
		if p.isHeading(words) {
			err = p.heading(strings.ToUpper(words[0]), words[1:])
		} else if p.section != "ENDATA" {
			err = p.record(p.withColumn(line, p.withoutRemark(split(line))))
		}
		if err != nil {
			return nil, &Error{p.line, err}
		}
	}
	return p, p.finish()
}

// starredName reports whether a line that begins with * is a record and no comment:
// it is indented, and goes on with a known name and a number.
func (p *parser) starredName(line string, words []string) bool {
	if line[0] == '*' || words[0] == "*" || len(words) < 3 || !p.known(words[1]) {
		return false
	}
	if _, err := number(words[2]); err != nil {
		return false
	}
	p.warn("%s is indented, so it is read as a name: a comment begins in the first column", quote(words[0]))
	return true
}

func (p *parser) known(name string) bool {
	_, isColumn := p.columnByName[name]
	return isColumn || p.rowByName[name] != nil
}

// withColumn fills in the name of a record of COLUMNS that leaves its fixed columns
// blank, and so continues the last column.
func (p *parser) withColumn(line string, fields []string) []string {
	const nameEnd = 12
	blank := strings.HasPrefix(line, strings.Repeat(" ", nameEnd))
	if p.section != "COLUMNS" || !blank || len(fields)%2 == 1 || p.lastColumn == "" {
		return fields
	}
	return append([]string{p.lastColumn}, fields...)
}

// withoutRemark drops a remark that begins with a lone *, or with a $ that begins no name.
func (p *parser) withoutRemark(fields []string) []string {
	for i, field := range fields {
		if i >= 2 && (field == "$" || field == "*" || field[0] == '$' && !p.known(field)) {
			return fields[:i]
		}
	}
	return fields
}

// fixedFields returns the fields that begin in columns 2, 5, 15, 25, 40 and 50,
// less the blank ones. A line with text between them is split at its blanks.
func fixedFields(line string) (fields []string) {
	columns := []rune(strings.TrimRight(line, " \n"))
	at := func(from, to int) string {
		return strings.TrimSpace(string(columns[min(from, len(columns)):min(to, len(columns))]))
	}
	end := 0
	for _, span := range [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 72}} {
		if at(end, span[0]) != "" || strings.Contains(line, "\t") {
			return strings.Fields(line)
		}
		if field := at(span[0], span[1]); field != "" {
			fields = append(fields, field)
		}
		end = span[1]
	}
	return fields
}
