package ifd

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"
)

func TestDirectoriesComeBackInEveryLayout(t *testing.T) {
	want := Dir{
		Text(305, "odd"), Ints(256, Long, 70000), Ints(258, Short, 8, 9, 10), Fraction(XResolution, 300.0/7),
		{Tag: EXIF, Sub: Dir{Text(36867, "a long ago")}}, Ints(256, Long, 1), Ints(GPS, Long, 12345),
	}
	for _, layout := range []Layout{{}, {Big: true}, {BigEndian: true}, {Big: true, BigEndian: true}} {
		at := int64(len(layout.Header(0)))
		data := append(layout.Header(at), layout.Encode(want, at, 98)...)
		r, err := NewReader(bytes.NewReader(data), int64(len(data)), 1<<20)
		if err != nil {
			t.Fatal(err)
		}
		d, next, err := r.Dir(r.First)
		if err != nil || r.Layout != layout || next.To != 98 || len(d) != 5 {
			t.Fatalf("%+v: %v, next %v, %v", layout, d, next, err)
		}
		if d.Int(256, 0) != 70000 || d.Get(258).Int(2) != 10 || d.Get(305).Text() != "odd" || d.Get(XResolution).Float(0) != 300.0/7 ||
			d.Get(EXIF).Sub.Get(36867).Text() != "a long ago" || !slices.IsSortedFunc(d, func(a, b Field) int { return int(a.Tag) - int(b.Tag) }) {
			t.Errorf("%+v: %v", layout, d)
		}
	}
}

func TestBudgetBoundsWhatIsRead(t *testing.T) {
	data := append(Layout{}.Header(8), Layout{}.Encode(Dir{{Tag: 700, Type: Byte, Data: make([]byte, 1000)}}, 8, 0)...)
	r, err := NewReader(bytes.NewReader(data), int64(len(data)), 500)
	if err == nil {
		_, _, err = r.Dir(r.First)
	}
	if !errors.Is(err, ErrBudget) {
		t.Errorf("got %v", err)
	}
}

func TestFractionIsClose(t *testing.T) {
	for _, x := range []float64{1, 72, 118.11, 1 / 0.13, math.Pi, 1e-4, 4e9 + 0.3} {
		if got := Fraction(XResolution, x).Float(0); math.Abs(got-x) > 1e-9*x {
			t.Errorf("%g became %g", x, got)
		}
	}
}
