package table

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"
)

// layout is how a text is cut into a header and rows.
type layout struct {
	text       string
	separator  rune
	bareQuotes bool // a quote may stand inside a cell, as for inches
	header     []string
	headerLine int
}

// oneColumn is a separator that no text has.
const oneColumn = '\x1f'

// The layout is told from the first rows, or from as many as hold that many cells.
const (
	sampleRows  = 100
	sampleCells = 100_000
)

type record struct {
	line  int
	cells []string
}

// findLayout takes the first separator that gives the rows a header of their own
// width. Commas come late, since they may be decimal.
func (t *Table) findLayout(text string) error {
	separators := []rune{'\t', ';', '|', ',', ' ', oneColumn}
	if hint, _, _ := strings.Cut(text, "\n"); len(hint) == len("sep=;") && strings.HasPrefix(hint, "sep=") {
		separators, text = []rune{rune(hint[4]), oneColumn}, text[len(hint):]
	}
	var fault error
	for _, separator := range separators {
		t.layout = layout{text: text, separator: separator}
		sample, err := t.sample()
		if err != nil {
			if fault == nil || separator == ',' {
				fault = err
			}
			continue
		}
		if len(sample) == 0 {
			return errors.New("the file holds no table")
		}
		if width := commonWidth(sample); width > 1 || separator == oneColumn {
			if found, err := t.findHeader(sample, width); found {
				return err
			}
		}
	}
	if fault == nil {
		fault = errors.New("no row names the columns")
	}
	return fault
}

var errEnough = errors.New("enough rows")

func (l *layout) sample() (records []record, err error) {
	total := 0
	err = l.eachRow(func(line int, cells []string) error {
		records, total = append(records, record{line, slices.Clone(cells)}), total+len(cells)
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

// commonWidth returns the number of filled cells that most records have, or the later one on a tie.
func commonWidth(records []record) (width int) {
	votes := map[int]int{}
	for _, r := range records {
		n := count(r.cells, filled)
		if votes[n]++; votes[n] >= votes[width] {
			width = n
		}
	}
	return width
}

// findHeader looks above the first row of numbers for the fullest row. What stands
// above that is a title, and so is a row as full that an empty one follows.
func (t *Table) findHeader(records []record, width int) (found bool, err error) {
	numeric := func(cell string) bool { return isNumber(cell, point) || isNumber(cell, comma) }
	first := slices.IndexFunc(records, func(r record) bool {
		return 2*count(r.cells, numeric) >= width && count(r.cells, filled) >= width
	})
	above := records
	if first >= 0 {
		above = records[:first]
	}
	best, most := -1, 0
	for i, r := range above {
		n := count(r.cells, filled)
		if n > most || n == most && (width == 1 || above[i-1].line < r.line-1 && best == i-1) && first >= 0 &&
			!slices.ContainsFunc(r.cells, numeric) && !slices.ContainsFunc(r.cells, Missing) {
			best, most = i, n
		}
	}
	switch {
	case best >= 0 && len(above[best].cells) >= width && 2*most >= width && (t.separator != ' ' || most == width):
	case first < 0 || best >= 0 && count(records[first].cells, numeric) == width:
		return false, nil
	case count(records[first].cells, numeric) == width:
		return true, &Error{Row: records[first].line, Err: errors.New("it holds only numbers: put names above it")}
	default:
		best = first
		t.warn("row %d is taken for the header, though it holds numbers", records[best].line)
	}
	t.header, t.headerLine = records[best].cells, records[best].line
	if best > 0 && count(records[best-1].cells, filled) >= width {
		t.warn("row %d is taken for the header, and the rows above it for a title", t.headerLine)
	}
	return true, nil
}

func count(cells []string, is func(string) bool) (n int) {
	for _, cell := range cells {
		if is(cell) {
			n++
		}
	}
	return n
}

// eachRow calls do for each row below the header that is not empty. The cells are
// trimmed, end with a filled one, and are valid during the call.
func (l *layout) eachRow(do func(line int, cells []string) error) error {
	r := csv.NewReader(strings.NewReader(l.text))
	r.Comma, r.FieldsPerRecord, r.ReuseRecord, r.TrimLeadingSpace = l.separator, -1, true, l.separator != '\t'
	for done := l.headerLine; ; {
		r.LazyQuotes = l.bareQuotes
		cells, err := r.Read()
		var fault *csv.ParseError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, csv.ErrBareQuote) && !l.bareQuotes:
			rest := *l
			rest.bareQuotes, rest.headerLine = true, done
			return rest.eachRow(do)
		case errors.As(err, &fault):
			return &Error{Row: fault.StartLine, Err: fault.Err}
		case err != nil:
			return err
		}
		line, _ := r.FieldPos(0)
		for i, cell := range cells {
			cells[i] = strings.TrimFunc(cell, invisible)
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if line > done && len(cells) > 0 {
			if err := do(line, cells); err != nil {
				return err
			}
			done = line
		}
	}
}

func invisible(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }
