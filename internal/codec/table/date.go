package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

const secondsPerDay = 24 * 60 * 60

// An order gives the places of the year, the month and the day among a date's three fields.
type order struct{ year, month, day int }

var (
	yearFirst  = order{0, 1, 2}
	dayFirst   = order{2, 1, 0}
	monthFirst = order{2, 0, 1}
)

var (
	clockPattern = regexp.MustCompile(`(?:^|[ t,]+)(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?` +
		` ?(z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$`)
	weekdayPattern = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? `)
	ordinalPattern = regexp.MustCompile(`(\d)(st|nd|rd|th)\b`)
	compactPattern = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)$`)
	fieldPattern   = regexp.MustCompile(`\d+|[a-z]+`)
)

// moment is a date, a time of day or both, before the order of the date's fields is known.
type moment struct {
	fields  []string // none or three
	seconds float64
	zoned   bool
}

// parseMoment cuts a cell into its fields. A month or a quarter stands for its first day.
func parseMoment(cell string) (m moment, ok bool) {
	cell = weekdayPattern.ReplaceAllString(strings.ToLower(typography.Replace(cell)), "")
	if clock := clockPattern.FindStringSubmatch(cell); clock != nil {
		part := func(k int) float64 {
			v, _ := parseWith(strings.Replace(clock[k], ",", ".", 1), point) // an absent part is 0
			return v
		}
		hour, zone := part(1), 3600*part(7)+60*part(8)
		if clock[4] != "" {
			hour = math.Mod(hour, 12) + 12*float64(strings.Count(clock[4], "p"))
		}
		if clock[6] == "-" {
			zone = -zone
		}
		m.seconds, m.zoned = 3600*hour+60*part(2)+part(3)-zone, clock[5]+clock[6] != ""
		if cell = strings.TrimSuffix(cell, clock[0]); cell == "" {
			return m, true
		}
	}
	if strings.Trim(fieldPattern.ReplaceAllString(cell, ""), "-/., 年月日") != "" {
		return m, false
	}
	cell = compactPattern.ReplaceAllString(ordinalPattern.ReplaceAllString(cell, "$1"), "$1-$2-$3")
	m.fields = fieldPattern.FindAllString(cell, -1)
	if q := slices.Index(m.fields, "q"); q >= 0 && q+1 < len(m.fields) {
		quarter, _ := strconv.Atoi(m.fields[q+1])
		m.fields = slices.Replace(m.fields, q, q+2, strconv.Itoa(3*quarter-2))
	}
	if len(m.fields) == 2 && !isNumber(cell, point) && !isNumber(cell, comma) {
		if isYear(m.fields[1]) {
			slices.Reverse(m.fields)
		}
		m.fields = append(m.fields, "1")
		return m, isYear(m.fields[0])
	}
	return m, len(m.fields) == 3
}

func isYear(field string) bool { return len(field) == 4 && unicode.IsDigit(rune(field[0])) }

// days returns the days since 1970 began, if the date exists in that order.
func (m moment) days(o order) (float64, bool) {
	if m.fields == nil {
		return m.seconds / secondsPerDay, true
	}
	if isYear(m.fields[0]) {
		o = yearFirst
	} else if unicode.IsLetter(rune(m.fields[0][0])) {
		o = monthFirst
	}
	year, err := strconv.Atoi(m.fields[o.year])
	day, _ := strconv.Atoi(m.fields[o.day])
	month := monthOf(m.fields[o.month])
	if len(m.fields[o.year]) == 2 {
		const firstYear = 1969 // as in POSIX
		year = firstYear + (year+100-firstYear%100)%100
	} else if !isYear(m.fields[o.year]) {
		return 0, false
	}
	date := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	return (float64(date.Unix()) + m.seconds) / secondsPerDay, err == nil && date.Month() == month && date.Day() == day
}

// monthOf reads a number, or three letters or more of an English name.
func monthOf(field string) time.Month {
	for month := time.January; month <= time.December && len(field) >= 3; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), field) {
			return month
		}
	}
	n, _ := strconv.Atoi(field)
	return time.Month(n)
}

func isMoment(cell string) bool {
	m, ok := parseMoment(cell)
	return ok && slices.ContainsFunc([]order{dayFirst, monthFirst, yearFirst}, func(o order) bool {
		_, exists := m.days(o)
		return exists
	})
}

// Positions is Values, but also reads dates and times, as days since 1970 began.
// It refuses dates whose order of day and month the column does not settle.
func (t *Table) Positions(j int) ([]float64, error) {
	if t.Kind(j) != Dated {
		return t.Values(j)
	}
	cells := t.Cells(j)
	moments, first := make([]*moment, len(cells)), slices.IndexFunc(cells, present)
	for i, cell := range cells {
		if !present(cell) {
			continue
		}
		m, ok := parseMoment(cell)
		if moments[i] = &m; !ok {
			return nil, t.Fault(i, j, "%s is not a date: write it as 2024-12-31", quote(cell))
		}
		if m.zoned != moments[first].zoned || len(m.fields) != len(moments[first].fields) {
			return nil, t.Fault(i, j, "%s and %s differ in having a date or a time zone: write them alike",
				quote(cell), quote(cells[first]))
		}
	}
	return t.settleOrder(j, cells, moments)
}

// hasCompactDates reports whether a column's numbers are all dates such as 20241231.
func (t *Table) hasCompactDates(j int) bool {
	values := t.columns[j].values
	return slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) }) &&
		!slices.ContainsFunc(values, func(v float64) bool {
			return !math.IsNaN(v) && !isMoment(strconv.FormatFloat(v, 'f', -1, 64))
		})
}

// settleOrder returns the one reading of a column in which all its dates exist.
func (t *Table) settleOrder(j int, cells []string, moments []*moment) (settled []float64, err error) {
	const fix = "write the dates year first, as 2024-12-31"
	furthest := 0
	for _, o := range []order{dayFirst, monthFirst, yearFirst} {
		days := readDays(moments, o)
		switch {
		case len(days) < len(cells):
			furthest = max(furthest, len(days))
		case settled == nil:
			settled = days
		case o == yearFirst && span(days) >= span(settled):
			// Most dates with a year of two digits exist backwards too, scattered over decades.
		default:
			for i := range days {
				if moments[i] != nil && days[i] != settled[i] {
					return nil, t.Fault(i, j, "%s may be %s or %s: %s", quote(cells[i]), dateOf(settled[i]), dateOf(days[i]), fix)
				}
			}
		}
	}
	if settled == nil {
		return nil, t.Fault(furthest, j, "%s is no date in the order of those above it: %s", quote(cells[furthest]), fix)
	}
	if i := slices.IndexFunc(moments, func(m *moment) bool {
		return m != nil && m.fields != nil && !slices.ContainsFunc(m.fields, isYear)
	}); i >= 0 {
		t.warn("%v", t.Fault(i, j, "%s is taken for %s: if it is not, %s", quote(cells[i]), dateOf(settled[i]), fix))
	}
	return settled, nil
}

// readDays reads as far as the dates exist in that order.
func readDays(moments []*moment, o order) (days []float64) {
	for _, m := range moments {
		day, exists := math.NaN(), true
		if m != nil {
			day, exists = m.days(o)
		}
		if !exists {
			break
		}
		days = append(days, day)
	}
	return days
}

func span(days []float64) float64 {
	known := slices.DeleteFunc(slices.Clone(days), math.IsNaN)
	return slices.Max(known) - slices.Min(known)
}

func dateOf(days float64) string {
	return time.Unix(int64(days*secondsPerDay), 0).UTC().Format("2 January 2006")
}
