package codec

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// ChooseSeries picks one of a file's images by Limits.Series: a name, or else a number from 1.
// Without a wish it takes the first, and the note lists them if there are several.
func (l Limits) ChooseSeries(names []string) (index int, notes []string, err error) {
	if l.Series == "" {
		if len(names) > 1 {
			notes = []string{fmt.Sprintf("the first of %d series is read; ReadOptions.Series chooses among %s", len(names), listSeries(names))}
		}
		return 0, notes, nil
	}
	index = slices.Index(names, l.Series)
	number, err := strconv.Atoi(l.Series)
	switch {
	case err == nil && number >= 1 && number <= len(names): // first, so that every series can be reached
		return number - 1, nil, nil
	case index < 0:
		return 0, nil, fmt.Errorf("ReadOptions.Series: there is no series %q; the file has %s", l.Series, listSeries(names))
	case slices.Contains(names[index+1:], l.Series):
		return 0, nil, fmt.Errorf("ReadOptions.Series: several are called %q; give a number: %s", l.Series, listSeries(names))
	}
	return index, nil, nil
}

func listSeries(names []string) string {
	const most = 12
	var entries []string
	for i, name := range names[:min(len(names), most)] {
		entry := strconv.Itoa(i + 1)
		if name != "" {
			entry += " " + strconv.Quote(name)
		}
		entries = append(entries, entry)
	}
	if len(names) > most {
		entries = append(entries, fmt.Sprintf("and so on to %d", len(names)))
	}
	return strings.Join(entries, ", ")
}
