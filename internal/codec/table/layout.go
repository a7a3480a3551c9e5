package table

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

// layout is how a text is cut into a header and rows.
type layout struct {
	text         string
	separator    rune
	bareQuotes   bool // a quote may stand inside a cell, as for inches
	header       []string
	headerLine   int
	headerFields int // with the empty ones at its end
}

// oneColumn is a separator that no text has.
const oneColumn = '\x1f'

// The layout is told from the first rows, or from as many as hold that many cells.
const (
	sampleRows  = 100
	sampleCells = 100_000
)

// record is a row that is not empty.
type record struct {
	line, lastLine int
	cells          []string // trimmed, and up to the last filled one
	fields         int      // with the empty ones at its end
	quoted         bool     // its first cell is
}

// cut is a way to read a text, and how well it fits the first rows.
type cut struct {
	layout
	warnings        []string
	err             error // of a header that was found, and is refused
	ragged, numbers int   // rows of another width than the header; cells that are numbers
}

// findLayout takes the separator that leaves the fewest ragged rows, or else gives the
// most numbers. Semicolons win a tie with commas, which may be decimal. Blanks are
// in many a cell, so they serve only if no other separator does.
func (t *Table) findLayout(text string) error {
	ranks := [][]rune{{'\t', ';', ',', '|'}, {' '}, {oneColumn}}
	if hint, _, _ := strings.Cut(text, "\n"); len(hint) == len("sep=;") && strings.HasPrefix(hint, "sep=") {
		ranks, text = [][]rune{{rune(hint[4])}, {oneColumn}}, text[len(hint):]
	}
	var fault error
	for _, separators := range ranks {
		var cuts []*cut
		for _, separator := range separators {
			c, err := cutAt(text, separator)
			if c != nil {
				cuts = append(cuts, c)
			} else if err != nil && (fault == nil || separator == ',') {
				fault = err
			}
		}
		if cuts == nil {
			continue
		}
		slices.SortStableFunc(cuts, func(a, b *cut) int { return cmp.Or(a.ragged-b.ragged, b.numbers-a.numbers) })
		best := cuts[0]
		t.layout, t.Warnings = best.layout, append(t.Warnings, best.warnings...)
		if len(cuts) > 1 && cuts[1].ragged == best.ragged && cuts[1].numbers >= best.numbers {
			t.warn("the rows are cut at %q, but %q fits too: if that is meant, put sep=%[2]c on a first line",
				best.separator, cuts[1].separator)
		}
		return best.err
	}
	return cmp.Or(fault, errors.New("no row names the columns"))
}

// cutAt returns nil if the separator gives the rows no header of their own width.
func cutAt(text string, separator rune) (*cut, error) {
	c := &cut{layout: layout{text: text, separator: separator}}
	sample, err := c.sample()
	if err != nil {
		return nil, err
	}
	if len(sample) == 0 {
		return nil, errors.New("the file holds no table")
	}
	fields := commonest(sample, func(r record) int { return r.fields })
	if fields == 1 && separator != oneColumn || !c.findShortHeader(sample, fields) && !c.findHeader(sample) {
		return nil, nil
	}
	for _, r := range sample {
		if r.line < c.headerLine || r.line > c.headerLine && (len(r.cells) > c.headerFields || r.fields < len(c.header)) {
			c.ragged++
		}
		c.numbers += count(r.cells, numeric)
	}
	return c, nil
}

var errEnough = errors.New("enough rows")

