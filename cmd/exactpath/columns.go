package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec/table"
)

// labelShare is the number of different words to a row above which a column names
// its rows: most of its indicators would fit one row each. Pairs of rows have ½.
const labelShare = 0.75

// column is a table's column of numbers or of words.
type column struct {
	place  int
	name   string
	values []float64 // NaN where missing
	words  []string  // in the place of values; empty where missing
}

func readColumn(t *table.Table, j int) (c column, err error) {
	c = column{place: j, name: t.Names[j]}
	if t.Kind(j) == table.Numeric {
		c.values, err = t.Values(j)
	} else {
		c.words = t.Words(j)
	}
	return c, err
}

func (c column) lacks(i int) bool {
	if c.words != nil {
		return c.words[i] == ""
	}
	return math.IsNaN(c.values[i])
}

// gaps returns the rows in which the column has no value.
func (c column) gaps() []int {
	return slices.DeleteFunc(indices(len(c.values)+len(c.words)), func(i int) bool { return !c.lacks(i) })
}

// levels returns the different words, in order.
func levels(words []string) []string {
	return slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(words))), func(w string) bool { return w == "" })
}

// usableColumns returns the columns but the response, those in the list to drop,
// and those that no model could use, which get a warning.
func (p *program) usableColumns(t *table.Table, drop string, response int) (columns []column, err error) {
	dropped, err := findColumns(t.Names, drop)
	if err != nil {
		return nil, fmt.Errorf("-drop: %w", err)
	}
	if slices.Contains(dropped, response) {
		return nil, fmt.Errorf("-drop: the column %.40q is the response", t.Names[response])
	}
	for j, name := range t.Names {
		if j == response || slices.Contains(dropped, j) {
			continue
		}
		c, err := readColumn(t, j)
		if err != nil {
			return nil, fmt.Errorf("%w: correct it, or leave the column out with -drop %d", err, j+1)
		}
		switch filled := t.Len() - len(c.gaps()); {
		case filled == 0:
			p.warn("the column %.40q is left out, since it has no values", name)
		case t.Kind(j) == table.Dated:
			p.warn("the column %.40q is left out, since it holds dates or times: to use it, write them as numbers", name)
		case float64(len(levels(c.words))) > labelShare*float64(filled):
			p.warn("the column %.40q is left out, since it holds words such as %.40q, and nearly all differ",
				name, levels(c.words)[0])
		default:
			columns = append(columns, c)
		}
	}
	return columns, nil
}

// completeRows returns the rows in which no column lacks a value, and counts the others.
func (p *program) completeRows(t *table.Table, columns []column, response int) ([]int, error) {
	lacking := make([]int, t.Len()) // columns, in each row
	for _, c := range columns {
		for _, i := range c.gaps() {
			lacking[i]++
		}
	}
	rows := slices.DeleteFunc(indices(t.Len()), func(i int) bool { return lacking[i] > 0 })
	if p.leftOut = t.Len() - len(rows); p.leftOut == 0 {
		return rows, nil
	}
	worst := slices.MaxFunc(columns, func(a, b column) int { return len(a.gaps()) - len(b.gaps()) })
	gaps := worst.gaps()
	cause := fmt.Sprintf("the column %.40q has the most gaps: %d, from row %d on", worst.name, len(gaps), t.Row(gaps[0]))
	if worst.place != response && len(gaps) >= len(rows) {
		cause += fmt.Sprintf("; consider leaving it out with -drop %d", worst.place+1)
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("every row has a missing value: %s", cause)
	}
	p.gapsNote = cause
	return rows, nil
}

// findColumns reads a list with commas, or one name that has commas itself.
func findColumns(names []string, list string) (found []int, err error) {
	if j, err := findColumn(names, list); err == nil {
		return []int{j}, nil
	}
	for name := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
		j, err := findColumn(names, name)
		if err != nil {
			return nil, err
		}
		found = append(found, j)
	}
	return found, nil
}
