package scene

import (
	"fmt"
	"image"
	"math"
	"slices"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

func TestTheCutHasOneRowOfEachSlice(t *testing.T) {
	p := &picture.Page{File: new(picture.File), Slice: 1, Area: image.Rect(0, 0, 2, 3), Stored: imgio.Page{Channels: []imgio.Channel{imgio.Gray}}}
	p.Joined = picture.Volume{p, p}
	got := WithCut(p, tvpath.Image{Rows: 6, Cols: 2, Planes: [][]float64{{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}}})
	want := slices.Concat([]float64{6, 7, 8, 9, 10, 11}, slices.Repeat([]float64{math.NaN()}, 2*cutGap), []float64{2, 3, 8, 9})
	if got.Rows != len(want)/2 || fmt.Sprint(got.Planes) != fmt.Sprint([][]float64{want}) {
		t.Errorf("the picture is %v", got)
	}
}
