package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/exactpath/internal/codec/table"
	"example.com/exactpath/internal/sys/memlimit"
)

// errNoGroups is wrong usage, though only the table shows it.
var errNoGroups = errors.New("-model group-lasso needs -groups, unless a column holds words")

// term is a table's column as a regression's variables: itself, or its words' indicators.
type term struct {
	column
	variables []int
}

// design fills in the regression's columns for these rows, and names them.
func (c *cases) design(p *program, columns []column, rows []int) (terms []term, err error) {
	for _, from := range columns {
		first := len(c.columns)
		if from.words == nil {
			p.variables, c.columns = append(p.variables, from.name), append(c.columns, pick(from.values, rows))
		} else if err := c.addIndicators(p, from, rows); err != nil {
			return nil, err
		}
		next := term{column: from}
		for j := first; j < len(c.columns); j++ {
			next.variables = append(next.variables, j)
		}
		terms = append(terms, next)
	}
	return terms, nil
}

// addIndicators gives each word a column: under a penalty, the fit would depend on
// which was left out for reference. Of two words beside an intercept, one indicator
// gives the same fit as both, unless its sign is constrained.
func (c *cases) addIndicators(p *program, from column, rows []int) error {
	words := pick(from.words, rows)
	all := levels(words)
	const copies = 3 // here, centred, and in the solver
	if need := copies * 8 * int64(len(rows)) * int64(len(c.columns)+len(all)); need > c.maxMemory {
		return fmt.Errorf("the %d words of the column %.40q need about %s, but -max-memory is %s: leave it out with -drop %d",
			len(all), from.name, memlimit.Format(need), memlimit.Format(c.maxMemory), from.place+1)
	}
	p.checkSpelling(from.name, words, all)
	if len(all) == 2 && !c.noIntercept && c.model != "nnls" {
		p.warn("the column %.40q holds words, and becomes an indicator of %.40q against %.40q", from.name, all[1], all[0])
		all = all[1:]
	} else {
		p.warn("the column %.40q holds words, and becomes an indicator for each of the %d", from.name, len(all))
	}
	for _, level := range all {
		indicator := make([]float64, len(rows))
		for i, word := range words {
			if word == level {
				indicator[i] = 1
			}
		}
		p.variables, c.columns = append(p.variables, from.name+"="+level), append(c.columns, indicator)
	}
	return nil
}

// checkSpelling tells of words that may be mistyped, since each gets its own indicator.
func (p *program) checkSpelling(name string, words, levels []string) {
	times, spelt := map[string]int{}, map[string]string{}
	for _, word := range words {
		times[word]++
	}
	var single []string
	for _, word := range levels {
		plain := strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(strings.TrimRight(word, ".,;")))), " ")
		if other, again := spelt[plain]; again {
			p.warn("the column %.40q has both %.40q and %.40q, which count as different words", name, other, word)
		}
		if spelt[plain] = word; times[word] == 1 {
			single = append(single, word)
		}
	}
	if single != nil {
		p.warn("the column %.40q has words that stand in one row only: %d, such as %.40q", name, len(single), single[0])
	}
}

// classes reads these rows of two numbers or words as 0 and 1. The greater is 1.
func (p *program) classes(t *table.Table, c column, rows []int) ([]float64, error) {
	texts := t.Cells(c.place)
	compare := func(a, b int) int { return strings.Compare(strings.ToLower(texts[a]), strings.ToLower(texts[b])) }
	if c.values != nil {
		compare = func(a, b int) int { return cmp.Compare(c.values[a], c.values[b]) }
	}
	var seen []int
	for _, i := range rows {
		if !slices.ContainsFunc(seen, func(other int) bool { return compare(i, other) == 0 }) {
			if seen = append(seen, i); len(seen) > 2 {
				return nil, t.Fault(i, c.place, "%.40q is a third class, after %.40q", texts[i], pick(texts, seen[:2]))
			}
		}
	}
	if len(seen) < 2 {
		return nil, fmt.Errorf("the column %.40q has only one class in the %d complete rows", c.name, len(rows))
	}
	slices.SortFunc(seen, compare)
	y := make([]float64, len(rows))
	for k, i := range rows {
		if compare(i, seen[1]) == 0 {
			y[k] = 1
		}
	}
	if c.values == nil || !slices.Equal(y, pick(c.values, rows)) {
		p.warn("the odds are those of %.40q against %.40q", texts[seen[1]], texts[seen[0]])
	}
	return y, nil
}

// parseGroups reads "name=a,b;c,d" as groups of the terms' variables. Any term that
// it does not name is a group by itself.
func parseGroups(list string, header []string, terms []term) (names []string, groups [][]int, err error) {
	if list == "" && !slices.ContainsFunc(terms, func(t term) bool { return t.words != nil }) {
		return nil, nil, errNoGroups
	}
	free := map[int][]int{}
	for _, t := range terms {
		free[t.place] = t.variables
	}
	for group := range strings.FieldsFuncSeq(strings.Trim(list, "; "), func(r rune) bool { return r == ';' }) {
		name, rest, named := strings.Cut(group, "=")
		if !named {
			name, rest = "", group
		}
		places, err := findColumns(header, rest)
		if err != nil {
			return nil, nil, fmt.Errorf("-groups: %w", err)
		}
		var members []int
		for _, j := range places {
			if free[j] == nil {
				return nil, nil, fmt.Errorf("-groups: the column %.40q is the response, is left out, or is given twice", header[j])
			}
			members, free[j] = append(members, free[j]...), nil
		}
		if members == nil {
			return nil, nil, fmt.Errorf("-groups: the group %.40q has no columns", group)
		}
		names = append(names, cmp.Or(strings.TrimSpace(name), strings.Join(pick(header, places), "+")))
		groups = append(groups, members)
	}
	for _, t := range terms {
		if free[t.place] != nil {
			names, groups = append(names, t.name), append(groups, t.variables)
		}
	}
	return names, groups, nil
}
