package inputs

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/sys/digest"
)

// AreSlices reports whether in names many files, of which none is a stack itself.
func AreSlices(ctx context.Context, in string, options imgio.ReadOptions) bool {
	l, err := List(in)
	return IsMany(in) && err == nil && !slices.ContainsFunc(l.Files, func(name string) bool {
		r, err := imgio.Open(ctx, name, options)
		if err != nil { // which is told later, either way
			return false
		}
		defer r.Close()
		return !r.IsSlice()
	})
}

// Slices returns the files of a volume in natural order, in which 9 comes before 10. It
// refuses a gap in their numbers, and has a doubt about names that do not count by one number.
func Slices(in string) (l Listing, doubt string, err error) {
	if l, err = List(in); err != nil {
		return l, "", err
	}
	slices.SortStableFunc(l.Files, func(a, b string) int { return slices.CompareFunc(words(a), words(b), compareWords) })
	numbers := numbersOf(l.Files)
	if numbers == nil {
		return l, fmt.Sprintf("the names do not differ in one number alone, so check their order: it starts with %s",
			strings.Join(l.Files[:min(len(l.Files), 3)], ", ")), nil
	}
	var steps []int64
	for k := range numbers[1:] {
		steps = append(steps, numbers[k+1]-numbers[k])
	}
	// Times that are rounded step unevenly, but a missing file nearly doubles a step.
	usual := slices.Sorted(slices.Values(steps))[(len(steps)-1)/2]
	if k := slices.IndexFunc(steps, func(step int64) bool { return step == 0 || float64(step) > 1.5*float64(usual) }); k >= 0 {
		fault := "a gap between"
		if steps[k] == 0 {
			fault = "the same one in"
		}
		return l, "", fmt.Errorf("%s: the slices' numbers have %s %s and %s", in, fault, l.Files[k], l.Files[k+1])
	}
	return l, "", nil
}

var word = regexp.MustCompile(`\d+|\D+`)

// words cuts a name into its numbers and what lies between them.
func words(name string) []string { return word.FindAllString(name, -1) }

func compareWords(a, b string) int {
	if isDigit := func(c byte) bool { return '0' <= c && c <= '9' }; isDigit(a[0]) && isDigit(b[0]) {
		a, b = strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
		return cmp.Or(len(a)-len(b), strings.Compare(a, b))
	}
	return strings.Compare(strings.ToLower(a), strings.ToLower(b))
}

// numbersOf returns the one number in which the names differ, or nil.
func numbersOf(names []string) (numbers []int64) {
	first, last := words(names[0]), words(names[len(names)-1])
	at := 0
	for at < min(len(first), len(last)) && first[at] == last[at] {
		at++
	}
	for _, name := range names {
		own := words(name)
		if len(own) != len(first) || at == len(own) || !slices.Equal(own[:at], first[:at]) || !slices.Equal(own[at+1:], first[at+1:]) {
			return nil
		}
		number, err := strconv.ParseInt(own[at], 10, 64)
		if err != nil {
			return nil
		}
		numbers = append(numbers, number)
	}
	return numbers
}

// Digest identifies the content of a file, or the names and content of many.
func Digest(ctx context.Context, in string) (string, error) {
	if !IsMany(in) {
		return digest.File(ctx, in)
	}
	l, err := List(in)
	sum := sha256.New()
	for i := 0; err == nil && i < len(l.Files); i++ {
		var content string
		content, err = digest.File(ctx, l.Files[i])
		fmt.Fprintf(sum, "%q %s\n", filepath.Base(l.Files[i]), content)
	}
	return hex.EncodeToString(sum.Sum(nil)), err
}

// Place returns a file itself, and else the whole name of the folder that the input lies in.
func Place(in string) string {
	if !IsMany(in) && !imgio.IsImageFolder(in) {
		return in
	}
	in, _ = filepath.Abs(in) // which fails only without a working folder
	for isPattern(in) {
		in = filepath.Dir(in)
	}
	return in
}
