package sdpa_test

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"example.com/exactpath/core"
	"example.com/exactpath/core/sdp"
	"example.com/exactpath/internal/codec/sdpa"
)

const (
	header = "2\n2\n2 -2\n1 0.5\n"
	body   = "0 1 1 2 3\n1 1 1 1 1\n2 2 2 2 -20\n"
)

func forms(tb testing.TB) map[string]string {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(header + body)
	if err != nil {
		tb.Fatal(err)
	}
	return map[string]string{
		"plain":       header + body,
		"comments":    "\"a title\"\n* 3\n\n" + header + "* F\n" + strings.ReplaceAll(body, "\n", " * remark\n"),
		"labels":      "2 = mDIM\n2=nBLOCK\n(2, -2) = bLOCKsTRUCT\n{+1.0,+5e-1}\n" + body,
		"wrapped":     "2\n2\n2\n-2\n{\n1,\n0.5\n}\n" + body,
		"counted":     "2 2 variables\n2= 2\n2 -2\n1 0.5\n" + body,
		"one line":    header + strings.ReplaceAll(body, "\n", " "),
		"remark":      "* integer data\n" + header + body,
		"Fortran":     header + strings.Replace(body, "-20", "-2.0D+01", 1),
		"commas":      strings.ReplaceAll(header+body, " ", ",\t"),
		"Windows":     "\uFEFF" + strings.ReplaceAll(header+body, "\n", "\r\n"),
		"old Mac":     strings.ReplaceAll(header+body, "\n", "\r"),
		"UTF-16":      wide,
		"no last end": strings.TrimSpace(header + body),
	}
}

func TestFormsReadAlike(t *testing.T) {
	want := sdp.Program{Linear: []float64{1, 0.5}, Blocks: []sdp.Block{
		{Order: 2, Entries: []sdp.Entry{{Col: 1, Value: -3}, {Matrix: 1, Value: 1}}},
		{Order: 2, Diagonal: true, Entries: []sdp.Entry{{Matrix: 2, Row: 1, Col: 1, Value: -20}}},
	}}
	for name, text := range forms(t) {
		if got, err := sdpa.Read(strings.NewReader(text)); err != nil || !reflect.DeepEqual(got, sdpa.File{Program: want}) {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestGuessesAndDroppedDemandsAreTold(t *testing.T) {
	plain, _ := sdpa.Read(strings.NewReader(header + body))
	for want, text := range map[string]string{
		"line 8: *INTEGER is ignored":           header + body + "*INTEGER\n*1\n",
		"line 5: *INTEGER is ignored":           header + "* integer *1 *2\n" + body,
		"line 8: *RANK1 is ignored":             header + body + "*RANK1\n*1\n",
		"line 3: the block sizes: what follows": "2\n2\n2 -2 2 blocks\n1 0.5\n" + body,
		"line 5: the line ends within an entry": header + strings.ReplaceAll(body, " ", "\n"),
	} {
		got, err := sdpa.Read(strings.NewReader(text))
		if err != nil || !reflect.DeepEqual(got.Program, plain.Program) || len(got.Warnings) != 1 || !strings.HasPrefix(got.Warnings[0], want) {
			t.Errorf("got %v and %v, want %s", got, err, want)
		}
	}
}

var faults = map[string]string{
	"line 1: the file ends before it has given the number of variables": "",
	`line 1: the number of variables: "NAME" is not a whole number`:     "NAME x\n",
	`line 2: the number of blocks: "0" is not`:                          "1\n0\n",
	"line 3: the block sizes: a block has size 0":                       "1\n1\n0\n",
	`line 3: the block sizes: "99999999999" is not`:                     "1\n1\n99999999999\n",
	"line 3: the file ends before it has given the block sizes":         "1\n2000000000\n1\n",
	"line 4: the file ends before it has given the objective":           "2000000000\n1\n1\n1\n",
	"line 5: the objective: there are more numbers than the 2":          "2\n1\n2\n1\n" + body,
	"line 4: the file ends before any entry":                            header,
	"line 5: an entry is a matrix, block, row, column and value, not 4": header + "1 1 1 1",
	"line 6: an entry is a matrix, block, row, column and value, not 4": header + "1 1 2 2 1\n1 1 1 1\n" + body,
	"line 1: the number of variables: there are more numbers":           "2 2\n2 -2\n1 0.5\n" + body,
	`line 5: the matrix: "3" is not a whole number from 0 to 2`:         header + "3 1 1 1 1",
	`line 5: the block: "0" is not`:                                     header + "1 0 1 1 1",
	`line 5: the row: "3" is not`:                                       header + "1 1 3 1 1",
	`line 5: the column: "1.5" is not`:                                  header + "1 1 1 1.5 1",
	`line 5: the value: "NaN" is not a finite number`:                   header + "1 1 1 1 NaN",
	`line 5: the value: "1e999" is not`:                                 header + "1 1 1 1 1e999",
	"line 5: block 2 is diagonal":                                       header + "1 2 1 2 1",
	"line 8: this entry, or its mirror image, was given on line 5":      header + body + "0 1 2 1 3",
}

func TestFaultsNameTheLineAndTheCause(t *testing.T) {
	for want, text := range faults {
		if _, err := sdpa.Read(strings.NewReader(text)); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := sdpa.Read(iotest.ErrReader(iotest.ErrTimeout)); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("a failed read gave %v", err)
	}
}

// Whatever is read must be a program that the solver accepts.
func FuzzRead(f *testing.F) {
	for _, text := range forms(f) {
		f.Add(text)
	}
	for _, text := range faults {
		f.Add(text)
	}
	f.Add("1\n1\n2\n1\n0 1 1 2 1\n0 1 2 2 -2\n1 1 1 1 1\n")
	f.Fuzz(func(t *testing.T, text string) {
		p, err := sdpa.Read(strings.NewReader(text))
		if fault := (*sdpa.Error)(nil); err != nil && (!errors.As(err, &fault) || fault.Line < 1) {
			t.Fatalf("%v has no line", err)
		}
		if err != nil || p.Bytes() > 1e6 {
			return
		}
		if r, err := sdp.Solve(t.Context(), p.Program, &sdp.Settings{MaxSteps: 100}); err != nil || r.Status == core.NonFinite {
			t.Fatalf("%v, %v", r, err)
		}
	})
}
