package table

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const plain = "größe,b,y\n1.5,-2,1234.5\n0.25,3e2,7\n"

func describe(text string) (string, error) {
	t, err := Read(strings.NewReader(text))
	if err != nil {
		return "", err
	}
	out := fmt.Sprint(t.Names)
	for j := range t.Names {
		values, err := t.Numbers(j)
		if err != nil {
			return "", err
		}
		out += fmt.Sprint(values)
	}
	return out, nil
}

func forms() map[string]string {
	encoded := func(e encoding.Encoding) string {
		text, _ := e.NewEncoder().String(plain)
		return text
	}
	return map[string]string{
		"plain":        plain,
		"semicolons":   "größe;b;y\r\n1,5;-2;1.234,5\r\n0,25;3E+02;7\r\n",
		"tabs":         strings.ReplaceAll(plain, ",", "\t"),
		"tabs, commas": "größe\tb\ty\n1,5\t−2\t1\u00a0234,5\n0,25\t300\t7",
		"blanks":       "größe  b    y\n 1.5   -2   1234.5\n 0.25  3e2  7\n",
		"quotes":       `"größe","b","y"` + "\n" + `"1.5", "-2","1,234.5"` + "\r" + `"0.25","3e2","7"`,
		"mark":         "\ufeff" + plain,
		"decomposed":   strings.Replace(plain, "ö", "o\u0308", 1),
		"utf-16":       encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"utf-16 big":   encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"windows":      encoded(charmap.Windows1252),
		"title":        "Trial of 5\" pipes; second run\nYear:,2024\n\n" + plain,
		"padded title": "Trial,,\n,,\n" + plain + ",,\n\n",
		"full title":   "Trial, second run, May\n\n" + plain,
		"empty rows":   "\n" + strings.ReplaceAll(plain, "\n", ",\n\n"),
		"hint":         "sep=|\n" + strings.ReplaceAll(plain, ",", "|"),
		"index":        ",größe,b,y\n0,1.5,-2,1234.5\n1,0.25,3e2,7\n",
	}
}

func TestFormsReadAlike(t *testing.T) {
	for name, text := range forms() {
		if got, err := describe(text); got != "[größe b y][1.5 0.25][-2 300][1234.5 7]" {
			t.Errorf("%s: %s, %v", name, got, err)
		}
	}
	for text, want := range map[string]string{
		"sea level\n1,5\n2,25\n":  "[sea level][1.5 2.25]",
		"Title\ny\n1\n2\n":        "[y][1 2]",
		"a;b\n1.234;0,5\n":        "[a b][1234][0.5]",
		"a,b\n1.234,2\n":          "[a b][1.234][2]",
		"id,400,410\n1,0.5,0.7\n": "[id 400 410][1][0.5][0.7]",
	} {
		if got, err := describe(text); got != want {
			t.Errorf("%q: %s, %v", text, got, err)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"a,b\n1,2\n\n3,\n4,5\n":      `row 4, column "b": the cell is empty`,
		"a,b\n1,2\nNA,3\n":           `row 3, column "a": "NA" is not a number`,
		"a,b\nNA,NA\n1,2\n":          `row 2, column "a"`,
		"y\nNA\n1\n2\n":              `row 2, column "y"`,
		"a,b\n1,2\n1e999,3\n":        "not a number",
		"a,b\n1,2\n0x10,NaN\n":       "not a number",
		"a,b\n1,2\n1,2\n1,2,3\n":     "row 4: it has 3 cells",
		"a,b\n\"1,234\",2\n":         "may be 1234 or 1.234",
		"a;b\n1.234;2\n":             "may be 1.234 or 1234",
		"a,b\nx,2,5\ny,3,5\n":        "not a number",
		"1,2\n3,4\n":                 "row 1: it holds only numbers",
		"a,a\n1,2\n":                 `two columns are named "a"`,
		"a,,c\n1,2,3\n":              "column 2 has no name",
		"a,b\n1,2\n\"3,4\n5,6\n":     "row 3",
		"a,b\nx,2\ny,3\nTotal,5\n":   "row 4",
		"a,b\n":                      "no rows",
		"":                           "no table",
		"name,b\nx\x00y,2\nz,3\n":    "holds a NUL",
		"PK\x03\x04":                 "save the sheet as CSV",
		"\x00\x00\x00\x00\x01\x02\n": "not text",
	} {
		if got, err := describe(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %s, %v; want %s", text, got, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range forms() {
		f.Add(text)
	}
	f.Add("a,b\n31/01/24 10:00,2024Q1\n1 Feb 2024,2024-02\n")
	f.Fuzz(func(t *testing.T, text string) {
		read, err := Read(strings.NewReader(text))
		if err != nil {
			return
		}
		for j, name := range read.Names {
			values, err := read.Numbers(j)
			if name == "" || err == nil && len(values) != read.Len() {
				t.Fatalf("column %q has %d of %d values", name, len(values), read.Len())
			}
			for _, v := range values {
				if math.IsNaN(v - v) {
					t.Fatalf("column %q holds %g", name, v)
				}
			}
			if days, err := read.Positions(j); err == nil && len(days) != read.Len() {
				t.Fatalf("column %q has %d of %d positions", name, len(days), read.Len())
			}
			if texts, err := read.Text(j); err == nil && len(texts) != read.Len() {
				t.Fatalf("column %q has %d of %d texts", name, len(texts), read.Len())
			}
		}
	})
}