func (l *layout) sample() (records []record, err error) {
	total := 0
	err = l.eachRow(func(r record) error {
		r.cells = slices.Clone(r.cells)
		records, total = append(records, r), total+len(r.cells)
		if len(records) == sampleRows || len(records) > 5 && total > sampleCells {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return records, err
}

// commonest returns the measure that most records have, or the later one on a tie.
func commonest(records []record, measure func(record) int) (most int) {
	votes := map[int]int{}
	for _, r := range records {
		n := measure(r)
		if votes[n]++; votes[n] >= votes[most] {
			most = n
		}
	}
	return most
}

// findShortHeader finds a header with no cell above the rows' labels, as R writes it.
// Labels all differ, and have quotes wherever a mark in a number could explain the extra cell.
func (c *cut) findShortHeader(records []record, fields int) bool {
	at := slices.IndexFunc(records, func(r record) bool { return r.fields == fields }) - 1
	if at < 0 || len(records[at].cells) != fields-1 || slices.ContainsFunc(records[at].cells, numeric) {
		return false
	}
	rows, labels := records[at+1:], map[string]bool{}
	for _, r := range rows {
		label := r.cells[0]
		if r.fields != fields || labels[label] || !r.quoted && (fields == 2 || c.separator == ',') {
			return false
		}
		labels[label] = true
	}
	if !slices.ContainsFunc(rows[0].cells[1:], func(cell string) bool { return numeric(cell) || Missing(cell) }) ||
		!slices.ContainsFunc(rows, func(r record) bool { return len(r.cells) == fields }) {
		return false
	}
	c.header, c.headerLine, c.headerFields = append([]string{""}, records[at].cells...), records[at].line, fields
	return true
}

// findHeader looks above the first row of numbers for the fullest row. What stands
// above that is a title, and so is a row as full that an empty one follows.
func (c *cut) findHeader(records []record) bool {
	width := commonest(records, func(r record) int { return count(r.cells, filled) })
	numbers := commonest(records, func(r record) int { return count(r.cells, numeric) })
	first := slices.IndexFunc(records, func(r record) bool {
		return count(r.cells, numeric) >= max(1, min(numbers, (width+1)/2)) && count(r.cells, filled) >= width
	})
	above := records
	if first >= 0 {
		above = records[:first]
	}
	best, most := -1, 0
	for i, r := range above {
		n := 1 + count(r.cells[1:], filled) // the cell above the rows' labels may be empty
		if n > most || n == most && first >= 0 &&
			(width == 1 || best == i-1 && above[best].lastLine < r.line-1 || above[best].cells[0] == "" && r.cells[0] != "") &&
			!slices.ContainsFunc(r.cells, numeric) && !slices.ContainsFunc(r.cells, Missing) {
			best, most = i, n
		}
	}
	switch {
	case best >= 0 && len(above[best].cells) >= width && 2*most >= width && (c.separator != ' ' || most == width):
	case first < 0 || best >= 0 && count(records[first].cells, numeric) == width:
		return false
	case count(records[first].cells, numeric) == width:
		best, c.err = first, &Error{Row: records[first].line, Err: errors.New("it holds only numbers: put names above it")}
	default:
		best = first
	}
	header := records[best]
	c.header, c.headerLine, c.headerFields = header.cells, header.line, header.fields
	if best == first {
		c.warnings = append(c.warnings, fmt.Sprintf("row %d is taken for the header, though it holds numbers", header.line))
	}
	if best > 0 && count(records[best-1].cells, filled) >= width {
		c.warnings = append(c.warnings, fmt.Sprintf("row %d is taken for the header, and the rows above it for a title", header.line))
	}
	return true
}

func count(cells []string, is func(string) bool) (n int) {
	for _, cell := range cells {
		if is(cell) {
			n++
		}
	}
	return n
}

// eachRow calls do for each record below the header. Its cells are valid during the call.
func (l *layout) eachRow(do func(record) error) error {
	r := csv.NewReader(strings.NewReader(l.text))
	r.Comma, r.FieldsPerRecord, r.ReuseRecord, r.TrimLeadingSpace = l.separator, -1, true, l.separator != '\t'
	for done := l.headerLine; ; {
		r.LazyQuotes = l.bareQuotes
		rest := strings.TrimLeft(l.text[r.InputOffset():], "\n ")
		cells, err := r.Read()
		var fault *csv.ParseError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, csv.ErrBareQuote) && !l.bareQuotes:
			lazy := *l
			lazy.bareQuotes, lazy.headerLine = true, done
			return lazy.eachRow(do)
		case errors.As(err, &fault):
			return &Error{Row: fault.StartLine, Err: fault.Err}
		case err != nil:
			return err
		}
		line, _ := r.FieldPos(0)
		row := record{line: line, lastLine: line, fields: len(cells), quoted: strings.HasPrefix(rest, `"`)}
		for i, cell := range cells {
			row.lastLine += strings.Count(cell, "\n")
			cells[i] = strings.TrimFunc(cell, invisible)
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if l.separator == ' ' {
			row.fields = len(cells) // blanks at the end make no cell
		}
		if row.cells = cells; line > done && len(cells) > 0 {
			if err := do(row); err != nil {
				return err
			}
			done = line
		}
	}
}

func invisible(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }
