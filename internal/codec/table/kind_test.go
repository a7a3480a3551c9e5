package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func read(t *testing.T, text string) *Table {
	t.Helper()
	table, err := Read(strings.NewReader(text))
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return table
}

// withCells returns a table whose first column has the cells between the bars.
func withCells(t *testing.T, cells string) *Table {
	t.Helper()
	return read(t, "x\ty\n"+strings.ReplaceAll(cells, "|", "\t1\n")+"\t1\n")
}

func TestKinds(t *testing.T) {
	for cells, want := range map[string]Kind{
		"1|NA||2": Numeric, "1|2|3o|4": Numeric, "0|0|0|1|l|O|o": Numeric, "ND|ND|ND|ND|0.5|0.7": Numeric,
		"$5|$6|$5": Numeric, "5 %|7%": Numeric, "Inf|1": Numeric,
		"a|b|a|c|3": Worded, "5 mg|10 mg": Worded, "May|June": Worded, "18-25|26-35": Worded,
		"2024-01-01|2024-01-02|soon": Dated, "1/2/2024|1/3/2024": Dated, "10:00|10:30": Dated,
		"20240131|NA|20240201": Dated, "20240131|20240132": Numeric,
	} {
		if got := withCells(t, cells).Kind(0); got != want {
			t.Errorf("%s is of kind %d, want %d", cells, got, want)
		}
	}
	if got := withCells(t, "low|None|NA||n/a").Words(0); !slices.Equal(got, []string{"low", "None", "", "", ""}) {
		t.Errorf("the words are %q", got)
	}
}

func TestPositions(t *testing.T) {
	const jan31 = 19753 // of 2024, in days since 1970 began
	for cells, want := range map[string][]float64{
		"2024-01-31|NA|2024-03-01":                       {0, math.NaN(), 30},
		"31/01/2024|01/02/2024":                          {0, 1},
		"1/31/2024|2/1/2024":                             {0, 1},
		"31.01.24|01.02.24":                              {0, 1},
		"20240131|20240201":                              {0, 1},
		"Wed, 31 Jan 2024|February 1st, 2024|02-Feb-24":  {0, 1, 2},
		"2024-02|Mar 2024|2024Q2":                        {1, 30, 61},
		"2024-01-31T06:00:00Z|2024-01-31 14:00+02:00":    {0.25, 0.5},
		"1/31/2024 12:00 AM|1/31/2024 6:00 PM|1/31/2024": {0, 0.75, 0},
		"6:00|36:00:00":                                  {0.25 - jan31, 1.5 - jan31},
		"19753|19754.5":                                  {0, 1.5},
	} {
		got, err := withCells(t, cells).Positions(0)
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return fmt.Sprint(a-jan31) == fmt.Sprint(b) }) {
			t.Errorf("%s: %v, %v", cells, got, err)
		}
	}
	for cells, want := range map[string]string{
		"01/02/2024|01/03/2024":              "may be 1 February 2024 or 2 January 2024: write the dates year first",
		"24-01-15|24-01-16":                  "may be",
		"13/01/2024|01/13/2024":              `row 3, column "x": "01/13/2024" is no date`,
		"2024-02-28|2024-02-30":              "row 3",
		"2024-02-28|soon|2024-03-01":         `"soon" is not a date`,
		"2024-02-28 10:00Z|2024-02-28 11:00": "time zone",
		"a|b":                                "not a number",
	} {
		if got, err := withCells(t, cells).Positions(0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, %v; want %s", cells, got, err, want)
		}
	}
}

func TestLastColumnAmongOthers(t *testing.T) {
	for _, c := range []struct{ text, want, warning string }{
		{"id|lot,y\nA|1,5\nB|2,7\n", "y[5 7]", "sep=|"},
		{"name|y\nLee, K|5\nWu, J|7\n", "y[5 7]", ""},
		{"id,note,y\n1,a;b,1.5\n2,c;d,2.5\n", "y[1.5 2.5]", ""},
		{"t;heat, C\n1;20,5\n2;21,5\n", "heat, C[20.5 21.5]", ""},
		{"note,y\n,1.5\n,2.5\nx,3.5\n", "y[1.5 2.5 3.5]", ""},
		{",name,city,group,y\n0,a,p,u,1.5\n1,b,q,v,2.5\n", "y[1.5 2.5]", "labels"},
		{",a,y\nr,NA,NA\ns,1,2\nt,3,4\n", "y[NaN 2 4]", "labels"},
		{"\"a\" \"y\"\n\"1\" 5 6\n\"2\" 7 8\n", "y[6 8]", "labels"},
		{"\"y\"\n\"1\",5\n\"2\",7\n", "y[5 7]", "labels"},
		{"\"y\"\n1,5\n2,7\n", "y[1.5 2.7]", ""},
		{"a\ty\nr\t1\t2\ns\t3\t4\n", "y[2 4]", "labels"},
		{"wells,y\n\"1,2\",1.234\n\"3,4\",2.345\n", "y[1.234 2.345]", "may be 1234"},
		{"wells\ty\n1,2\t1.234\n", "y[1234]", "may be 1.234"},
		{"a\ty\n1\t1.500\n2\t950\n", "y[1.5 950]", "may be 1500"},
		{"a,y\n1,1.500\n2,950\n", "y[1.5 950]", "may be 1500"},
		{"a,y\n1,1.500\n2,2.250\n", "y[1.5 2.25]", ""},
		{"a,y\n0.5,\"1,500\"\n", "y[1500]", ""},
	} {
		table := read(t, c.text)
		j := len(table.Names) - 1
		values, err := table.Values(j)
		warnings := strings.Join(table.Warnings, "\n")
		if got := table.Names[j] + fmt.Sprint(values); got != c.want ||
			!strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%q: %s, %v, %s", c.text, got, err, warnings)
		}
	}
}

func TestEmptyRows(t *testing.T) {
	for text, want := range map[string][]int{
		"t,y\n\n1,1\n,\n3,3\n\n5,5\n6,6\n\n": {4, 6},
		"t,y\n\n1,1\n\n2,2\n\n3,3\n":         nil,
		"t,y\n\"a\nb\",1\nc,2\n":             nil,
	} {
		if got := read(t, text).EmptyRows(); !slices.Equal(got, want) {
			t.Errorf("%q: %v", text, got)
		}
	}
}
