package table

import (
	"strconv"
	"strings"
	"unicode"
)

// Kind is what a column is meant to hold.
type Kind int

// The kinds. A Numeric column may have a mistyped cell, which Values then names.
const (
	Numeric Kind = iota
	Dated
	Worded
)

// Kind takes a column for numbers, or else for dates, if half of its cells or half of
// its different texts are such. So neither a few typos nor one frequent remark, as
// for a limit of detection, make words of it.
func (t *Table) Kind(j int) Kind {
	if t.hasCompactDates(j) {
		return Dated
	}
	if t.columns[j].fault == nil {
		return Numeric
	}
	times, total := map[string]int{}, 0
	for _, cell := range t.Cells(j) {
		if present(cell) {
			times[cell]++
			total++
		}
	}
	mostly := func(is func(string) bool) bool {
		cells, texts := 0, 0
		for text, n := range times {
			if is(text) {
				cells, texts = cells+n, texts+1
			}
		}
		return 2*cells >= total || 2*texts >= len(times)
	}
	switch {
	case mostly(isAmount):
		return Numeric
	case mostly(isMoment):
		return Dated
	}
	return Worded
}

// isAmount reports whether a cell is a number, though perhaps too large, or of money, or per cent.
func isAmount(cell string) bool {
	cell = strings.TrimSpace(strings.Map(func(r rune) rune {
		if r == '%' || unicode.Is(unicode.Sc, r) {
			return -1
		}
		return r
	}, cell))
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil || numeric(cell)
}

// Words returns column j as categories, with "" where one is missing.
// Among words, "none" is a category like any other.
func (t *Table) Words(j int) []string {
	words := t.Cells(j)
	for i, word := range words {
		if Missing(word) && !strings.EqualFold(word, "none") {
			words[i] = ""
		}
	}
	return words
}
