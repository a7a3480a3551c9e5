// Package table reads tables of numbers, dates and words under a header, as spreadsheets and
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
	// Asking for a column may add one.
	Warnings []string

	layout
	lines   []int // of each row in the file
	empty   []int // the lines between rows that hold nothing
	columns []column
}

type column struct {
	notation
	place  int // in a record
	values []float64
	cells  []string // kept only in the place of values
	fault  error    // of the first cell that is neither a number nor missing
	doubt  string   // a warning, for when the values are used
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
	used, notations := make([]bool, len(t.header)), make([]notation, len(t.header))
	summaries := map[string][]int{}
	next, spaced := 0, 0
	err := t.eachRow(func(r record) error {
		if len(r.cells) > len(t.header) {
			return &Error{Row: r.line, Err: fmt.Errorf("it has %d cells under %d names", len(r.cells), len(t.header))}
		}
		for place, cell := range r.cells {
			used[place] = used[place] || cell != ""
			notations[place].see(cell, len(t.lines))
		}
		if next > 0 && next < r.line {
			spaced++
			for ; next < r.line; next++ {
				t.empty = append(t.empty, next)
			}
		}
		label := strings.ToLower(strings.Trim(r.cells[slices.IndexFunc(r.cells, filled)], ":"))
		if slices.Contains(totalWords, label) || slices.Contains(summaryWords, label) {
			summaries[label] = append(summaries[label], r.line)
		}
		t.lines, next = append(t.lines, r.line), r.lastLine+1
		return nil
	})
	if err != nil {
		return err
	}
	if len(t.lines) == 0 {
		return errors.New("there are no rows under the header")
	}
	if spaced > 1 && spaced == len(t.lines)-1 && spaced == len(t.empty) {
		t.empty = nil // the file is double-spaced
	}
	if err := t.checkSummaries(summaries); err != nil {
		return err
	}
	return t.name(used, notations)
}

// These words begin a row that sums up the others.
var (
	totalWords   = []string{"total", "totals", "grand total", "sum"}
	summaryWords = []string{"subtotal", "mean", "average", "avg", "median", "sd", "overall", "all"}
)

// checkSummaries takes the lines that each such word begins. One that recurs is a category.
func (t *Table) checkSummaries(summaries map[string][]int) error {
	for _, word := range slices.Concat(totalWords, summaryWords) {
		switch lines := summaries[word]; {
		case len(lines) != 1:
		case lines[0] == t.lines[len(t.lines)-1] && slices.Contains(totalWords, word):
			return &Error{Row: lines[0], Err: fmt.Errorf("%s is no case: remove that row", quote(word))}
		default:
			t.warn("row %d begins with %s: if it sums up other rows, remove it", lines[0], quote(word))
		}
	}
	return nil
}

func (t *Table) name(used []bool, notations []notation) error {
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
		t.Names, t.columns = append(t.Names, name), append(t.columns, column{place: place, notation: notations[place]})
	}
	return nil
}

// parse reads the numbers, and keeps the cells of the other columns.
func (t *Table) parse() error {
	var all mark
	for _, c := range t.columns {
		all |= c.shown
	}
	marks := make([]mark, len(t.columns))
	for j := range t.columns {
		c, sure := &t.columns[j], false
		c.values = make([]float64, 0, len(t.lines))
		if marks[j], sure = c.decimal(all, t.separator); !sure {
			taken, _ := parseWith(c.example, marks[j])
			other, _ := parseWith(c.example, (point|comma)&^marks[j])
			c.doubt = t.Fault(c.row, j, "%s is taken for %g, though it may be %g: "+
				"to be sure, write it with another number of decimals, or without a mark", quote(c.example), taken, other).Error()
		}
	}
	var texts []*column
	err := t.eachRow(func(r record) error {
		for j := range t.columns {
			c := &t.columns[j]
			if c.fault != nil {
				continue
			}
			v, err := number(cellAt(r.cells, c.place), marks[j])
			if c.values = append(c.values, v); err != nil {
				c.values, c.fault, c.doubt, texts = nil, &Error{r.line, t.Names[j], err}, "", append(texts, c)
			}
		}
		return nil
	})
	if err == nil && texts != nil {
		t.gather(texts...)
	}
	return err
}

// gather fills in the cells of these columns.
func (t *Table) gather(columns ...*column) {
	_ = t.eachRow(func(r record) error { // survey has been through these rows
		for _, c := range columns {
			c.cells = append(c.cells, cellAt(r.cells, c.place))
		}
		return nil
	})
}

// EmptyRows returns the lines between rows that hold nothing, unless one follows each row.
func (t *Table) EmptyRows() []int { return t.empty }

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.lines) }

// Row returns the line of the file on which row i, from zero, stands.
func (t *Table) Row(i int) int { return t.lines[i] }

// Values returns column j, with NaN where a value is missing. The caller must not change it.
func (t *Table) Values(j int) ([]float64, error) {
	c := &t.columns[j]
	if c.doubt != "" {
		t.warn("%s", c.doubt)
	}
	return c.values, c.fault
}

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
	c := t.columns[j]
	if c.cells != nil {
		return slices.Clone(c.cells)
	}
	t.gather(&c)
	return c.cells
}

// Text is Cells, but refuses an empty one.
func (t *Table) Text(j int) ([]string, error) {
	cells := t.Cells(j)
	if i := slices.Index(cells, ""); i >= 0 {
		return nil, t.Fault(i, j, "%w", errMissing)
	}
	return cells, nil
}

// Fault returns an error about the cell in row i and column j, both from zero.
func (t *Table) Fault(i, j int, format string, args ...any) error {
	return &Error{t.lines[i], t.Names[j], fmt.Errorf(format, args...)}
}

func (t *Table) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(t.Warnings, warning) {
		t.Warnings = append(t.Warnings, warning)
	}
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
