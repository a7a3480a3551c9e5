// Package table reads tables of numbers under a header, as spreadsheets and
// statistics programs save them.
package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// Table is the rows under a header. A cell that is no number is an error only
// when its column is asked for as numbers.
type Table struct {
	// Names are the columns', all different and none empty.
	Names []string
	// Warnings tell where the file was read in one of several possible ways.
	Warnings []string

	layout
	lines   []int // of each row in the file
	columns []column
}

type column struct {
	place  int // in a record
	marks  mark
	values []float64
	fault  error // of the first cell that is no number
}

// Error is a fault in a file. Rows are the file's lines, as a spreadsheet numbers them.
type Error struct {
	Row    int
	Column string // empty if the fault is the whole row's
	Err    error
}

func (e *Error) Error() string {
	if e.Column == "" {
		return fmt.Sprintf("row %d: %v", e.Row, e.Err)
	}
	return fmt.Sprintf("row %d, column %s: %v", e.Row, quote(e.Column), e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

var errMissing = errors.New("the cell is empty")

// Read reads a table.
func Read(r io.Reader) (*Table, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	t := &Table{}
	text, err := t.decode(data)
	if err != nil {
		return nil, err
	}
	if err := t.findLayout(text); err != nil {
		return nil, err
	}
	if err := t.survey(); err != nil {
		return nil, err
	}
	return t, t.parse()
}

// survey counts the rows, names the columns and gathers their decimal marks.
func (t *Table) survey() error {
	used, marks := make([]bool, len(t.header)), make([]mark, len(t.header))
	var last string
	err := t.eachRow(func(line int, cells []string) error {
		if len(cells) > len(t.header) {
			return &Error{Row: line, Err: fmt.Errorf("it has %d cells under %d names", len(cells), len(t.header))}
		}
		for place, cell := range cells {
			used[place], marks[place] = used[place] || cell != "", marks[place]|markOf(cell)
		}
		t.lines, last = append(t.lines, line), cells[slices.IndexFunc(cells, filled)]
		return nil
	})
	switch {
	case err != nil:
		return err
	case len(t.lines) == 0:
		return errors.New("there are no rows under the header")
	case slices.Contains([]string{"total", "totals", "grand total", "sum"}, strings.ToLower(strings.Trim(last, ":"))):
		return &Error{Row: t.lines[len(t.lines)-1], Err: fmt.Errorf("%s is no case: remove that row", quote(last))}
	}
	if empty := t.lines[len(t.lines)-1] - t.lines[0] + 1 - len(t.lines); empty > 0 && len(t.header) == 1 {
		t.warn("%d empty rows are passed over, though in a single column they may be missing values", empty)
	}
	return t.name(used, marks)
}

func (t *Table) name(used []bool, marks []mark) error {
	seen := map[string]bool{}
	for place, name := range t.header {
		switch {
		case name == "" && !used[place]:
			continue
		case name == "" && len(t.Names) == 0:
			t.warn("column %d has no name, so it is taken for the rows' labels and left out", place+1)
			continue
		case name == "":
			return &Error{Row: t.headerLine, Err: fmt.Errorf("column %d has no name", place+1)}
		case seen[name]:
			return &Error{Row: t.headerLine, Err: fmt.Errorf("two columns are named %s", quote(name))}
		}
		seen[name] = true
		t.Names, t.columns = append(t.Names, name), append(t.columns, column{place: place, marks: marks[place]})
	}
	return nil
}

// parse reads the numbers. A column that does not show its decimal mark takes the table's.
func (t *Table) parse() error {
	var all mark
	for _, c := range t.columns {
		all |= c.marks
	}
	for j := range t.columns {
		c := &t.columns[j]
		if c.values = make([]float64, 0, len(t.lines)); c.marks == 0 {
			c.marks = all
		}
	}
	return t.eachRow(func(line int, cells []string) error {
		for j := range t.columns {
			c := &t.columns[j]
			if c.fault != nil {
				continue
			}
			v, err := number(cellAt(cells, c.place), c.marks, t.separator)
			if c.values = append(c.values, v); err != nil {
				c.values, c.fault = nil, &Error{line, t.Names[j], err}
			}
		}
		return nil
	})
}

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.lines) }

// Row returns the line of the file on which row i, from zero, stands.
func (t *Table) Row(i int) int { return t.lines[i] }

// Values returns column j, with NaN where a value is missing. The caller must not change it.
func (t *Table) Values(j int) ([]float64, error) { return t.columns[j].values, t.columns[j].fault }

// Numbers is Values, but refuses a missing value.
func (t *Table) Numbers(j int) ([]float64, error) {
	values, err := t.Values(j)
	if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
		if cell := t.Cells(j)[i]; cell != "" {
			return nil, t.Fault(i, j, "%s is not a number", quote(cell))
		}
		return nil, t.Fault(i, j, "%w", errMissing)
	}
	return values, err
}

// Cells returns column j as it is written.
func (t *Table) Cells(j int) []string {
	cells := make([]string, 0, len(t.lines))
	_ = t.eachRow(func(_ int, row []string) error { // Read has been through these rows
		cells = append(cells, cellAt(row, t.columns[j].place))
		return nil
	})
	return cells
}

// Text returns column j as it is written. No cell is empty.
func (t *Table) Text(j int) (texts []string, err error) {
	err = t.eachRow(func(line int, cells []string) error {
		cell := cellAt(cells, t.columns[j].place)
		if texts = append(texts, cell); cell == "" {
			return &Error{line, t.Names[j], errMissing}
		}
		return nil
	})
	return texts, err
}

// Fault returns an error about the cell in row i and column j, both from zero.
func (t *Table) Fault(i, j int, format string, args ...any) error {
	return &Error{t.lines[i], t.Names[j], fmt.Errorf(format, args...)}
}

func (t *Table) warn(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}

func cellAt(cells []string, place int) string {
	if place < len(cells) {
		return cells[place]
	}
	return ""
}

func filled(cell string) bool { return cell != "" }

// quote shows a file's text safely and briefly.
func quote(text string) string { return fmt.Sprintf("%.40q", text) }
